import fc from "fast-check";
import { pino } from "pino";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { readCapture } from "../../codecs/capture/index.js";
import { addressOctets, concat, fileHeader, udpBlock } from "../../codecs/capture/write.js";
import { encodeMncc } from "../../codecs/mncc/index.js";
import { redact } from "../../codecs/sip/redact.js";
import { Trace } from "../../src/core/call/trace.js";
import { Captures } from "../../src/gateway/captures.js";
import { Tap } from "../../src/media/tap.js";
import { traceMncc } from "../../src/signalling/mncc/signal.js";

describe("a message that is shown or stored", () => {
  test.each([
    'Authorization: Digest username="a", response="SECRET", nonce="n"',
    "proxy-authorization : digest response = SECRET,username=a",
    'Authorization: Digest username="a\\", b",\r\n\tresponse=\r\n "SECRET"',
    'Authorization: Digest response="SECRET',
    "Authorization: Basic SECRET==",
    "Authorization: Bearer uri=SECRET",
    "Authorization: Other SECRET",
    "User-to-User: SECRET;encoding=hex",
    'Authentication-Info: rspauth="SECRET", qop=auth',
    "Contact: <sip:user:SECRET@192.0.2.1:5060>",
    "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:SECRET|2^20",
  ])("loses the secret in %j, and keeps its length and its other lines", (line) => {
    const [before, after] = ["INVITE sip:1@[::1]:5060 SIP/2.0\r\n", "\r\nTo: <sip:2@a:5060>\r\n\r\n"];
    const shown = redact(before + line + after);
    expect(shown).not.toMatch(/SECRET/);
    expect([shown.slice(0, before.length), shown.slice(before.length + line.length)]).toEqual([
      before,
      after,
    ]);
  });

  test("loses the keys and the user-user information of SIP and of MNCC", () => {
    const head = "INFO sip:a SIP/2.0\r\nContent-Length: 8\r\n\r\n";
    expect(redact(`${head}Signal=7`)).toBe(`${head}xxxxxxxx`);
    const [trace, clean] = [
      new Trace(),
      Buffer.from(encodeMncc({ type: "START_DTMF_IND", callref: 1 }, 1896)),
    ];
    traceMncc(trace, "in", Buffer.from(clean).fill("A", 384, 513).fill("7", 800, 801));
    expect(trace.signals[0].octets()).toEqual(clean);
  });

  test("keeps the account and the challenge", () => {
    const line = 'Authorization: Digest username="a", realm="r", nonce="n", uri="sip:b", algorithm=MD5';
    expect(redact(line)).toBe(line);
  });
});

describe("a trace", () => {
  test("keeps its first and its latest messages within both bounds, and counts the rest", () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 0, max: 16_384 }), { minLength: 1, maxLength: 200, size: "max" }),
        fc.constantFrom(1, 100),
        (raw, scale) => {
          const sizes = raw.map((size) => Math.floor(size / scale));
          const trace = new Trace();
          sizes.forEach((size, at) => trace.add({ at }, size));
          const kept = trace.signals.map(({ at }) => at);
          const all = sizes.map((_, at) => at);
          expect(kept).toEqual([
            ...all.slice(0, trace.omittedAt),
            ...all.slice(trace.omittedAt + trace.omitted),
          ]);
          expect([kept[0], kept.at(-1)]).toEqual([0, sizes.length - 1]);
          expect(kept.length).toBeLessThanOrEqual(48);
          expect(kept.reduce((sum, at) => sum + sizes[at], 0)).toBeLessThanOrEqual(48 * 1024);
        },
      ),
    );
  });

  test("gives back an MNCC message octet for octet", () => {
    const run = fc.oneof(
      fc.uint8Array(),
      fc.nat(700).map((length) => new Uint8Array(length)),
    );
    fc.assert(
      fc.property(fc.array(run), (body) => {
        // Of no known type, so that no field is blanked.
        const runs = [new Uint8Array(4), ...body];
        const trace = new Trace();
        traceMncc(trace, "in", concat(runs));
        expect(Uint8Array.from(trace.signals[0].octets())).toEqual(concat(runs));
      }),
    );
  });
});

test("a datagram is read back as it was written, from any address", () => {
  const addresses = fc.oneof(fc.tuple(fc.ipV4(), fc.ipV4()), fc.tuple(fc.ipV6(), fc.ipV6()));
  const plain = (address) => new URL(`http://${address.includes(":") ? `[${address}]` : address}`).host;
  fc.assert(
    fc.property(addresses, fc.nat(65_535), fc.uint8Array(), (pair, port, payload) => {
      const [source, destination] = pair.map((each) => ({ address: addressOctets(each), port }));
      const block = udpBlock({ timeMs: 1e12, direction: "in" }, { source, destination }, payload);
      const [read] = readCapture(concat([fileHeader(""), block])).datagrams;
      expect(read).toMatchObject({ timeMs: 1e12, sourcePort: port, payload });
      expect([read.source, read.destination].map(plain)).toEqual(pair.map(plain));
    }),
  );
});

describe("captures", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());
  const place = { address: "192.0.2.1", port: 4000 };
  const packet = Uint8Array.from({ length: 172 }, (_, i) => (i === 0 ? 0x80 : 7));

  function open() {
    const taps = new Map();
    const media = {
      tap(call, order) {
        taps.get(call)?.close();
        taps.delete(call);
        if (order)
          taps.set(
            call,
            new Tap(order, (batch) => (batches.push(batch), queueMicrotask(() => media.onPackets(batch)))),
          );
      },
    };
    const batches = [];
    const desk = new Captures(media, pino({ level: "silent" }));
    const call = (id, called) => desk.joined({ id, setup: { called, calling: "" } }, "mobile", {});
    return { desk, taps, batches, call };
  }

  test("a second of packets crosses threads in four batches, and a stop loses none", async () => {
    const { desk, taps, batches, call } = open();
    call("a", "1");
    const { id } = desk.start({ call: "a" }, true);
    for (let i = 0; i < 53; i++) {
      taps.get("a").on("mobile")("in", packet, place, place);
      await vi.advanceTimersByTimeAsync(20);
    }
    expect(batches).toHaveLength(4);
    expect(await desk.stop(id)).toMatchObject({ state: "done", packets: 53, octets: desk.file(id).length });
    expect(taps.size).toBe(0);
  });

  test("one ends at 16 MB, with a file that is whole", async () => {
    const { desk, taps, call } = open();
    const { id } = desk.start({ number: "4*" }, true);
    call("a", "49");
    const large = new Uint8Array(1400);
    while (taps.has("a")) {
      taps.get("a").on("fixed")("out", large, place, place);
      await Promise.resolve();
    }
    const [info] = desk.list();
    expect(info).toMatchObject({ state: "done", reason: "It reached its limit of 16 MB." });
    expect(Math.ceil(info.octets / 2 ** 20)).toBe(16);
    expect(desk.file(id) === desk.file(id)).toBe(true);
    const { datagrams, warnings } = readCapture(desk.file(id));
    expect([datagrams.length, warnings]).toEqual([info.packets, []]);
  });

  test("there are four at most, a finished one gives way, and none stays for ever", async () => {
    const { desk, call } = open();
    call("a", "1");
    const first = desk.start({ call: "a" }, false);
    expect(desk.start({ call: "a" }, false).refused).toBe("too-many");
    for (const number of "234") desk.start({ number }, false);
    expect(desk.start({ number: "5" }, false).refused).toBe("too-many");
    desk.ended({ id: "a" });
    expect(desk.start({ call: "a" }, false).refused).toBe("no-such-call");
    await vi.advanceTimersByTimeAsync(1000);
    expect([desk.start({ number: "5" }, false).state, desk.file(first.id)]).toEqual(["waiting", undefined]);
    await vi.advanceTimersByTimeAsync(48 * 3600 * 1000);
    expect(desk.list()).toEqual([]);
  });
});
