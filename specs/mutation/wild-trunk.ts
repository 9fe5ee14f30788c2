/** A trunk that sends what it is given, and does just enough to end the transactions that this starts. */

import { EventEmitter, once } from "node:events";
import { connect } from "node:net";

export const fieldOf = (text, name) => new RegExp(`\r\n${name}: ([^\r]*)`).exec(text)?.[1];
let requests = 0;
const copied = (text, names) => names.map((name) => `${name}: ${fieldOf(text, name)}`);

export function sipText(lines, { contentType = "application/sdp", content = "", headers = [] } = {}) {
  const described = content === "" ? [] : [...headers, `Content-Type: ${contentType}`];
  return [...lines, ...described, `Content-Length: ${content.length}`, "", content].join("\r\n");
}

export class WildTrunk extends EventEmitter {
  /** How many responses of each status came, and requests of each method. */
  seen = {};

  /** `write` takes latin1 text, and `here` is the trunk's host and port. */
  constructor(
    readonly transport,
    readonly here,
    readonly write,
  ) {
    super();
  }

  /** The lines of a request, in a new dialog unless one is given. */
  head(method, called, dialog = {}) {
    const serial = ++requests;
    const uri = `sip:${called}@127.0.0.1`;
    const {
      callId = `${this.transport}${serial}`,
      from = `"A" <sip:555@${this.here}>;tag=w`,
      to = `<${uri}>`,
    } = dialog;
    return [
      ...[
        `${method} ${uri} SIP/2.0`,
        `Via: SIP/2.0/${this.transport} ${this.here};branch=z9hG4bK${serial};rport`,
      ],
      ...[
        `From: ${from}`,
        `To: ${to}`,
        `Call-ID: ${callId}`,
        `CSeq: ${serial} ${method}`,
        "Max-Forwards: 70",
      ],
      `Contact: <sip:${this.here};transport=${this.transport}>`,
    ];
  }

  responseHead(request, status) {
    const to = fieldOf(request, "To");
    return [
      ...[`SIP/2.0 ${status} Phrase`, ...copied(request, ["Via", "From", "Call-ID", "CSeq"])],
      ...[`To: ${to}${to.includes(";tag=") ? "" : ";tag=w"}`, `Contact: <sip:${this.here}>`],
    ];
  }

  /** Resolves once the gateway has answered a request that came after all the others. */
  async barrier() {
    this.write(sipText(this.head("OPTIONS", "0", { callId: "barrier" })));
    await once(this, "barrier");
  }

  /** Gives the `calling` number, and the `callId`, `from` and `to` of a request in the answered call. */
  async call(called, sdp) {
    const calling = String(++requests);
    const dialog = { callId: `call${calling}`, from: `<sip:${calling}@${this.here}>;tag=w` };
    this.write(sipText(this.head("INVITE", called, dialog), { content: sdp }));
    const [response] = await once(this, dialog.callId);
    if (!response.startsWith("SIP/2.0 200")) throw new Error(`A valid call was refused:\n${response}`);
    return { ...dialog, calling, to: fieldOf(response, "To") };
  }

  receive(text) {
    const callId = fieldOf(text, "Call-ID");
    if (callId === "barrier") return void this.emit("barrier");
    const kind = /^(?:SIP\/2\.0 )?(\w+)/.exec(text)?.[1];
    this.seen[kind] = (this.seen[kind] ?? 0) + 1;
    if (kind === "INVITE" && this.emit("invite", text)) return;
    if (kind === "INVITE") this.write(sipText(this.responseHead(text, 486)));
    else if (["BYE", "CANCEL", "PRACK", "UPDATE"].includes(kind))
      this.write(sipText(this.responseHead(text, 200)));
    else if (kind >= 200 && fieldOf(text, "CSeq")?.endsWith("INVITE")) this.acknowledge(text, kind === "200");
  }

  private acknowledge(response, answered) {
    const [via, from, to, callId, cseq] = ["Via", "From", "To", "Call-ID", "CSeq"].map((name) =>
      fieldOf(response, name),
    );
    const lines = this.head("ACK", "0", { callId, from, to }).with(5, `CSeq: ${parseInt(cseq)} ACK`);
    this.write(sipText(answered ? lines : lines.with(1, `Via: ${via}`)));
    if (callId.startsWith("call")) this.emit(callId, response);
  }
}

export function trunkOnUdp(socket, gatewayPort) {
  const write = (text) => socket.send(Buffer.from(text, "latin1"), gatewayPort, "127.0.0.1");
  const trunk = new WildTrunk("UDP", `127.0.0.1:${socket.address().port}`, write);
  socket.setRecvBufferSize(4 << 20);
  socket.on("message", (datagram) => trunk.receive(datagram.toString("latin1")));
  return trunk;
}

export function trunkOnTcp(here, gatewayPort) {
  let socket;
  function open() {
    let pending = "";
    socket = connect(gatewayPort, "127.0.0.1").setNoDelay(true).setEncoding("latin1").unref();
    socket.on("error", () => undefined);
    socket.on("data", (text) => {
      pending += text;
      for (let head; (head = /\r\nContent-Length: (\d+)\r\n(?:.+\r\n)*\r\n/.exec(pending));) {
        const end = head.index + head[0].length + Number(head[1]);
        if (end > pending.length) return;
        trunk.receive(pending.slice(0, end).trimStart());
        pending = pending.slice(end);
      }
    });
  }
  const trunk = new WildTrunk("TCP", here, (text) => {
    if (!socket.writableCorked) process.nextTick((corked) => corked.uncork(), (socket.cork(), socket));
    socket.write(text, "latin1");
  });
  open();
  /** The barrier for mutants that can break the framing: the gateway closes once it has read to the end. */
  trunk.reconnect = async () => {
    const old = socket.end();
    open();
    if (!old.closed) await new Promise((closed) => old.once("close", closed));
  };
  return trunk;
}
