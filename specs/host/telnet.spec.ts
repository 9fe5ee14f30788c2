import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  ALL_OCTETS,
  BINARY,
  BREAK_END,
  BREAK_START,
  BRK,
  client,
  DO,
  DONT,
  doubled,
  ECHO,
  IAC,
  NOP,
  SB,
  SE,
  SGA,
  WILL,
  WONT,
} from "./support.js";

const [NUL, LF, CR] = [0, 10, 13];
const TERMINAL_TYPE = 24;
const BREAK = [BREAK_START, BREAK_END | 250];

function answered(binary) {
  const c = client("telnet");
  c.hostSends(IAC, binary ? DO : DONT, BINARY, IAC, binary ? WILL : WONT, BINARY);
  return c;
}

describe("RFC 1143: negotiation", () => {
  test("asks for BINARY and SUPPRESS-GO-AHEAD both ways, and does not answer the answers", () => {
    const c = client("telnet");
    expect(c.opening).toEqual([IAC, WILL, BINARY, IAC, DO, BINARY, IAC, WILL, SGA, IAC, DO, SGA]);
    c.hostSends(IAC, DO, BINARY, IAC, WILL, BINARY, IAC, DONT, SGA, IAC, WONT, SGA);
    expect(c.sent()).toEqual([]);
    expect(c.protocol.report()).toEqual({ telnetBinary: "agreed" });
  });

  test("accepts the host's ECHO once, lets it go, and refuses the rest", () => {
    const c = client("telnet");
    c.hostSends(IAC, WILL, ECHO, IAC, WILL, ECHO, IAC, WONT, ECHO, IAC, WONT, ECHO);
    expect(c.sent()).toEqual([IAC, DO, ECHO, IAC, DONT, ECHO]);
    c.hostSends(IAC, DO, ECHO, IAC, WILL, TERMINAL_TYPE, IAC, DONT, TERMINAL_TYPE, IAC, DO, 255);
    expect(c.sent()).toEqual([IAC, WONT, ECHO, IAC, DONT, TERMINAL_TYPE, IAC, WONT, 255]);
  });

  test("a host that acknowledges every command cannot keep a loop going", () => {
    const acknowledgement = { [WILL]: DO, [DO]: WILL, [WONT]: DONT, [DONT]: WONT };
    const command = fc.tuple(fc.constantFrom(WILL, WONT, DO, DONT), fc.constantFrom(0, 1, 3, 24, 44));
    fc.assert(
      fc.property(fc.uniqueArray(command, { selector: ([, option]) => option }), (commands) => {
        const c = client("telnet");
        let said = c.opening;
        for (let round = 0; round < 6; round++) {
          c.hostSends(said.map((octet) => acknowledgement[octet] ?? octet));
          if (round === 1) c.hostSends(commands.flatMap((command) => [IAC, ...command]));
          said = c.sent();
        }
        expect(said).toEqual([]);
      }),
    );
  });
});

describe("RFC 854: data", () => {
  test("all 256 values pass, with IAC doubled", () => {
    const c = answered(true);
    const data = [...ALL_OCTETS, CR, NUL, IAC, IAC];
    c.mobileSends(data);
    expect(c.sent()).toEqual(doubled(data));
    c.hostSends(doubled(data));
    expect(c.mobileReads()).toEqual(data);
  });

  test("BRK keeps its place both ways", () => {
    const c = answered(true);
    c.mobileSends([1, ...BREAK, 2]);
    expect(c.sent()).toEqual([1, IAC, BRK, 2]);
    c.hostSends(1, IAC, BRK, 2);
    expect(c.mobileReads()).toEqual([1, ...BREAK, 2]);
  });

  test("with BINARY refused, a bare CR has a NUL after it", () => {
    const c = answered(false);
    c.mobileSends([CR, 1, CR, NUL, CR, ...BREAK, CR]);
    expect(c.sent()).toEqual([CR, NUL, 1, CR, NUL, NUL, CR, NUL, IAC, BRK, CR]);
    c.mobileSends([LF, CR]);
    expect(c.sent(40)).toEqual([LF, CR]);
    expect(c.protocol.flushed).toBe(false);
    expect(c.sent(100)).toEqual([NUL]);
    expect(c.protocol.flushed).toBe(true);
    c.hostSends(CR, NUL, NUL, CR, LF, NUL);
    expect(c.mobileReads()).toEqual([CR, NUL, CR, LF, NUL]);
    expect(c.protocol.report()).toEqual({ telnetBinary: "refused" });
  });

  test.each([
    [DO, [CR, 2]],
    [DONT, [CR, NUL, 2]],
  ])("a CR waits for the answer %i to WILL BINARY", (answer, rest) => {
    const c = client("telnet");
    c.mobileSends([1, CR, 2]);
    expect(c.sent(1999)).toEqual([1]);
    c.hostSends(IAC, answer, BINARY);
    expect(c.sent()).toEqual(rest);
  });

  test("a host that never negotiates is taken as binary", () => {
    const c = client("telnet");
    expect(c.link.ready).toHaveBeenCalledOnce();
    c.hostSends(CR, NUL, 200);
    expect(c.mobileReads()).toEqual([CR, NUL, 200]);
    c.mobileSends([CR, 200]);
    expect(c.sent(2000)).toEqual([CR, 200]);
    expect(c.protocol.report()).toEqual({ telnetBinary: "unanswered" });
  });

  test("any stream reads the same in any chunks, however little room the circuit has", () => {
    const octets = fc.array(fc.oneof(fc.constantFrom(IAC, SE, SB, CR, NUL), fc.nat(255)));
    const piece = fc.oneof(
      octets.map((data) => ({ wire: doubled(data), symbols: data })),
      octets.map((data) => ({ wire: [IAC, SB, TERMINAL_TYPE, ...doubled(data), IAC, SE] })),
      fc.constant({ wire: [IAC, BRK], symbols: BREAK }),
      fc.constant({ wire: [IAC, NOP] }),
      fc
        .integer({ min: 4, max: 255 })
        .map((option) => ({ wire: [IAC, DO, option], reply: [IAC, WONT, option] })),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
    fc.assert(
      fc.property(fc.array(piece), sizes, (pieces, sizes) => {
        const c = answered(true);
        const filler = Array(4090).fill(7);
        c.hostSends(filler);
        const wire = pieces.flatMap((piece) => piece.wire);
        const read = [];
        for (let i = 0; wire.length > 0; i++) {
          const taken = c.hostSends(wire.slice(0, sizes[i % sizes.length]));
          wire.splice(0, taken);
          if (taken === 0) read.push(...c.mobileReads(2));
        }
        expect([...read, ...c.mobileReads()].slice(filler.length)).toEqual(
          pieces.flatMap((piece) => piece.symbols ?? []),
        );
        expect(c.sent()).toEqual(pieces.flatMap((piece) => piece.reply ?? []));
      }),
    );
  });
});

describe("bounds", () => {
  test("a command ends a subnegotiation that lacks its SE", () => {
    const c = answered(true);
    c.hostSends(IAC, SB, TERMINAL_TYPE, 1, IAC, BRK, 2);
    expect(c.mobileReads()).toEqual([...BREAK, 2]);
  });

  test("a subnegotiation of over 1024 octets ends the call", () => {
    const c = answered(true);
    c.hostSends(IAC, SB, Array(1024).fill(9), IAC, SE, 1);
    expect(c.link.incompatible).not.toHaveBeenCalled();
    c.hostSends(IAC, SB, Array(1025).fill(9), IAC, SE, 2);
    expect(c.link.incompatible).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("use a tcp: route"));
    expect(c.mobileReads()).toEqual([1]);
  });

  test("a host that does not read stops our data at 4096 octets, and its own at 8192 of replies", () => {
    const c = answered(true);
    c.link.stalled = true;
    c.mobileSends(Array(4096).fill(IAC));
    expect(c.sent()).toHaveLength(4096);
    expect(c.uplink.length).toBe(2048);
    const requests = Array(3000).fill([IAC, DO, TERMINAL_TYPE]).flat();
    const taken = c.hostSends(requests);
    expect([taken, c.link.backlog]).toEqual([4098, 8194]);
    Object.assign(c.link, { stalled: false, backlog: 0 });
    expect(c.hostSends(requests.slice(taken))).toBe(9000 - taken);
  });
});
