import { describe, expect, it } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { V42bisDecoder, V42bisEncoder } from "../../src/core/v42bis/index.js";
import { connectedRelay, pdu, textOf } from "./peer.js";

const [SA, SB, X] = [0x80, 0x40, 0x20];
const [XON, XOFF] = [0x11, 0x13];
const [BREAK, BREAK_ACKNOWLEDGE] = [29, 28];
const FULL = "0123456789abcdefghijklmn";
const statusOf = ({ info }) => info[0] & 0xe0;
const addressOf = ({ info }) => info[0] & 31;

/** Gives a function that sends the mobile's next I frame. */
function numbering(peer) {
  let n = 0;
  return (info) => peer.say({ type: "RR", ns: n++ % 62, nr: 1, info });
}

describe("09.07 9.2.4.8: status", () => {
  it("sends a PDU for each change of 107, 109 and 106, and none otherwise", () => {
    const peer = connectedRelay();
    const after = (line) => ((peer.downlink[line] = false), peer.information(100).map(statusOf));
    expect(peer.information(100)).toEqual([]);
    expect([after("sb"), after("sa"), after("x")]).toEqual([[SB], [SA | SB], [SA | SB | X]]);
  });

  it("passes the mobile's lines on, OFF only behind its data, and clears nothing", () => {
    const peer = connectedRelay();
    const send = numbering(peer);
    send(pdu("bye"));
    send(pdu("", SA | SB));
    expect([peer.uplink.sa, peer.uplink.sb, peer.read()]).toEqual([true, true, "bye"]);
    peer.next();
    expect([peer.uplink.sa, peer.uplink.sb, peer.endings]).toEqual([false, false, []]);
  });
});

describe("09.07 9.2.4.3: characters", () => {
  it("carries the parity of 7-bit characters in bit 8", () => {
    const peer = connectedRelay({ format: parseCharacterFormat("7E1") });
    peer.write("AC");
    expect(textOf(peer.next())).toBe("\x41\xc3");
    numbering(peer)(pdu("\xc3\x43"));
    expect(peer.symbols()).toEqual([0x43, 0x43 | SYMBOL.parityError]);
  });

  it("releases with a cause when a PDU cannot be read, and keeps what came before", () => {
    const peer = connectedRelay();
    const send = numbering(peer);
    [pdu("good"), [26], pdu("later")].forEach(send);
    expect([peer.read(), peer.endings]).toMatchObject([
      "good",
      [{ value: 111, reason: expect.stringContaining("status octet") }],
    ]);
  });
});

describe("09.07 9.2.4.5.2 and 9.2.4.6.2: flow control towards the mobile", () => {
  it("says X at half full and RNR at full, loses nothing, and lifts both", () => {
    const peer = connectedRelay();
    const send = numbering(peer);
    const fill = (count) => Array.from({ length: count }, () => send(pdu(FULL)));
    fill(85);
    expect(peer.information(40)).toEqual([]);
    fill(1);
    expect(peer.information(40).map(statusOf)).toEqual([X]);
    fill(100);
    expect(peer.next()).toMatchObject({ type: "RNR", nr: 171 % 62 });
    const first = peer.read();
    expect(peer.information(20).map(statusOf)).toEqual([0]);
    // A mobile that has gone back to the N(R) of the RNR would ignore an RR with a higher one.
    expect(peer.run(640).at(-1)).toMatchObject({ type: "RR", nr: 171 % 62 });
    peer.say({ type: "RR", ns: 171 % 62, nr: 2, info: pdu(FULL) });
    expect(peer.next()).toMatchObject({ type: "RR", nr: 186 % 62 });
    expect(first + peer.read()).toBe(FULL.repeat(186));
  });

  it("has only RNR when the route has no flow control, and ignores the mobile's X", () => {
    const peer = connectedRelay({ flowControl: "none" });
    const send = numbering(peer);
    for (let i = 0; i < 180; i++) send(pdu(FULL, X));
    peer.write("on");
    expect(peer.information(100).map((frame) => [frame.type, statusOf(frame), textOf(frame)])).toEqual([
      ["RNR", 0, "on"],
    ]);
  });
});

describe("09.07 9.2.4.5.1: flow control towards the fixed network", () => {
  it("out of band: stops at the mobile's X, and passes XON and XOFF as data", () => {
    const peer = connectedRelay();
    const send = numbering(peer);
    send(pdu("\x13", X));
    peer.write("\x13\x11");
    expect([peer.information(200), peer.uplink.x, peer.read()]).toEqual([[], false, "\x13"]);
    send(pdu(""));
    expect(peer.information(40).map(textOf)).toEqual(["\x13\x11"]);
  });

  it("in band: sends XOFF ahead of waiting data for the mobile's X, and XON when it is lifted", () => {
    const peer = connectedRelay({ flowControl: "xon-xoff" });
    const send = numbering(peer);
    send(pdu("waiting"));
    send(pdu("", X));
    expect(peer.read()).toBe("\x13waiting");
    send(pdu(""));
    expect(peer.symbols()).toEqual([XON]);
  });

  it("in band: sends XOFF at half full, and XON at a quarter", () => {
    const peer = connectedRelay({ flowControl: "xon-xoff" });
    peer.write("x".repeat(2047));
    peer.relay.step();
    expect(peer.symbols()).toEqual([]);
    peer.write("x");
    peer.run(20 * 42);
    expect(peer.symbols()).toEqual([XOFF]);
    peer.run(60);
    expect(peer.symbols()).toEqual([XON]);
  });

  it("in band: obeys the far end's XOFF at once, tells the mobile by X, and passes neither character", () => {
    const peer = connectedRelay({ flowControl: "xon-xoff" });
    numbering(peer)(pdu("halted"));
    peer.write("a\x13b");
    expect([peer.read(), peer.information(40).map((frame) => [statusOf(frame), textOf(frame)])]).toEqual([
      "",
      [[X, "ab"]],
    ]);
    peer.write("\x11");
    expect([peer.read(), peer.information(40).map((frame) => [statusOf(frame), textOf(frame)])]).toEqual([
      "halted",
      [[0, ""]],
    ]);
  });
});

describe("what is not yet acknowledged", () => {
  it("is counted in characters, also when they are compressed", () => {
    const peer = connectedRelay({ xid: "11017403000206" });
    peer.write("abc".repeat(500));
    const frames = peer.information(600);
    expect([frames.length < 30, peer.relay.unconfirmed]).toEqual([true, 1500]);
    peer.say({ type: "RR", nr: frames.length + 1 });
    expect(peer.relay.unconfirmed).toBe(0);
  });
});

describe("09.07 9.2.4.7: break", () => {
  const writeBreak = (peer) =>
    [SYMBOL.breakStart, SYMBOL.breakEnd | 100].forEach((symbol) => peer.downlink.write(symbol));
  const summary = (frames) => frames.map((frame) => textOf(frame) || addressOf(frame));

  it("passes the mobile's in its place, and acknowledges it", () => {
    const peer = connectedRelay();
    [pdu("a"), [BREAK], pdu("b")].forEach(numbering(peer));
    expect(peer.symbols()).toEqual([97, SYMBOL.breakStart, SYMBOL.breakEnd | 200, 98]);
    expect(summary(peer.information(100))).toEqual([BREAK_ACKNOWLEDGE]);
  });

  it("sends the far end's in its place, and takes the acknowledgement", () => {
    const peer = connectedRelay();
    peer.write("a");
    writeBreak(peer);
    peer.write("b");
    expect(summary(peer.information(100))).toEqual(["a", BREAK, "b"]);
    numbering(peer)([BREAK_ACKNOWLEDGE]);
    expect([peer.symbols(), peer.information(100)]).toEqual([[], []]);
  });

  it("lets a break overtake data that flow control has stopped, once", () => {
    const peer = connectedRelay();
    const send = numbering(peer);
    send(pdu("", X));
    peer.write("stopped");
    writeBreak(peer);
    expect(summary(peer.information(100))).toEqual([BREAK]);
    send(pdu(""));
    expect(summary(peer.information(100))).toEqual(["stopped"]);
  });

  it("starts both dictionaries afresh (9.2.4.11)", () => {
    const parameters = { codewords: 512, maxString: 6 };
    const text = "abc".repeat(60);
    const peer = connectedRelay({ xid: "11017403000206" });
    const send = numbering(peer);
    const exchange = () => {
      const [packed, unpacked] = [[], []];
      const encoder = new V42bisEncoder(parameters, { write: (octet) => packed.push(octet) });
      for (const octet of Buffer.from(text)) encoder.write(octet);
      encoder.flush();
      while (packed.length > 0) send(pdu(Buffer.from(packed.splice(0, 24)).toString("latin1")));
      peer.write(text);
      const octets = Buffer.from(peer.information(200).map(textOf).join(""), "latin1");
      const decoder = new V42bisDecoder(parameters, { write: (octet) => unpacked.push(octet) });
      for (const octet of octets) decoder.write(octet);
      expect(octets.length).toBeLessThan(text.length * 0.7);
      expect([peer.read(), Buffer.from(unpacked).toString()]).toEqual([text, text]);
    };
    exchange();
    send([BREAK]);
    expect([peer.symbols().length, addressOf(peer.next())]).toEqual([2, BREAK_ACKNOWLEDGE]);
    exchange();
  });
});
