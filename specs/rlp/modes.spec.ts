import { describe, expect, it } from "vitest";
import { connectedRelay, hex, openRelay, pdu, textOf, XID_OF_A_PHONE } from "./peer.js";

const types = (frames) => frames.filter(({ type }) => type !== "NULL").map(({ type }) => type);

function answerTo(xid, options) {
  const peer = openRelay(options);
  peer.say({ type: "XID", poll: true, info: Buffer.from(xid, "hex") });
  const frame = peer.next();
  expect(frame).toMatchObject({ type: "XID", final: true });
  return hex(frame.info).replace(/(00)+$/, "");
}

describe("GSM 04.22 5.3.1: link set-up", () => {
  it("sends NULL until it is started, then SABM until the UA", () => {
    const peer = openRelay();
    expect(types(peer.run(1000))).toEqual([]);
    peer.relay.link.connect();
    expect(peer.run(9000).filter(({ type }) => type !== "NULL")).toMatchObject(
      [0, 4000, 8000].map((at) => ({ type: "SABM", poll: true, at })),
    );
    // It repeats sooner to a mobile that shows that it has no link.
    const frames = Array.from(
      { length: 200 },
      (_, i) => (peer.say({ type: "NULL" }), { ...peer.next(), at: 9000 + 20 * i }),
    );
    expect(frames.filter(({ type }) => type === "SABM").map(({ at }) => at)).toEqual([9500, 11_000, 12_500]);
    peer.say({ type: "UA", final: true, filler: 0xa5 });
    expect(peer.next()).toMatchObject({ type: "RR", ns: 0, nr: 0 });
    expect(peer.uplink.established).toBe(true);
  });

  it.each([
    ["first", false],
    ["in collision with ours", true],
  ])("answers a SABM that comes %s", (_, collision) => {
    const peer = openRelay();
    if (collision) {
      peer.relay.link.connect();
      peer.next();
    }
    peer.say({ type: "SABM", poll: true });
    expect(peer.next()).toMatchObject({ type: "UA", final: true });
    if (collision) peer.say({ type: "UA", final: true });
    peer.say({ type: "RR", ns: 0, info: pdu("hello") });
    expect(peer.read()).toBe("hello");
    expect(types(peer.run(5000))).not.toContain("SABM");
  });

  it("takes a numbered frame for the UA that was lost, since another SABM would reset the mobile", () => {
    const peer = openRelay();
    peer.relay.link.connect();
    peer.next();
    peer.say({ type: "RR", ns: 0, info: pdu("hello") });
    expect(peer.read()).toBe("hello");
    expect(types(peer.run(5000))).not.toContain("SABM");
  });

  it.each([
    ["", []],
    ["data", [{ value: 41 }]],
  ])("notices that its second SABM has reset a mobile that had sent '%s'", (text, endings) => {
    const peer = openRelay();
    peer.relay.link.connect();
    peer.run(4100);
    peer.say({ type: "RR", ns: 0, info: pdu(text) });
    peer.say({ type: "UA", final: true });
    peer.say({ type: "RR", ns: 0, info: pdu("anew") });
    expect([peer.read(), peer.endings, peer.relay.resets]).toMatchObject([text || "anew", endings, 1]);
  });

  it("goes on asking a mobile that answers DM", () => {
    const peer = openRelay();
    peer.relay.link.connect();
    peer.next();
    peer.say({ type: "DM", final: true });
    expect(types(peer.run(5000))).toEqual(["SABM"]);
  });

  it("keeps data that arrives before the link is up (09.07 9.2.4.10), also when its UA is lost", () => {
    const peer = openRelay({ rlp: { compression: false } });
    peer.write("login:");
    peer.run(2000);
    peer.say({ type: "SABM", poll: true });
    peer.run(400);
    peer.say({ type: "SABM", poll: true });
    expect(peer.run(500).filter(({ type, poll }) => poll || type === "UA")).toMatchObject([
      { type: "UA" },
      { type: "RR" },
    ]);
    peer.say({ type: "RR", nr: 0, final: true });
    expect(peer.information(100).map((frame) => [frame.ns, textOf(frame)])).toEqual([[0, "login:"]]);
    expect(peer.endings).toEqual([]);
  });

  it("answers a poll or a DISC with DM while there is no link", () => {
    const peer = openRelay();
    for (const type of ["RR", "DISC"]) {
      peer.say({ type, poll: true });
      expect(peer.next()).toMatchObject({ type: "DM", final: true });
    }
  });
});

describe("GSM 04.22 5.2.2.6: XID", () => {
  it("echoes a real phone's offer", () => {
    expect(answerTo(XID_OF_A_PHONE)).toBe(XID_OF_A_PHONE);
  });

  it("moves windows down and timers up, and never the other way", () => {
    expect(answerTo("2128310a413051026104", { rlp: { window: 20 } })).toBe("2114310a414e51066104");
    expect(answerTo("41c8510f")).toBe("41c8510f");
  });

  it("negotiates version 2 down, with its long windows and without its parameters", () => {
    expect(answerTo("1102" + "22f000" + "32ef01" + "8105" + "9101")).toBe("1101213d313d");
  });

  it.each([
    ["both directions, with a smaller dictionary", "1101" + "7403001020", {}, "1101" + "7403000820"],
    ["one direction", "1101" + "7401000206", {}, "1101" + "7401000206"],
    ["none in version 0", "1100" + "7403000206", {}, "1100" + "7400000206"],
    ["none of another algorithm", "1101" + "7413000206", {}, "1101" + "7400000206"],
    ["none with too few codewords", "1101" + "7403000106", {}, "1101" + "7400000106"],
    [
      "none where the operator forbids it",
      "1101" + "7403000206",
      { compression: false },
      "1101" + "7400000206",
    ],
  ])("agrees to compression in %s", (_, offer, rlp, answer) => {
    expect(answerTo(offer, { rlp })).toBe(answer);
  });

  it("waits T1 for an XID after the UA, and refuses compression once data has passed", () => {
    const peer = openRelay();
    peer.write("banner");
    peer.say({ type: "SABM", poll: true });
    expect(peer.information(760).map(textOf)).toEqual([""]);
    expect(peer.information(100).map(textOf)).toEqual(["banner"]);
    peer.say({ type: "XID", poll: true, info: Buffer.from("11017403000206", "hex") });
    expect(hex(peer.next().info.subarray(0, 7))).toBe("11017400000206");
  });

  it("keeps to the negotiated window", () => {
    const peer = connectedRelay({ xid: "2105" });
    peer.write("x".repeat(1000));
    expect(peer.information(400).map(({ ns }) => ns)).toEqual([1, 2, 3, 4, 5]);
  });
});

describe("GSM 04.22 5.2.2: the other unnumbered frames", () => {
  it("returns TEST with its information, and lets NULL, UI and REMAP pass", () => {
    const peer = connectedRelay();
    for (const type of ["NULL", "UI", "REMAP"]) peer.say({ type, info: pdu("not data") });
    peer.say({ type: "TEST", poll: true, info: [1, 2, 3], filler: 4 });
    expect(peer.next()).toMatchObject({
      type: "TEST",
      final: true,
      info: Uint8Array.of(1, 2, 3, ...new Array(22).fill(4)),
    });
    expect([peer.read(), peer.endings, peer.next().type]).toEqual(["", [], "RR"]);
  });

  it("answers DISC with UA, again if it is repeated, and ends normally", () => {
    const peer = connectedRelay();
    for (let i = 0; i < 2; i++) {
      peer.say({ type: "DISC", poll: true, filler: 0xff });
      expect(peer.next()).toMatchObject({ type: "UA", final: true });
    }
    expect(peer.endings).toMatchObject([{ value: 16, by: "party" }]);
  });

  it("releases when the mobile says DM", () => {
    const peer = connectedRelay();
    peer.say({ type: "DM" });
    expect(peer.endings).toMatchObject([{ value: 41, reason: expect.stringContaining("DM") }]);
  });
});

describe("link reset", () => {
  it("starts the numbering anew, repeats its status, and is reported", () => {
    const peer = connectedRelay();
    peer.say({ type: "RR", ns: 0, nr: 1, info: pdu("before ") });
    peer.say({ type: "SABM", poll: true });
    expect(peer.run(40)).toMatchObject([{ type: "UA" }, { ns: 0, nr: 0 }]);
    peer.say({ type: "RR", ns: 0, nr: 1, info: pdu("after") });
    expect([peer.read(), peer.endings, peer.relay.resets]).toEqual(["before after", [], 1]);
    expect(peer.log.at(-1)).toMatch(/reset/);
  });

  it.each([
    ["to", (peer) => (peer.write("in flight"), peer.next())],
    ["from", (peer) => peer.say({ type: "RR", ns: 1, nr: 1, info: pdu("after a gap") })],
  ])("releases if data %s the mobile is in doubt", (way, arrange) => {
    const peer = connectedRelay();
    arrange(peer);
    peer.say({ type: "SABM", poll: true });
    expect(peer.endings).toEqual([
      {
        value: 41,
        by: "gateway",
        reason: `The mobile reset the RLP link, and data ${way} it may have been lost.`,
      },
    ]);
    expect(types(peer.run(40))).toEqual(["UA", "DISC"]);
  });
});
