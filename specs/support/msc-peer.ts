/** An MSC and its media gateway for tests, on real sockets. It shares only the socket with the gateway. */

import { rmSync } from "node:fs";
import { listenSeqpacket } from "../../src/signalling/mncc/seqpacket.js";
import { atEnd } from "./iwf.js";
import { bearerFields, helloOctets, mnccOctets, readMncc, sdpFor } from "./mncc-octets.js";
import { NaiveMobile } from "./naive-mobile.js";
import { everyBlock, openUdp, readRtpOctets, rtpOctets } from "./rtp-peer.js";
import { until } from "./until.js";

/** From CONNECT to its acknowledgement, as recorded. */
const EXCHANGE_BLOCKS = 9;
const NOISY_BLOCKS = 5;
let callref = 0x80000000;

class PeerCall {
  /** What the gateway sent for this call on MNCC, and on RTP with its source `port`. */
  messages = [];
  downlink = [];
  /** The gateway's RTP port. */
  remotePort = undefined;
  /** Set once the call is over. */
  cause = undefined;
  blocks = 0;

  private stopClock = () => undefined;
  private acknowledgeAt = -1;
  private noisyUntil = 0;
  private held = [];

  constructor(
    private msc,
    readonly socket,
    readonly callref,
    private options,
  ) {
    const { mobile, calling, payloadType, rtp } = options;
    /** `header` is that of the next uplink packet, and a test may change it. */
    const header = { payloadType, sequence: 1000, timestamp: 8000, ssrc: callref, ...rtp };
    Object.assign(this, { mobile, calling, header });
    socket.on("message", (datagram, { port }) => {
      const packet = { ...readRtpOctets(datagram), port };
      this.downlink.push(packet);
      if (port === this.remotePort && packet.payloadType === payloadType) mobile.receive(packet.payload);
    });
  }

  get types() {
    return this.messages.map(({ type }) => type);
  }

  /** Waits for a message from the gateway. */
  message(type) {
    return until(
      () => this.messages.find((message) => message.type === type),
      () => `${type}, after ${this.types}`,
    );
  }

  /** Waits for the call's end, and gives its cause. */
  ended() {
    return until(
      () => this.cause,
      () => `the call's end, after ${this.types}`,
    );
  }

  send(type, fields) {
    this.msc.send(mnccOctets(type, this.callref, fields, this.msc.size));
  }

  hangUp(cause = 16) {
    this.send("DISC_IND", { cause });
    return this.ended();
  }

  receive(message) {
    this.messages.push(message);
    if (this.cause !== undefined || this.options.manual) return;
    const { port } = this.socket.address();
    const { payloadType } = this.options;
    if (message.type === "SETUP_REQ") {
      this.send("CALL_CONF_IND", { bearer: this.options.confirms });
      this.send("ALERT_IND");
    }
    if (message.type === "SETUP_COMPL_REQ") {
      this.noisyUntil = this.blocks + NOISY_BLOCKS;
      this.mobile.connected?.();
    }
    if (message.type === (this.types[0] === "SETUP_REQ" ? "RTP_CREATE" : "CALL_PROC_REQ"))
      this.send("RTP_CREATE", { port, payloadType, sdp: sdpFor(port, payloadType) });
    if (message.type === "RTP_CONNECT") {
      this.remotePort = message.port;
      this.socket.send(Buffer.of(0x23), message.port, "127.0.0.1");
      this.stopClock = everyBlock(() => this.tick());
      if (this.types[0] === "SETUP_REQ" && this.options.answers !== false) this.send("SETUP_CNF");
    }
    if (message.type === "ALERT_REQ" || message.type === "SETUP_RSP")
      this.noisyUntil = this.blocks + NOISY_BLOCKS;
    if (message.type === "SETUP_RSP") this.acknowledgeAt = this.blocks + EXCHANGE_BLOCKS;
    if (message.type === "DISC_REQ") this.send("REL_IND", { cause: message.cause });
    if (message.type === "REL_REQ") this.send("REL_CNF", { cause: message.cause });
    if (["DISC_REQ", "REL_REQ", "REJ_REQ"].includes(message.type)) this.end(message.cause);
  }

  end(cause) {
    if (this.cause !== undefined) return;
    this.cause = cause;
    this.stopClock();
    this.socket.close();
  }

  private tick() {
    const { mobile, halfRate, noise, network } = this.options;
    if (this.blocks === this.acknowledgeAt) {
      this.send("SETUP_COMPL_IND");
      this.noisyUntil = this.blocks + NOISY_BLOCKS;
      mobile.connected?.();
    }
    if (noise) mobile.noise = this.blocks < this.noisyUntil ? noise : 0;
    this.held.push(...network(rtpOctets(this.header, mobile.transmit()), this.blocks++, this));
    this.header.sequence++;
    this.header.timestamp += 160;
    if (halfRate && this.blocks % 2 === 1) return;
    for (const datagram of this.held.splice(0)) this.socket.send(datagram, this.remotePort, "127.0.0.1");
  }
}

export class MscPeer {
  /** Everything that the gateway sent. */
  messages = [];
  connections = 0;

  private calls = new Map();
  private expected = new Map();
  private app;
  private server;

  /** `hello` is the first datagram, and `size` that of the messages after it. */
  constructor(
    private path,
    { size = 1896, hello = helloOctets({ size }) } = {},
  ) {
    this.size = size;
    this.server = listenSeqpacket(path, (socket) => {
      this.connections++;
      this.app?.close();
      this.app = socket;
      socket.onMessage = (datagram) => {
        const message = readMncc(datagram);
        this.messages.push(message);
        const paged = message.type === "SETUP_REQ" && this.expected.get(message.called)?.shift();
        if (paged) this.calls.set((paged.callref = message.callref), paged);
        this.calls.get(message.callref)?.receive(message);
      };
      socket.send(hello);
    });
    atEnd(() => this.close());
  }

  send(datagram) {
    this.app.send(datagram);
  }

  /**
   * Sends SETUP_IND, and plays the MSC's part of the call unless it is `manual`. The options:
   * - `mobile`: `receive(block)` and `transmit()` of 160 octets, and if it likes `connected()`.
   * - `bearer`: raw fields, over those that the mobile's `rate` and `format` give. `setup` is spread last.
   * - `halfRate` sends pairs. `noise` is set on the mobile around ALERTING and CONNECT.
   * - `rtp`: the first header. `network(datagram, index, call)` gives the datagrams to send in its place.
   */
  async dial(called, { bearer, setup, ...options } = {}) {
    const call = await this.open(options);
    const { mobile, calling, socket, header } = call;
    call.send("SETUP_IND", {
      bearer: { ...bearerFields(mobile.rate, mobile.format), ...bearer },
      called,
      calling,
      imsi: `00101000000${calling}`,
      sdp: sdpFor(socket.address().port, header.payloadType),
      ...setup,
    });
    return call;
  }

  /**
   * Readies a mobile for one call to `number`. The options are those of `dial`,
   * with `confirms` for the fields of a bearer in CALL CONFIRMED, and `answers: false` to ring for ever.
   */
  async expect(number, options = {}) {
    const call = await this.open(options);
    this.expected.set(number, [...(this.expected.get(number) ?? []), call]);
    return call;
  }

  /** A call with a reference and an RTP socket, for a test that sends its own SETUP_IND. */
  async open({ mobile = new NaiveMobile(), payloadType = 120, network = (datagram) => [datagram], ...rest }) {
    const socket = await openUdp();
    const calling = String(1000 + (++callref % 0x80000000));
    const call = new PeerCall(this, socket, callref, { mobile, calling, payloadType, network, ...rest });
    this.calls.set(callref, call);
    return call;
  }

  /** Goes as a killed MSC does, but takes its socket's file with it. */
  close() {
    if (!this.server) return;
    this.server.close();
    this.server = undefined;
    this.app?.close();
    for (const call of this.calls.values()) call.end("the MSC stopped");
    rmSync(this.path, { force: true });
  }
}
