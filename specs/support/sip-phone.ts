/** A SIP user agent with RTP, for a trunk or an MSC beside `iwf run`. It shares no code with the gateway. */

import { atEnd } from "./iwf.js";
import { everyBlock, openUdp, readRtpOctets, rtpOctets } from "./rtp-peer.js";
import { until } from "./until.js";

const PAYLOAD_TYPES = { PCMU: 0, GSM: 3, PCMA: 8, G729: 18, CLEARMODE: 120 };
let serial = 0;

export const describeMedia = (port, codecs, version = 1) =>
  [
    ...["v=0", `o=phone 7 ${version} IN IP4 127.0.0.1`, "s=-", "c=IN IP4 127.0.0.1", "t=0 0"],
    `m=audio ${port} RTP/AVP ${codecs.map((codec) => PAYLOAD_TYPES[codec]).join(" ")}`,
    ...codecs.map((codec) => `a=rtpmap:${PAYLOAD_TYPES[codec]} ${codec}/8000`),
    "",
  ].join("\r\n");

function read(text) {
  const [head, body] = text.split("\r\n\r\n");
  const [line, ...fields] = head.split("\r\n");
  const get = (name) => fields.find((field) => field.startsWith(`${name}: `))?.slice(name.length + 2);
  const [first, second] = line.split(" ");
  const formats = [...body.matchAll(/^a=rtpmap:(\d+) ([^/]+)/gm)];
  return {
    ...{ line, get, body, kind: first.startsWith("SIP/") ? second : first },
    cause: Number(/cause=(\d+)/.exec(get("Reason") ?? "")?.[1]),
    port: Number(/^m=audio (\d+)/m.exec(body)?.[1]),
    codecs: formats.map(([, , codec]) => codec),
    payloadTypeOf: (codec) => Number(formats.find((format) => format[2] === codec)[1]),
  };
}

class PhoneCall {
  messages = [];
  /** The RTP that came. */
  packets = [];
  /** `receive(block)` and `transmit()` of 160 octets, and if it likes `connected()`. It may be replaced. */
  terminal = undefined;

  private cseq = 0;
  private stopClock = undefined;

  constructor(
    private phone,
    private rtp,
    dialog,
  ) {
    Object.assign(this, dialog, { port: rtp.address().port });
    rtp.on("message", (datagram) => {
      const packet = readRtpOctets(datagram);
      this.packets.push(packet);
      if (packet.payloadType === this.stream?.payloadType) this.terminal?.receive(packet.payload);
    });
    atEnd(() => (this.stopClock?.(), void rtp.close()));
  }

  /** Waits for a request with this method or a response with this status. */
  message(kind, matches = () => true) {
    return until(
      () => this.messages.find((message) => message.kind === String(kind) && matches(message)),
      () => `${kind}, after ${this.messages.map((message) => message.kind)}`,
    );
  }

  /** Sends an INVITE or a re-INVITE, and gives its final response, which it acknowledges. */
  async invite(codecs, headers = []) {
    const cseq = ++this.cseq;
    const branch = this.request("INVITE", cseq, headers, describeMedia(this.port, codecs, cseq));
    const isFinal = (message) => message.kind >= 200 && message.get("CSeq") === `${cseq} INVITE`;
    const response = await until(() => this.messages.find(isFinal), "a final response");
    this.to = response.get("To");
    this.request("ACK", cseq, [], "", response.kind === "200" ? undefined : branch);
    if (response.kind === "200") this.startRtp(response, response.codecs[0]);
    return response;
  }

  /** Responds to the gateway's INVITE. With `codec` it is an answer, and RTP starts. */
  respond(status, { codec, headers = [], body } = {}) {
    const [invite] = this.messages;
    const payloadType = codec && invite.payloadTypeOf(codec);
    const sdp = codec && describeMedia(this.port, [codec]).replaceAll(/(?<=AVP |rtpmap:)\d+/g, payloadType);
    this.reply(invite, status, headers, body ?? sdp);
    if (codec && status === 200) this.startRtp(invite, codec);
  }

  async hangUp() {
    const cseq = ++this.cseq;
    this.request("BYE", cseq);
    await this.message(200, (message) => message.get("CSeq") === `${cseq} BYE`);
    this.stopClock?.();
  }

  cancel() {
    this.request("CANCEL", this.cseq, [], "", this.inviteBranch);
  }

  /** Sends to the port in `message`, on one clock however often it is called. */
  startRtp(message, codec, { connected = true } = {}) {
    this.stream = { port: message.port, payloadType: message.payloadTypeOf(codec) };
    if (connected) this.terminal?.connected?.();
    this.stopClock ??= everyBlock((n) => {
      const { port, payloadType } = this.stream;
      const payload = this.terminal?.transmit();
      if (!payload) return;
      const header = { payloadType, sequence: n, timestamp: 160 * n, ssrc: 5 };
      this.rtp.send(rtpOctets(header, payload), port, "127.0.0.1");
    });
  }

  receive(message) {
    this.messages.push(message);
    if (message.kind === "CANCEL") this.respond(487);
    if (message.kind !== "BYE" && message.kind !== "CANCEL") return;
    this.reply(message, 200);
    this.stopClock?.();
  }

  private reply(request, status, headers = [], body = "") {
    const copied = ["Via", "From", "Call-ID", "CSeq"].map((name) => `${name}: ${request.get(name)}`);
    this.phone.send([`SIP/2.0 ${status} Phrase`, ...copied, `To: ${this.from}`, ...headers], body);
  }

  private request(method, cseq, headers = [], body = "", branch = `z9hG4bKphone${++serial}`) {
    if (method === "INVITE") this.inviteBranch = branch;
    const fields = [
      `Via: SIP/2.0/UDP ${this.phone.here};branch=${branch}`,
      ...[`From: ${this.from}`, `To: ${this.to}`, `Call-ID: ${this.callId}`, `CSeq: ${cseq} ${method}`],
    ];
    this.phone.send([`${method} ${this.uri} SIP/2.0`, ...fields, "Max-Forwards: 70", ...headers], body);
    return branch;
  }
}

/** Set `gatewayPort` before it places a call. */
export async function openPhone(address = "127.0.0.1") {
  const socket = await openUdp(0, address);
  atEnd(() => void socket.close());
  const calls = new Map();
  const awaited = new Map();
  const here = `${address}:${socket.address().port}`;
  const phone = {
    here,
    peer: `udp:${here}`,
    gatewayPort: undefined,
    send(lines, body) {
      const content = body ? ["Content-Type: application/sdp"] : [];
      const all = [
        ...lines,
        `Contact: <sip:${here}>`,
        ...content,
        `Content-Length: ${body.length}`,
        "",
        body,
      ];
      socket.send(all.join("\r\n"), phone.gatewayPort, "127.0.0.1");
    },
    /** A call that has yet to `invite`. */
    async call(called, { calling = "555", terminal } = {}) {
      const uri = `sip:${called}@127.0.0.1`;
      const dialog = {
        uri,
        callId: `phone${++serial}`,
        from: `<sip:${calling}@${here}>;tag=phone`,
        to: `<${uri}>`,
      };
      const call = new PhoneCall(phone, await openUdp(), { ...dialog, calling, terminal });
      calls.set(call.callId, call);
      return call;
    },
    /** The call that the gateway is going to make to `called`. */
    async expect(called, terminal) {
      const call = new PhoneCall(phone, await openUdp(), { terminal });
      awaited.set(called, call);
      return call;
    },
  };
  socket.on("message", (datagram, source) => {
    const message = read(datagram.toString("latin1"));
    const callId = message.get("Call-ID");
    const call = calls.get(callId) ?? awaited.get(/^INVITE sip:([^@]*)/.exec(message.line)?.[1]);
    if (call && !calls.has(callId)) {
      phone.gatewayPort = source.port;
      const dialog = {
        uri: "sip:127.0.0.1",
        from: `${message.get("To")};tag=phone`,
        to: message.get("From"),
      };
      calls.set(callId, Object.assign(call, dialog, { callId }));
    }
    call?.receive(message);
  });
  return phone;
}
