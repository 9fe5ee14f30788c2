/** Writes SIPp scenarios, and keeps the dialog's state for them. */

import { sippScenario } from "./sipp.js";

const PAYLOAD_TYPES = { PCMU: 0, PCMA: 8, G729: 18, CLEARMODE: 97 };
const PHRASES = { 100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK" };

/** An SDP body. By default its port is what `-key rtp PORT` gives. */
export const sdp = ({ codecs = ["CLEARMODE"], port = "[rtp]", version = 1, more = [] } = {}) =>
  [
    ...["v=0", `o=sipp 1 ${version} IN IP[local_ip_type] [media_ip]`, "s=-"],
    ...["c=IN IP[media_ip_type] [media_ip]", "t=0 0"],
    `m=audio ${port} RTP/AVP ${codecs.map((codec) => PAYLOAD_TYPES[codec]).join(" ")}`,
    ...codecs.map((codec) => `a=rtpmap:${PAYLOAD_TYPES[codec]} ${codec}/8000`),
    ...more,
  ].join("\n");

const keep = (variable, header) =>
  `<ereg regexp="[^ ].*" search_in="hdr" header="${header}:" assign_to="${variable}"/>`;

function send(lines, { headers = [], body, type = "application/sdp", attributes = "" }) {
  const content = body ? [`Content-Type: ${type}`, "Content-Length: [len]", "", body] : ["Content-Length: 0"];
  return `<send ${attributes}><![CDATA[\n${[...lines, ...headers, ...content].join("\n")}\n\n]]></send>`;
}

const CONTACT = "<sip:sipp@[local_ip]:[local_port];transport=[transport]>";
const via = (branch = "[branch]") => `SIP/2.0/[transport] [local_ip]:[local_port];branch=${branch}`;

/** Each method adds a step. Messages take the options `headers`, `body` and `type`. */
class Script {
  private steps = [];
  private cseq = 0;
  private inviteCseq = 0;

  constructor(
    private local,
    private remote,
    private uri = undefined,
    private to = uri,
  ) {}

  get xml() {
    const variables = new Set(this.steps.join().match(/(?<=assign_to=")[^"]+/g));
    return sippScenario(...this.steps, variables.size ? `<Reference variables="${[...variables]}"/>` : "");
  }

  add(xml) {
    this.steps.push(xml);
    return this;
  }

  pause(ms) {
    return this.add(`<pause milliseconds="${ms}"/>`);
  }

  /** Waits for a method or a status. `keeps` has the headers to remember, by their variables. */
  receive(kind, { keeps = {}, actions = [], attributes = "" } = {}) {
    const all = [...Object.entries(keeps).map(([variable, header]) => keep(variable, header)), ...actions];
    const what = typeof kind === "number" ? "response" : "request";
    return this.add(
      `<recv ${what}="${kind}" ${attributes}>${all.length ? `<action>${all.join("")}</action>` : ""}</recv>`,
    );
  }

  maybe(...kinds) {
    for (const kind of kinds) this.receive(kind, { attributes: 'optional="true"' });
    return this;
  }

  /** Waits for the test's `cue`. */
  cue() {
    return this.receive("CUE");
  }

  /** Waits for the INVITE that starts the call. */
  invited(actions = []) {
    const keeps = { from: "From", to: "To", via: "Via", cseq: "CSeq" };
    return this.receive("INVITE", { keeps, actions, attributes: 'rrs="true"' });
  }

  /** Responds to that INVITE. `late` is for when another request has come since. */
  respond(status, { late = false, contact = CONTACT, ...options } = {}) {
    const copied = late ? ["Via: [$via]"] : ["[last_Via:]", "[last_Record-Route:]"];
    const dialog = [`From: ${this.remote}`, `To: ${this.local}`, "Call-ID: [call_id]", "CSeq: [$cseq]"];
    const lines = [`SIP/2.0 ${status} ${PHRASES[status] ?? "Refused"}`, ...copied, ...dialog];
    const attributes = status >= 200 ? 'retrans="500"' : "";
    return this.add(send([...lines, `Contact: ${contact}`], { attributes, ...options }));
  }

  /** Responds to the last request. `tag` is for one outside a dialog. */
  reply(status, { tag = false, contact = CONTACT, ...options } = {}) {
    const to = `[last_To:]${tag ? ";tag=sipp[call_number]" : ""}`;
    const copied = ["[last_Via:]", "[last_From:]", to, "[last_Call-ID:]", "[last_CSeq:]"];
    const line = `SIP/2.0 ${status} ${PHRASES[status] ?? "Refused"}`;
    return this.add(send([line, ...copied, `Contact: ${contact}`], options));
  }

  /** A request outside a dialog. */
  start(method, { via: top = via(), contact = CONTACT, toTag, ...options } = {}) {
    this.inviteCseq = ++this.cseq;
    this.top = top.replace("[branch]", `z9hG4bK-[pid]-[call_number]-${this.cseq}`);
    return this.first(method, `<${this.to}>${toTag ? `;tag=${toTag}` : ""}`, {
      ...options,
      headers: [`Contact: ${contact}`, ...(options.headers ?? [])],
    });
  }

  invite(options) {
    return this.start("INVITE", options).maybe(100);
  }

  /** Waits for a response that makes the dialog, early or confirmed. */
  answered(status = 200, keeps = {}) {
    return this.receive(status, { keeps: { to: "To", ...keeps }, attributes: 'rrs="true"' });
  }

  /** Waits for the refusal of the INVITE, and acknowledges it. */
  refused(status) {
    this.receive(status, {
      keeps: { to: "To" },
      attributes: [401, 407].includes(status) ? 'auth="true"' : "",
    });
    return this.acknowledge();
  }

  acknowledge() {
    return this.first("ACK", this.remote, { attributes: "" });
  }

  /** A request within the dialog. */
  request(method, { contact = CONTACT, via: top = `Via: ${via()}`, ...options } = {}) {
    if (method !== "ACK") this.cseq++;
    if (method === "INVITE") this.inviteCseq = this.cseq;
    const lines = [
      ...[`${method} [next_url] SIP/2.0`, top, "[routes]", "Max-Forwards: 70"],
      ...[`From: ${this.local}`, `To: ${this.remote}`, "Call-ID: [call_id]"],
      ...[`CSeq: ${method === "ACK" ? this.inviteCseq : this.cseq} ${method}`, `Contact: ${contact}`],
    ];
    return this.add(send(lines, { attributes: method === "ACK" ? "" : 'retrans="500"', ...options }));
  }

  /** Rings, answers, and waits for the ACK. */
  answer(options = {}) {
    return this.respond(180)
      .respond(200, { body: sdp(), ...options })
      .receive("ACK");
  }

  /** Calls, waits for the answer, and acknowledges it. */
  connect(options = {}) {
    return this.invite({ body: sdp(), ...options })
      .maybe(180, 183)
      .answered()
      .request("ACK");
  }

  reinvite(options, ack) {
    return this.request("INVITE", options).maybe(100).receive(200).request("ACK", ack);
  }

  hangUp(options) {
    return this.request("BYE", options).receive(200);
  }

  hungUp() {
    return this.receive("BYE").reply(200);
  }

  private first(method, to, options) {
    const lines = [
      ...[`${method} ${this.uri} SIP/2.0`, `Via: ${this.top}`, "Max-Forwards: 70", `From: ${this.local}`],
      ...[`To: ${to}`, "Call-ID: [call_id]", `CSeq: ${this.inviteCseq} ${method}`],
    ];
    return this.add(send(lines, { attributes: 'retrans="500"', ...options }));
  }
}

/** SIPp waits for a request. */
export const callee = () => new Script("[$to];tag=sipp[call_number]", "[$from]");

/** SIPp calls the number that `-s` gives. */
export const caller = ({
  from = "<sip:555@[local_ip]:[local_port]>",
  uri = "sip:[service]@[remote_ip]:[remote_port]",
  to = uri,
} = {}) => new Script(`${from};tag=sipp[pid]-[call_number]`, "[$to]", uri, to);
