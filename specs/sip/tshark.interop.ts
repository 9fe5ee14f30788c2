import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MEDIA, NORMAL, rig, sdp } from "./peer.js";

/** For each message: its method or status, its SDP's media type, and what tshark has to remark. */
function dissect(texts) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-tshark-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const run = (command, args, input) => execFileSync(command, args, { cwd: folder, input, stdio: "pipe" });
  const dump = texts.map(
    (text) => `0000 ${Buffer.from(text, "latin1").toString("hex").replace(/../g, "$& ")}\n`,
  );
  run("text2pcap", ["-4", "127.0.0.1,127.0.0.2", "-u", "5060,5060", "-", "sip.pcap"], dump.join(""));
  const fields = ["sip.Method", "sip.Status-Code", "sdp.media.media", "_ws.expert.message", "_ws.malformed"];
  const output = run("tshark", ["-n", "-r", "sip.pcap", "-T", "fields", ...fields.flatMap((f) => ["-e", f])]);
  return output
    .toString()
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t").filter(Boolean).join(" "));
}

test("tshark reads each kind of message that we send, with no remark", async () => {
  const incoming = [];
  const onInvite = (call) => (incoming.push(call), call.ring(), () => {});
  const { peer, dial, connect } = await rig({ onInvite });
  const sent = [];
  const take = async (kind) => (sent.push(await peer.next(kind)), sent.at(-1));

  const call = await connect({ headers: [`Record-Route: <sip:${peer.here};lr>`] });
  sent.push(call.invite, call.ack);
  peer.request("UPDATE", { ...call.dialog, body: sdp({ more: ["m=image 9 udptl t38"] }) });
  await take(200);
  call.party.clear(NORMAL);
  await take("BYE");

  const withheld = dial({ called: "*21#", calling: undefined, codecs: ["CLEARMODE"] });
  const invite = await take("INVITE");
  withheld.party.clear(NORMAL);
  peer.reply(invite, 100);
  await take("CANCEL");
  peer.reply(invite, 487);
  await take("ACK");

  peer.request("INVITE", { body: sdp() });
  await take(100);
  await take(180);
  incoming[0].answerWith(MEDIA, incoming[0].offer[0]);
  incoming[0].answer();
  await take(200);
  peer.request("INVITE", { body: sdp({ port: 0 }) });
  await take(488);
  peer.request("OPTIONS");
  await take(200);
  peer.request("INVITE", { contact: "" });
  await take(400);

  // The last is a control: tshark must object to a damaged message.
  const lines = dissect([
    ...sent.map(({ text }) => text),
    call.ack.text.replace("Max-Forwards:", "Max-Forwards"),
  ]);
  expect(lines.pop()).toMatch(/^ACK .+/);
  expect(lines.join(", ")).toBe(
    "INVITE audio, ACK, 200 audio,image, BYE, INVITE audio, CANCEL, ACK, 100, 180, 200 audio, 488, 200, 400",
  );
});
