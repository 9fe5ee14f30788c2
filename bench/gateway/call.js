// A call from a mobile through the gateway: its MNCC and SIP signalling, and the stations at its ends.
import console from "node:console";
import { setTimeout as sleep } from "node:timers/promises";
import { FORMAT_8N1 } from "../../dist/codecs/character-format.js";
import { writeSdp } from "../../dist/codecs/sip/sdp.js";
import { createCircuit } from "../../dist/src/core/circuit/circuit.js";
import { parseCbst } from "../../dist/src/core/negotiation/cbst.js";
import { createStreamLeg } from "../../dist/src/core/pipeline/stream-leg.js";
import { assignChannel } from "../../dist/src/sim/assignment.js";
import { Station } from "./station.js";

/** Routed to a TCP host that echoes. */
export const HOST_NUMBER = "2323";
const CLEARMODE = { codec: "CLEARMODE", payloadType: 120 };
const NORMAL_CLEARING = 16;
const CLOCK_PPM = 50;
const CONNECT_WAIT_S = 90;
/** The buffers on the way hold 40 s of 2400 bit/s. */
const DELIVERY_WAIT_S = 90;

const isdn = (flowControl) => ({ kind: "isdn", userRate: 9600, flowControl });
const modem = (modulation, userRate, more) => ({
  kind: "modem",
  role: "answerer",
  modulation,
  userRate,
  ...more,
});
const V42 = { errorControl: true };

/** `bearer` is as in AT+CBST, and `bytes` is what the slower line carries in a second. */
export const KINDS = {
  v110: { title: "Non-transparent 9600 to V.110", bearer: "71,0,1", far: isdn(true), bytes: 960 },
  v22bis: {
    title: "Non-transparent to V.22bis with V.42",
    bearer: "4,0,1",
    far: modem("V.22bis", 2400, V42),
    bytes: 275,
  },
  v32: {
    title: "Non-transparent 9600 to V.32 with V.42",
    bearer: "7,0,1",
    far: modem("V.32", 9600, V42),
    bytes: 1100,
  },
  v42bis: {
    title: "The same with V.42bis",
    bearer: "7,0,1",
    far: modem("V.32", 9600, { ...V42, compression: true }),
    bytes: 1100,
  },
  host: { title: "Non-transparent 9600 to a TCP host", bearer: "71,0,1", bytes: 1200 },
  transparent: { title: "Transparent 9600 to V.110", bearer: "71,0,0", far: isdn(false), bytes: 960 },
  "transparent-v32": {
    title: "Transparent 9600 to V.32",
    bearer: "7,0,0",
    far: modem("V.32", 9600, { fixedRate: true }),
    bytes: 960,
  },
};

export class Call {
  far = undefined;
  /** The cause with which the gateway cleared or refused it. */
  cause = undefined;
  over = false;

  constructor(rig, name, callref) {
    Object.assign(this, { rig, callref, kind: KINDS[name] });
    this.called = this.kind.far ? `555${callref}` : HOST_NUMBER;
    this.bearer = parseCbst(this.kind.bearer).right;
    const circuit = createCircuit(FORMAT_8N1);
    const { mobile } = assignChannel({ bearer: this.bearer }, circuit.mobile);
    this.mobile = new Station(mobile, circuit.fixed, Math.imul(callref, 0x2c1b3c6d) >> 2);
  }

  get stations() {
    return this.far ? [this.mobile, this.far] : [this.mobile];
  }

  async setUp() {
    const { rig, callref, bearer, called, mobile } = this;
    const media = mobile.open(await rig.ports.bind(), rig.fail);
    const sdp = writeSdp({ ...media, formats: [CLEARMODE], sessionId: 0, version: 0 });
    const imsi = "001010000000001";
    rig.toGateway({ type: "SETUP_IND", callref, bearer, called, calling: "1001", imsi, sdp });
    rig.toGateway({ type: "RTP_CREATE", callref, media, payloadType: CLEARMODE.payloadType, sdp });
  }

  /** True once data can pass, or false if the gateway has cleared the call. */
  async connect() {
    const { bearer, mobile } = this;
    await this.setUp();
    const ready = () => mobile.stage.ready && (!this.far || (this.far.input.sb && this.far.input.x));
    if (!(await this.#wait(ready, CONNECT_WAIT_S)) && !this.over) throw new Error("A call did not connect");
    // Transparent data that is sent before the gateway has believed both ends' status is lost.
    if (!this.over && bearer.connectionElement === "transparent") await sleep(1000);
    return !this.over;
  }

  send(traffic) {
    for (const station of this.stations) station.traffic = traffic;
  }

  /** Waits for the last bytes, hangs up, and gives the count of those that were right and those that were not. */
  async finish() {
    const { stations } = this;
    this.send("idle");
    await this.#wait(() => stations.every(({ read, sender }) => read >= sender.written), DELIVERY_WAIT_S);
    const result = { bytes: 0, wrong: 0, dropped: this.over ? 1 : 0 };
    for (const [i, { read, wrong, sender }] of stations.entries()) {
      if (wrong > 0 || read !== sender.written) {
        const who = `${this.kind.title}, the ${i === 0 ? "mobile" : "far end"} of call ${this.callref}`;
        console.log(`${who}: read ${read} of ${sender.written} bytes, ${wrong} of them wrong`);
      }
      result.bytes += read - wrong;
      result.wrong += wrong + Math.max(0, sender.written - read);
    }
    await this.hangUp();
    return result;
  }

  async hangUp() {
    if (!this.over) this.rig.toGateway({ type: "DISC_IND", callref: this.callref, cause: NORMAL_CLEARING });
    if (!(await this.#wait(() => this.over, 30))) throw new Error("A call was not released");
  }

  onMncc({ type, media, cause }) {
    const { rig, callref, mobile } = this;
    if (type === "RTP_CONNECT" && !mobile.socket.stream)
      mobile.connect({ ...media, ...CLEARMODE }, rig.ticker, this.#ppm());
    if (type === "SETUP_RSP") {
      rig.toGateway({ type: "SETUP_COMPL_IND", callref });
      mobile.stage.start();
    }
    if (!["DISC_REQ", "REL_REQ", "REJ_REQ"].includes(type)) return;
    if (type !== "REJ_REQ")
      rig.toGateway({ type: type === "DISC_REQ" ? "REL_IND" : "REL_CNF", callref, cause });
    this.cause = cause;
    this.over = true;
    rig.calls.delete(callref);
    this.#close(mobile);
  }

  onInvite(invite) {
    const { rig, mobile } = this;
    const [format] = invite.offer;
    const circuit = createCircuit(FORMAT_8N1);
    const leg = createStreamLeg(this.kind.far, circuit.fixed, rig.dsp, (event) => {
      if (event.type !== "ended") return;
      invite.clear(event.cause);
      void sleep(0).then(leave);
    });
    const far = (this.far = new Station(leg, circuit.mobile, ~mobile.seed));
    [far.sender, mobile.sender] = [mobile, far];
    const answered = rig.ports.bind().then((sockets) => {
      invite.answerWith(far.open(sockets, rig.fail), format);
      leg.useCodec?.(format.codec);
      leg.start();
      far.connect(format, rig.ticker, this.#ppm());
      invite.answer();
    });
    let left;
    const leave = () => (left ??= answered.then(() => (this.#close(far), leg.close())));
    return (event) => void (event.type === "cleared" && leave());
  }

  /** On a full transparent line any difference of clocks would pile up as delay, so those have none. */
  #ppm() {
    return this.bearer.connectionElement === "transparent" ? 0 : CLOCK_PPM * (2 * Math.random() - 1);
  }

  #close(station) {
    this.rig.ticker.remove(station);
    station.socket.close();
  }

  async #wait(done, seconds) {
    for (let i = 0; i < 10 * seconds && !done() && !this.over; i++) await sleep(100);
    return done();
  }
}
