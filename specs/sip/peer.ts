/** A scripted SIP peer on a raw UDP socket. It shares no code with the stack that it tests. */

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { pino } from "pino";
import { onTestFinished, vi } from "vitest";
import { SipEndpoint } from "../../src/signalling/sip/index.js";

const { setTimeout: realTimeout, clearTimeout: realClear } = globalThis;

export const MEDIA = { address: "127.0.0.1", port: 20000 };
export const NORMAL = { value: 16, reason: "Done." };

export const sdp = ({ port = 6000, address = "127.0.0.1", types = "8", more = [] } = {}) =>
  ["v=0", "o=- 1 1 IN IP4 127.0.0.1", "s=-", `c=IN IP4 ${address}`, "t=0 0"]
    .concat(`m=audio ${port} RTP/AVP ${types}`, more, "")
    .join("\r\n");

function read(text) {
  const [head, ...rest] = text.split("\r\n\r\n");
  const [line, ...fields] = head.split("\r\n");
  const all = (name) => fields.filter((f) => f.startsWith(`${name}: `)).map((f) => f.slice(name.length + 2));
  const get = (name) => all(name)[0];
  const kind = line.startsWith("SIP/") ? line.split(" ")[1] : line.split(" ")[0];
  return {
    text,
    line,
    kind,
    all,
    get,
    body: rest.join("\r\n\r\n"),
    branch: /branch=([^;]+)/.exec(get("Via"))?.[1],
  };
}

function write(line, fields, body = "", type = "application/sdp") {
  const content = body ? [`Content-Type: ${type}`] : [];
  return [line, ...fields, ...content, `Content-Length: ${body.length}`, "", body].join("\r\n");
}

export async function openPeer(target, host = "127.0.0.1") {
  const socket = createSocket(host.includes(":") ? "udp6" : "udp4");
  socket.bind(0, host);
  await once(socket, "listening");
  const { port } = socket.address();
  const here = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  const inbox = [];
  let arrived = () => {};
  let serial = 0;
  socket.on("message", (data) => {
    inbox.push(read(data.toString("latin1")));
    arrived();
  });

  const peer = {
    port,
    here,
    close: () => socket.close(),
    send: (text) => socket.send(Buffer.from(text, "latin1"), target, host),

    /** Takes the first message with this method or status, waiting for it in real time. */
    next: (kind, matches = () => true) =>
      new Promise((resolve, reject) => {
        const late = () => reject(new Error(`No ${kind} came, only [${inbox.map((m) => m.kind)}]`));
        const timer = realTimeout(late, 5000);
        arrived = () => {
          const at = inbox.findIndex((message) => message.kind === String(kind) && matches(message));
          if (at < 0) return;
          realClear(timer);
          arrived = () => {};
          resolve(inbox.splice(at, 1)[0]);
        };
        arrived();
      }),

    /** Returns once the stack has handled all that we sent, and we have all that it sent. */
    async settle() {
      const { callId } = peer.request("PING", { callId: `barrier${serial}` });
      await peer.next(405, (message) => message.get("Call-ID") === callId);
    },

    /** Takes the method or status of every message not yet taken. */
    async rest() {
      await peer.settle();
      return inbox.splice(0).map((message) => message.kind);
    },

    /** Runs the clock, and gives the times in seconds at which `kind` arrived. Other messages are kept. */
    async timesOf(kind, seconds) {
      const times = [];
      await peer.settle();
      for (let time = 0.5; time <= seconds; time += 0.5) {
        await vi.advanceTimersByTimeAsync(500);
        await peer.settle();
        while (inbox.some((message) => message.kind === String(kind))) {
          await peer.next(kind);
          times.push(time);
        }
      }
      return times;
    },

    async wait(seconds) {
      await peer.settle();
      await vi.advanceTimersByTimeAsync(seconds * 1000);
      await peer.settle();
    },

    reply(
      request,
      status,
      { tag = "peer", body, type, contact = `<sip:callee@${here}>`, headers = [] } = {},
    ) {
      const to = request.get("To") + (tag && !request.get("To").includes("tag=") ? `;tag=${tag}` : "");
      const copied = ["Via", "From", "Call-ID", "CSeq"].map((name) => `${name}: ${request.get(name)}`);
      const fields = [...copied, `To: ${to}`, ...(contact ? [`Contact: ${contact}`] : []), ...headers];
      peer.send(write(`SIP/2.0 ${status}${String(status).length > 3 ? "" : " Phrase"}`, fields, body, type));
    },

    /** Sends a request. The result can be spread into the options of a later one. */
    request(method, options = {}) {
      const all = {
        uri: "sip:4930100@127.0.0.1",
        from: "<sip:555@127.0.0.1>;tag=peer",
        to: "<sip:4930100@127.0.0.1>",
        callId: `call${++serial}`,
        cseq: 1,
        branch: `z9hG4bKpeer${serial}`,
        sentBy: `${here};rport`,
        contact: `<sip:caller@${here}>`,
        ...options,
      };
      const fields = [
        `Via: SIP/2.0/UDP ${all.sentBy};branch=${all.branch}`,
        `From: ${all.from}`,
        `To: ${all.to}`,
        `Call-ID: ${all.callId}`,
        `CSeq: ${all.cseq} ${method}`,
        "Max-Forwards: 70",
        ...(all.contact ? [`Contact: ${all.contact}`] : []),
        ...(all.headers ?? []),
      ];
      const text = write(`${method} ${all.uri} SIP/2.0`, fields, all.body, all.type);
      peer.send((all.edit ?? String)(text));
      return { callId: all.callId, branch: all.branch, from: all.from, uri: all.uri, text };
    },
  };
  return peer;
}

/** An endpoint and a peer on loopback, with the stack's timers under the test's control. */
export async function rig({ host = "127.0.0.1", listen = [host], onInvite, trunk: keys, ...options } = {}) {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval"] });
  const logged = [];
  const log = pino({ level: "debug" }, { write: (line) => logged.push(JSON.parse(line)) });
  const addresses = listen.map((address) => ({ transport: "udp", host: address, port: 0 }));
  const caller = { name: "pstn", peer: { transport: "udp", host, port: 5060 }, ...keys };
  const admit = onInvite && (() => ({ peer: caller, onInvite }));
  const endpoint = await SipEndpoint.open({ listen: addresses, log, admit, ...options });
  const peer = await openPeer(endpoint.addresses.at(-1).port, host);
  const errors = () => logged.filter(({ level }) => level >= 50);
  onTestFinished(async () => {
    const closed = endpoint.close();
    await vi.advanceTimersByTimeAsync(2000);
    await closed;
    peer.close();
    const timers = vi.getTimerCount();
    vi.useRealTimers();
    // Every test also proves these two.
    if (timers > 0) throw new Error(`${timers} timers outlived close()`);
    if (errors().length > 0) throw new Error(JSON.stringify(errors()));
  });

  function dial({ peer: address, codecs = ["PCMA", "PCMU"], ...request } = {}, onEvent = () => {}) {
    const events = [];
    const trunk = {
      name: "pstn",
      peer: { transport: "udp", host, port: peer.port, ...address },
      codecs: [],
      ...keys,
    };
    const defaults = {
      to: { kind: "trunk", trunk },
      called: "123",
      calling: "1001",
      media: { local: MEDIA, codecs },
    };
    const { promise: cleared, resolve } = deferred();
    const party = endpoint.dial({ ...defaults, ...request }, (event) => {
      events.push(event);
      if (event.type === "cleared") resolve(event.cause);
      onEvent(event, party);
    });
    return { party, events, cleared, types: () => events.map(({ type }) => type) };
  }

  /** An answered call. `dialog` holds the options for the peer's requests within it. */
  async function connect(answer = {}) {
    const call = dial();
    const invite = await peer.next("INVITE");
    peer.reply(invite, 200, { body: sdp(), ...answer });
    const ack = await peer.next("ACK");
    const dialog = { callId: invite.get("Call-ID"), from: ack.get("To"), to: ack.get("From") };
    call.events.length = 0;
    return { ...call, invite, ack, dialog };
  }

  return { endpoint, peer, dial, connect, logged };
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}
