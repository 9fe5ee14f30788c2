import { describe, expect, it, onTestFinished } from "vitest";
import { prose } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { SpandspV22bis, SpandspV42 } from "../support/spandsp-v42.js";
import { spandspDecode, spandspEncode } from "../support/spandsp-v42bis.js";
import { openCall, otherRole, V22BIS } from "./call.js";

const [UP, DOWN] = [1, 2].map((seed) => [...randomOctets(6000, seed)]);

describe.each(["caller", "answerer"])(
  "a non-transparent call to spandsp's V.42 and V.22bis, as the %s",
  (role) => {
    it.each([
      [2400, { delayMs: 40 }],
      [1200, {}],
      // spandsp's modem does not survive 40 ms of silence, so a lost packet is replaced by the one before.
      [2400, { delayMs: 40, lossRate: 0.01, lossAs: "repeat" }],
    ])("delivers every byte at %i bit/s with %j", (rate, line) => {
      const v42 = new SpandspV42(otherRole(role));
      const modem = new SpandspV22bis(otherRole(role), v42, rate);
      onTestFinished(() => [modem, v42].forEach((part) => part.close()));
      const call = openCall({ ...V22BIS, role }, modem, { line });
      call.exchange(UP, DOWN, 300, v42);
      expect([v42.received, call.terminal.received], call.log.join("\n")).toEqual([UP, DOWN]);
      expect(call.legs.fixed.report()).toMatchObject({
        receiveRate: rate,
        errorControl: "V.42",
        compression: "none",
      });
    });

    it("V.42bis: agrees on spandsp's dictionary, and each expands what the other has compressed", () => {
      const dictionary = { codewords: 1024, maxString: 32 };
      const v42 = new SpandspV42(otherRole(role), { dictionary });
      const modem = new SpandspV22bis(otherRole(role), v42);
      onTestFinished(() => [modem, v42].forEach((part) => part.close()));
      const call = openCall({ ...V22BIS, role }, modem, { line: { delayMs: 40 } });
      const pieces = (seed) => [prose(5000, seed), randomOctets(1000, seed), prose(5000, seed + 2)];
      const [up, down] = [1, 2].map((seed) => pieces(seed).map((piece) => Buffer.from(piece)));
      call.terminal.write(Buffer.concat(up));
      v42.write(spandspEncode(dictionary, down));
      // Without compression this would take 40 s after the handshake.
      call.run(30);
      expect(call.log.join("\n")).toContain("V.42bis with 1024 codewords");
      expect(spandspDecode(dictionary, Buffer.from(v42.received))).toEqual(Buffer.concat(up));
      expect(Buffer.from(call.terminal.received)).toEqual(Buffer.concat(down));
    });
  },
);
