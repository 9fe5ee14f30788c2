import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit, SYMBOL } from "../../src/core/circuit/circuit.js";
import { TransparentLeg } from "../../src/core/legs/transparent-leg.js";
import { randomOctets, seededRandom } from "../support/random.js";
import { characters, frames, idle, OFF, ON, parse, RATES, toOctets } from "./bits.js";

const TEXT = [...Buffer.from("The five boxing wizards jump quickly")];

/** A started leg whose fixed side is ready. `play` feeds it frames in step with its clock. */
function open(rate = 9600) {
  const circuit = createCircuit(FORMAT_8N1);
  const { fromParty: uplink, toParty: downlink } = circuit.mobile;
  downlink.sa = downlink.sb = downlink.x = downlink.pausable = true;
  const events = [];
  const leg = new TransparentLeg(rate, circuit.mobile, (event) => events.push(event));
  leg.start();
  const sent = [];
  const tick = (count = 1) => {
    for (let i = 0; i < count; i++) {
      const block = new Uint8Array(160);
      leg.transmit(block);
      sent.push(...block);
    }
  };
  const play = (...parts) => {
    const octets = toOctets(rate, parts.flat().join(""));
    for (let at = 0; at < octets.length; at += 160) {
      leg.receive(octets, at, Math.min(at + 160, octets.length));
      tick();
    }
  };
  return {
    leg,
    uplink,
    downlink,
    events,
    play,
    tick,
    quiet: (ms, status = ON) => frames(rate, idle(rate, ms), status),
    sent: () => parse(rate, sent),
    received: () => Array.from({ length: uplink.length }, () => uplink.read()),
  };
}

/** Wrong D, S, X and E4 to E7 bits inside perfect framing. */
function noise(clean, seed) {
  const random = seededRandom(seed);
  const overRadio = (i) => i >= 8 && i % 8 !== 0 && (i < 41 || i > 43);
  return clean.map((frame) =>
    [...frame].map((bit, i) => (overRadio(i) && random() < 0.15 ? 1 - bit : bit)).join(""),
  );
}

describe("09.07 9.2.3.2: rate adaptation", () => {
  it.each([300, 1200, 2400, 4800, 9600])("carries data both ways at %i bit/s", (rate) => {
    const { play, quiet, downlink, sent, received } = open(rate);
    const [up, down] = [randomOctets(100, 1), randomOctets(90, 2)];
    for (const octet of down) downlink.write(octet);
    play(quiet(500, OFF), quiet(1000), frames(rate, characters(up)), quiet(500));
    expect(received()).toEqual([...up]);
    const elements = rate === 300 ? characters(down).replace(/./g, "$&$&") : characters(down);
    expect(sent().stream).toMatch(new RegExp(`^1+${elements}1+$`));
  });

  it("outvotes wrong copies of a repeated bit", () => {
    const { play, quiet, received } = open(1200);
    const flipped = frames(1200, characters(TEXT)).map(
      (frame) => frame.slice(0, 9) + (1 - frame[9]) + frame.slice(10),
    );
    play(quiet(1000), flipped, quiet(100));
    expect(received()).toEqual(TEXT);
  });

  it("disregards E4 to E7", () => {
    const { play, quiet, received } = open();
    play(frames(9600, idle(9600, 1000) + characters(TEXT), ON, "0110000"), quiet(100));
    expect(received()).toEqual(TEXT);
  });

  it("passes a break both ways", () => {
    const { play, quiet, downlink, sent, received } = open();
    for (const symbol of [SYMBOL.breakStart, SYMBOL.breakEnd | 100]) downlink.write(symbol);
    play(quiet(1500), frames(9600, "0".repeat(2400)), quiet(100));
    expect(received()).toEqual([SYMBOL.breakStart, SYMBOL.breakEnd | 250]);
    expect(sent().stream).toMatch(/^1+0{960}1+$/);
  });
});

describe("09.07 9.2.3.4: end-to-end synchronisation", () => {
  it.each([
    ["1/OFF", OFF],
    ["already ON", ON],
  ])("sends 1/OFF until T after a mobile that is %s, with circuit 108 ON from T's start", (_, status) => {
    const { play, tick, quiet, uplink, downlink, sent } = open();
    downlink.write(0);
    tick(100);
    for (let blocks = 0; !uplink.established && blocks < 20; blocks++) play(quiet(20, status));
    expect(uplink.established).toBe(true);
    const before = sent().statuses.length;
    play(quiet(700, status));
    const { statuses, stream } = sent();
    expect(new Set(statuses.slice(0, before + 100))).toEqual(new Set([OFF]));
    expect(new Set(statuses.slice(before + 104))).toEqual(new Set([ON]));
    expect(stream).not.toContain("0");
  });

  it("maps circuits 109 and 106 to SB and X", () => {
    const { play, quiet, downlink, sent } = open();
    downlink.sb = false;
    play(quiet(1000));
    expect(sent().statuses.at(-1)).toBe("00010001");
    [downlink.sb, downlink.x] = [true, false];
    play(quiet(20));
    expect(sent().statuses.at(-1)).toBe("01000100");
  });

  it("keeps early data until the mobile's terminal is there, and until our X is ON too", () => {
    const { play, quiet, downlink } = open();
    downlink.write(0x41);
    downlink.x = false;
    play(quiet(5000, OFF), quiet(1000));
    downlink.x = true;
    play(quiet(300));
    expect(downlink.length).toBe(1);
    play(quiet(40));
    expect(downlink.length).toBe(0);
  });

  it("passes data both ways after 10 s to a mobile that stays OFF, and says so", () => {
    const { play, quiet, downlink, events, received } = open();
    downlink.write(0x41);
    play(quiet(10_500, OFF));
    expect(downlink.length).toBe(1);
    play(quiet(400, OFF), frames(9600, characters(TEXT), OFF), quiet(100, OFF));
    expect([downlink.length, received(), events.at(-1).text]).toEqual([
      0,
      TEXT,
      expect.stringContaining("stays OFF"),
    ]);
  });

  it("loses nothing from a mobile that sends the moment it turns ON", () => {
    const { play, quiet, received } = open();
    play(quiet(400, OFF), frames(9600, characters(TEXT)), quiet(200));
    expect(received()).toEqual(TEXT);
  });

  it.each([
    ["no RTP", () => [], /No RTP came/],
    ["no frames", () => ["1".repeat(16_000)], /No V.110 frames at 8 kbit/],
    ["only idle frames", () => frames(4800, idle(4800, 2000), OFF, "1111111"), /did not show 4800 bit/],
    ["only noise", () => noise(frames(4800, idle(4800, 2000), OFF), 1), /did not settle/],
  ])("gives up after 15 s with %s, and says so", (_, stream, reason) => {
    const { play, tick, events, uplink } = open(4800);
    play(stream());
    tick(750);
    expect(uplink.established).toBe(false);
    expect(events).toEqual([
      { type: "ended", by: "gateway", cause: { value: 102, reason: expect.stringMatching(reason) } },
    ]);
  });
});

describe("09.07 9.2.1.3: filtering", () => {
  it.each(
    [4800, 9600].flatMap((rate) => [
      [rate, OFF],
      [rate, ON],
    ]),
  )("passes none of the noise around CONNECT at %i bit/s, status %s", (rate, status) => {
    for (let seed = 0; seed < 30; seed++) {
      const { play, quiet, received } = open(rate);
      const lateBy = 20 * (seed % 15);
      play(
        quiet(lateBy, status),
        noise(quiet(160, status), seed),
        quiet(1000),
        frames(rate, characters(TEXT)),
        quiet(100),
      );
      expect(received()).toEqual(TEXT);
    }
  });

  it("passes none of the noise of clearing, and all the data before it", () => {
    for (let seed = 0; seed < 30; seed++) {
      const { leg, play, tick, quiet, received } = open();
      play(quiet(1000), frames(9600, characters(TEXT)), quiet(20), noise(quiet(20), seed));
      leg.stop();
      play(noise(quiet(80), seed + 100), quiet(60));
      tick(10);
      expect(leg.stopped).toBe(true);
      expect(received()).toEqual(TEXT);
    }
  });

  it("delivers clean data that arrives just after the DISCONNECT", () => {
    const { leg, play, tick, quiet, received } = open();
    play(quiet(1000));
    leg.stop();
    play(quiet(60), frames(9600, characters(TEXT)));
    tick(10);
    expect(received()).toEqual(TEXT);
  });

  it("keeps data that the DISCONNECT has overtaken apart from the noise behind it", () => {
    const { leg, play, tick, quiet, received } = open();
    const data = randomOctets(60, 4);
    play(quiet(1000));
    leg.stop();
    play(frames(9600, characters(data)), quiet(40), noise(quiet(100), 1));
    tick(10);
    expect(received()).toEqual([...data]);
  });

  it("drops a lone character with flicker at clearing, and passes it in the middle of a call", () => {
    const { leg, play, tick, quiet, received } = open(2400);
    const faint = frames(2400, characters([0xff]), "00010000");
    play(quiet(1000), faint, quiet(250));
    expect(received()).toEqual([0xff]);
    play(faint, quiet(110));
    leg.stop();
    tick(15);
    expect([leg.stopped, received()]).toEqual([true, []]);
  });

  it("delivers a lone character within one block, or after 120 ms if the stream stops", () => {
    const { play, tick, quiet, received } = open();
    play(quiet(1000), quiet(15), frames(9600, characters([7])), quiet(25));
    expect(received()).toEqual([7]);
    play(quiet(195), frames(9600, characters([8])));
    tick(6);
    expect(received()).toEqual([8]);
  });

  it("loses no data to status bits that flicker, or are OFF for half a second", () => {
    const { play, quiet, uplink, received } = open();
    const data = randomOctets(480, 3);
    play(quiet(1000), frames(9600, characters(data), "01001010"), frames(9600, characters(data), OFF));
    expect([uplink.sa, uplink.sb, uplink.x]).toEqual([true, true, true]);
    play(quiet(100));
    expect(received()).toEqual([...data, ...data]);
    play(quiet(1020, OFF));
    expect([uplink.sa, uplink.sb, uplink.x]).toEqual([false, false, false]);
  });

  it("does not take a V.110 disconnect request for a break", () => {
    const { play, quiet, events, received } = open();
    play(quiet(1000), frames(9600, "0".repeat(19_200), "10111011"));
    expect(received()).toEqual([]);
    expect(events.map(({ type }) => type)).not.toContain("ended");
  });
});

describe("09.07 11.3: loss of synchronisation", () => {
  it("leaves the downlink alone, reports the loss, and takes data again afterwards", () => {
    const { play, quiet, events, sent, received } = open(2400);
    play(quiet(1000));
    const before = sent().statuses.length;
    play(
      "1".repeat(8 * 300 * RATES[2400].perOctet + 13),
      quiet(100),
      frames(2400, characters(TEXT)),
      quiet(100),
    );
    expect(received().slice(-TEXT.length)).toEqual(TEXT);
    expect(new Set(sent().statuses.slice(before))).toEqual(new Set([ON]));
    expect(events.slice(1).map(({ text }) => text)).toEqual([
      "V.110 frame synchronisation lost",
      "V.110 frame synchronisation regained",
    ]);
  });
});
