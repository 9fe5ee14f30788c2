import { fromHex } from "../../codecs/hex.js";
import { writeBody } from "../../codecs/sip/body.js";
import { writeSdp } from "../../codecs/sip/sdp.js";

/** V.110 at 9600 bit/s, 8N1. */
export const DATA_IAM = {
  ...{ type: "IAM", called: "+493012345", calling: "1001", withheld: false },
  isdn: { bearer: fromHex("8890214840bb"), llc: fromHex("8890214840bb") },
};
export const FAX_IAM = {
  ...{ type: "IAM", called: "*21#", calling: "+44201", withheld: true },
  isdn: { bearer: fromHex("9090a3"), hlc: fromHex("9184") },
};

const formats = [
  { codec: "PCMA", payloadType: 8 },
  { codec: "CLEARMODE", payloadType: 97 },
];
export const SDP = writeSdp({
  address: "127.0.0.1",
  port: 4000,
  formats,
  sessionId: 1,
  version: 1,
  voiceBandData: true,
});

export function inviteWith(parts, via = "127.0.0.1") {
  const { contentType, content, headers } = writeBody(parts);
  const lines = [
    ...["INVITE sip:1@127.0.0.1 SIP/2.0", `Via: SIP/2.0/UDP ${via};branch=z9hG4bK1`, "Max-Forwards: 70"],
    ...["From: <sip:2@127.0.0.1>;tag=1", "To: <sip:1@127.0.0.1>", "Call-ID: 1", "CSeq: 1 INVITE"],
    ...[...headers, `Content-Type: ${contentType}`, `Content-Length: ${content.length}`],
  ];
  return Buffer.from([...lines, "", content].join("\r\n"), "latin1");
}
