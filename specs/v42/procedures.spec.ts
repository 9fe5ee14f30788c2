/** Our LAPM against frames written out by hand. It is the answerer unless a test says otherwise. */

import { describe, expect, it } from "vitest";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { adp, connected, FLAG, hex, scripted, stuffed } from "./peer.js";

const SREJ = "82 800005 03038e8900";
const text = (peer) => Buffer.from(peer.ours.received).toString("latin1");

function calling() {
  const peer = scripted("caller");
  peer.bits(adp().repeat(10));
  peer.listen(0.8);
  return peer;
}

/** Has our end send one I frame for each letter. */
function sendEach(peer, letters) {
  return [...Buffer.from(letters)].flatMap((letter) => (peer.ours.write([letter]), peer.listen(0.1)));
}

describe("V.42 8.10: negotiation", () => {
  it("9.2.3, 9.2.4: answers each direction between the request and the default, and keeps to it", () => {
    const peer = scripted("answerer");
    expect(peer.exchange("03af 82 80000e 05022000 06020020 07017f 080102")).toEqual([
      "03af 82 800014 03048a890000 05020020 06020400 070102 08010f".replaceAll(" ", ""),
    ]);
    peer.exchange("037f");
    peer.ours.write(Buffer.from("abcdefghijkl"));
    expect(peer.listen()).toEqual(["01000061626364", "01020065666768"]);
  });

  it.each([
    ["the lower of each", "010103 02021000 030120", "010103 02020800 030120"],
    ["one direction", "010102 02020200 030106", "010102 02020200 030106"],
    ["none for too few codewords", "010103 020201ff 030120", "010100"],
    ["none for what spandsp only pretends", "010101 02020200 030106", "010100"],
  ])("V.42bis 5.1: agrees to %s", (_, asked, answered) => {
    const [reply] = scripted("answerer").exchange(`03af 82 f0000f 0003563432 ${asked}`);
    expect(reply.split("0003563432")[1]).toBe(answered.replaceAll(" ", ""));
  });

  it.each([2, 4])("8.10.2: after agreeing to 32 bits, uses the FCS of the SABME: %i octets", (fcs) => {
    const peer = scripted("answerer");
    for (let i = 0; i < 2; i++) expect(peer.exchange("03af 82 800005 03038a8901")[0]).toContain("03048a0901");
    peer.fcs = fcs;
    expect(peer.exchange("037f", "03000041")).toEqual(["0373", "030102"]);
  });

  it("as the originator, sends its SABME with the agreed FCS, and takes an I frame for a lost UA", () => {
    const peer = calling();
    peer.send("03af 82 800005 03038a0901");
    peer.fcs = 4;
    expect(peer.listen()).toEqual(["037f"]);
    expect([peer.exchange("01000041"), text(peer)]).toEqual([["010102"], "A"]);
  });

  it("III.3: ends the call when its XID is never answered", () => {
    const peer = calling();
    peer.send();
    expect(peer.listen(46).filter((frame) => frame.startsWith("03af"))).toHaveLength(12);
    expect(peer.ours.ended().cause.reason).toBe(
      "The V.42 link failed: the far modem answered none of 13 XID frames.",
    );
  });
});

describe("V.42 8.4 and 8.5: transfer", () => {
  it("8.5.1: rejects a gap once, and again only when the repeat is lost too", () => {
    const peer = connected();
    const rejects = (...frames) => peer.exchange(...frames).filter((frame) => frame.startsWith("0309"));
    expect(rejects("03000041", "03040043", "03060044")).toEqual(["030902"]);
    expect(rejects("03040043", "03060044")).toEqual(["030902"]);
    expect(rejects("03020042", "03040043", "03020042")).toEqual([]);
    expect(text(peer)).toBe("ABC");
  });

  it("repeats a REJ that has no effect, three times", () => {
    const peer = connected();
    peer.send("03020042");
    expect(peer.listen(18)).toEqual(Array(4).fill("030900"));
  });

  it("8.5.4: rejects a damaged frame if a pause follows it, and only then", () => {
    const peer = connected();
    const damaged = FLAG + stuffed(hex("03020042 0000")) + FLAG;
    peer.exchange("03000041");
    peer.bits(damaged);
    expect([peer.listen(0.5), peer.listen(9)]).toEqual([[], ["030902"]]);
    peer.bits(damaged);
    peer.send("03020042");
    expect([peer.listen(5), text(peer)]).toEqual([["030104"], "AB"]);
  });

  it("8.4.4: goes back on REJ", () => {
    const peer = connected();
    expect(sendEach(peer, "abc")).toEqual(["01000061", "01020062", "01040063"]);
    expect(peer.exchange("010902")).toEqual(["01020062", "01040063"]);
    expect(peer.ours.path.unconfirmed).toBe(2);
  });

  it("8.4.5.1: repeats one frame on SREJ, and asks for each missing one itself", () => {
    const peer = connected(SREJ);
    sendEach(peer, "abc");
    expect([peer.exchange("010d02"), peer.ours.path.unconfirmed]).toEqual([["01020062"], 3]);
    expect(peer.exchange("03040643")).toEqual(["030d00", "030d02", "030100"]);
    expect([peer.exchange("03020642", "03000641").at(-1), text(peer)]).toEqual(["030106", "ABC"]);
  });

  it("8.4.8: polls after T401, and repeats from the N(R) of the answer", () => {
    const peer = connected();
    sendEach(peer, "ab");
    expect(peer.listen(3.5)).toEqual(["010101"]);
    expect(peer.exchange("010103")).toEqual(["01020062"]);
  });

  it("8.4.6: sends nothing to a busy peer, and polls it for as long as it answers", () => {
    const peer = connected();
    peer.exchange("010500");
    peer.ours.write([0x61]);
    const heard = [];
    for (let i = 0; i < 200; i++)
      for (const frame of peer.listen(0.2)) heard.push(frame, peer.send("010501"));
    expect(new Set(heard)).toEqual(new Set(["010101", undefined]));
    expect([heard.length > 2 * 13, peer.ours.path.held]).toEqual([true, true]);
    expect(peer.exchange("010101", "010100")).toContain("01000061");
  });

  it("09.07 9.2.4.5: says RNR as soon as the mobile says stop", () => {
    const peer = connected();
    peer.ours.lines.x = false;
    expect([peer.listen(0.1), peer.exchange("030101")]).toEqual([["030500"], ["030501"]]);
    peer.ours.lines.x = true;
    expect(peer.listen(0.1)).toEqual(["030100"]);
  });

  it("8.4.9.1: answers a repeated SABME, and repeats what it had sent", () => {
    const peer = connected();
    sendEach(peer, "a");
    expect([peer.exchange("037f"), peer.ours.ended()]).toEqual([["0373", "01000061"], undefined]);
  });

  it("8.3.2.1: polls an originator that may have missed the UA", () => {
    expect(connected().listen(4)).toEqual(["010101"]);
  });

  it("8.12: polls an idle link", () => {
    const peer = connected();
    peer.exchange("030100");
    expect([peer.listen(19), peer.listen(1)]).toEqual([[], ["010101"]]);
  });
});

describe("V.42 8.4.9 and 8.7: the end of the link", () => {
  it.each([
    ["DISC", "0353", "0373", 16, "ended the V.42 link"],
    ["SABME", "037f", "0153", 41, "reset it"],
    ["DM", "010f", "0153", 41, "answers DM"],
    ["FRMR", "0187 0000000001", "0153", 111, "with FRMR"],
    ["an undefined control field", "030b", "03870b00000201", 111, "undefined control"],
    ["an RR with information", "03010000", "03870100000203", 111, "where none belongs"],
    ["129 octets", `030200${"00".repeat(129)}`, "03870200000204", 111, "more than N401"],
    ["an N(R) out of range", "010102", "03870102000308", 111, "never sent"],
  ])("on %s, after the data that came before", (_, frame, reply, value, reason) => {
    const peer = connected();
    peer.exchange("03000041");
    peer.send(frame, "03020042");
    expect([peer.listen(1.5), text(peer)]).toEqual([[reply], "A"]);
    expect(peer.ours.ended().cause).toEqual({ value, reason: expect.stringContaining(reason) });
  });

  it("V.42bis 5.8: on a codeword that means nothing", () => {
    const peer = connected("82 f0000f 0003563432 010103 02020200 030106");
    peer.send("030000 41 0000 ffff");
    peer.listen(1);
    expect([text(peer), peer.ours.ended().cause.reason]).toEqual(["A", expect.stringContaining("V.42bis")]);
  });

  it("sends its own DISC only when all is acknowledged, and does not wait long for the UA", () => {
    const peer = connected();
    sendEach(peer, "a");
    peer.ours.path.finish();
    expect([peer.listen(), peer.exchange("010102"), peer.ours.path.flushed]).toEqual([[], ["0153"], false]);
    expect([peer.listen(8), peer.ours.path.flushed, peer.ours.ended()]).toEqual([
      ["0153", "0153"],
      true,
      undefined,
    ]);
  });
});

describe("V.42 8.13: break", () => {
  const BREAK = (ms) => [SYMBOL.breakStart, SYMBOL.breakEnd | ms];

  it("is sent after the data before it is acknowledged, is repeated, and holds the data behind it", () => {
    const peer = connected();
    peer.ours.write([0x61, ...BREAK(250), 0x62, ...BREAK(9000)]);
    expect(peer.listen()).toEqual(["01000061"]);
    expect(peer.exchange("010102")).toEqual(["0103400019"]);
    expect(peer.listen(2.2)).toEqual(["0103400019"]);
    expect([peer.exchange("010360"), peer.exchange("0103e0")]).toEqual([[], ["01020062"]]);
    expect(peer.exchange("010104")).toEqual(["0103c000ff"]);
  });

  it("is delivered once, in its place, with its length or a default", () => {
    const peer = connected();
    const replies = peer.exchange("03000041", "0303400032", "0303400032", "03020042", "0303c000");
    expect(replies.filter((frame) => frame.startsWith("0303"))).toEqual(["0303e0", "0303e0", "030360"]);
    expect(peer.ours.received).toEqual([0x41, ...BREAK(500), 0x42, ...BREAK(200)]);
  });

  it("Table 5: a destructive one starts the numbers afresh, and what it took stays unconfirmed", () => {
    const peer = connected();
    peer.exchange("03000041");
    sendEach(peer, "ab");
    expect(peer.exchange("030340c0", "03000042")).toEqual(["0303e0", "030102"]);
    expect([sendEach(peer, "c"), peer.ours.path.unconfirmed]).toEqual([["01000263"], 3]);
    expect(peer.ours.received).toEqual([0x41, ...BREAK(200), 0x42]);
  });
});
