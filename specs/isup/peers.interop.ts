import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { isupOf, sdpOf } from "../../codecs/sip/body.js";
import { parseMessage } from "../../codecs/sip/message.js";
import { atEnd, scratchFolder, writeScratch } from "../support/iwf.js";
import { reservePorts } from "../support/ports.js";
import { openUdp } from "../support/rtp-peer.js";
import { until } from "../support/until.js";
import { DATA_IAM, FAX_IAM, inviteWith, SDP } from "./messages.js";
import { dissect } from "./tshark.js";

/** tshark 4.0 says this of the head of any SIP message whose body has a zero octet before its end, as ISUP must. */
const BINARY_BODY = "Trailing stray characters";
const dissectSip = (datagrams, fields) =>
  dissect(datagrams, "sip", fields).map(({ remark, ...rest }) =>
    remark === BINARY_BODY ? rest : { ...rest, remark },
  );
const read = (bodies, fields) =>
  dissectSip(
    bodies.map((parts) => inviteWith(parts)),
    fields,
  );

test("the one remark that is passed over comes from a zero octet, whatever the body's type", () => {
  const invite = String(inviteWith({ sdp: "abc" })).replace("application/sdp", "application/octet-stream");
  const remarks = dissect([invite, invite.replace("abc", "a\0c")], "sip", {}).map(({ remark }) => remark);
  expect(remarks).toEqual([undefined, BINARY_BODY]);
});

test("Q.763 table 32: tshark reads our IAMs as we meant them", () => {
  const plain = { type: "IAM", called: "5", withheld: true, isdn: {} };
  const messages = read(
    [DATA_IAM, FAX_IAM, plain].map((isup) => ({ sdp: SDP, isup })),
    {
      ...{ called: "isup.called", calledNature: "isup.called_party_nature_of_address_indicator" },
      ...{ calling: "isup.calling", callingNature: "isup.calling_party_nature_of_address_indicator" },
      ...{
        restricted: "isup.address_presentation_restricted_indicator",
        isdn: "isup.forw_call_isdn_access_indicator",
      },
      ...{ medium: "isup.transmission_medium_requirement", echo: "isup.echo_control_device_indicator" },
      ...{ transfer: "q931.information_transfer_capability", rate: "q931.bearer_capability.user_rate" },
      ...{ elements: "q931.information_element", teleservice: "q931.high_layer_characteristics" },
    },
  );
  expect(messages).toEqual([
    {
      ...{ called: "493012345", calledNature: "4", calling: "1001", callingNature: "2", restricted: "0" },
      ...{ isdn: "1", medium: "2", echo: "0", transfer: "0x08,0x08", rate: "0x08,0x08", elements: "124" },
    },
    {
      ...{ called: "B21C", calledNature: "2", calling: "44201", callingNature: "4", restricted: "1" },
      ...{ isdn: "1", medium: "3", echo: "0", transfer: "0x10", elements: "125", teleservice: "0x04" },
    },
    { called: "5", calledNature: "2", isdn: "0", medium: "3", echo: "0" },
  ]);
});

test("Q.763: tshark reads our other messages, each as a body of its own", () => {
  const bodies = ["ACM", "CPG", "ANM", "CON", "REL", "RLC"].map((type) => ({ isup: { type, cause: 17 } }));
  const fields = {
    ...{ type: "isup.message_type", free: "isup.called_partys_status_indicator" },
    ...{ event: "isup.event_ind", cause: "isup.cause_indicator" },
  };
  expect(read(bodies, fields)).toEqual([
    ...[
      { type: "6", free: "0x0001" },
      { type: "44", event: "1" },
      { type: "9" },
      { type: "7", free: "0x0001" },
    ],
    ...[{ type: "12", cause: "17" }, { type: "16" }],
  ]);
});

test("V.152 7.1: tshark reads our SDP beside the IAM, and objects to a damaged IAM", () => {
  const whole = inviteWith({ sdp: SDP, isup: DATA_IAM });
  const damaged = Buffer.from(whole.toString("latin1").replace("\x1d\x06", "\x1d\x66"), "latin1");
  const [message, control] = dissectSip([whole, damaged], { attributes: "sdp.media_attr" });
  const attributes = "rtpmap:8 PCMA/8000,rtpmap:97 CLEARMODE/8000,ptime:20,sendrecv,";
  expect(message).toEqual({
    attributes: `${attributes}gpmd:8 vbd=yes,silenceSupp:off - - - -,ecan:fb off -`,
  });
  expect(control.remark).toBeDefined();
});

test("Kamailio's sipt reads our IAM and writes new numbers into it, which we read", async () => {
  const [socket, ports] = [await openUdp(), await reservePorts()];
  atEnd(() => (socket.close(), ports.release()));
  const here = socket.address().port;
  const config = `
    listen=udp:127.0.0.1:${ports.first}
    disable_tcp=yes
    auto_aliases=no
    use_dns_cache=no
    ${["pv", "textops", "sipt"].map((name) => `loadmodule "${name}.so"`).join("\n")}
    request_route {
      append_hf("X-Read: $sipt(called_party_number) $sipt(called_party_number.nai) $sipt(calling_party_number)\\r\\n");
      sipt_destination("3055501", 31, 3);
      sipt_set_calling("33123", 4, 1, 3);
      forward("127.0.0.1", ${here});
    }
  `;
  const args = ["-f", writeScratch("sipt.cfg", config), "-D", "-E", "-Y", scratchFolder(), "-m", "16"];
  const child = spawn("/usr/sbin/kamailio", args, { detached: true, stdio: ["ignore", "ignore", "pipe"] });
  await once(child, "spawn");
  atEnd(() => child.exitCode === null && process.kill(-child.pid, "SIGKILL"));
  let [log, forwarded] = ["", undefined];
  child.stderr.on("data", (data) => (log += data));
  socket.on("message", (datagram) => (forwarded = parseMessage(datagram.toString("latin1"))));

  const invite = inviteWith({ sdp: SDP, isup: DATA_IAM }, `127.0.0.1:${here}`);
  await until(
    () => forwarded ?? socket.send(invite, ports.first, "127.0.0.1"),
    () => `Kamailio:\n${log}`,
    15_000,
  );
  expect(forwarded.headers.get("x-read")).toEqual(["493012345 4 1001"]);
  expect(isupOf(forwarded)).toEqual({ ...DATA_IAM, called: "3055501", calling: "+33123", withheld: true });
  expect(sdpOf(forwarded)).toBe(SDP);
});
