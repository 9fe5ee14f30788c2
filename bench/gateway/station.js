// One end of a call: a mobile, a modem or an ISDN adapter on RTP, whose terminal writes a known stream and checks one.
import { performance } from "node:perf_hooks";
import { RtpSocket } from "../../dist/src/media/rtp-socket.js";

/** More than any line takes in a block. */
const WRITE_AHEAD = 64;
/** A keystroke in this many blocks, which is long enough for each to count as a burst of its own. */
const TYPING_BLOCKS = 15;
/** Packets remembered for the delay: ten seconds. */
const REMEMBERED = 512;

/** Random bytes, which no compression shortens. */
function byteAt(seed, index) {
  const mixed = Math.imul(seed + index, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 24;
}

export class Station {
  written = 0;
  read = 0;
  wrong = 0;
  /** "idle", "saturated" or "typing". */
  traffic = "idle";
  /** Whose bytes it expects. */
  sender = this;
  /**
   * Gets the milliseconds from each packet's leaving the sender to its characters' arriving here, and how many of
   * those are the sender's doing: on a full line, all that follows a late packet waits behind it.
   */
  onDelay = undefined;
  mirror = undefined;
  socket = undefined;

  #blockMs = 20;
  #blocks = 0;
  /** For each packet: when it left, and how many characters had gone in full with it. */
  #sentAt = new Float64Array(REMEMBERED);
  #sentCount = new Int32Array(REMEMBERED);
  /** How much less late it was than the latest so far. */
  #aheadMs = new Float32Array(REMEMBERED);
  #worstLateMs = 0;
  #packets = 0;
  #packetRead = 0;

  /** `stage` works on one end of a circuit, and `terminal` is the other. */
  constructor(stage, terminal, seed) {
    this.stage = stage;
    this.input = terminal.toParty;
    this.output = terminal.fromParty;
    this.seed = seed;
    const { output } = this;
    output.established = output.sa = output.sb = output.x = output.pausable = true;
  }

  open({ rtp, rtcp }, onFault) {
    this.socket = new RtpSocket(rtp, this.stage, onFault, rtcp);
    this.socket.tap = (direction, packet, local) => {
      if (direction === "in") return this.#check();
      this.mirror?.send(packet);
      if (local === this.socket.local) this.#remember();
    };
    return this.socket.local;
  }

  /** Its clock is off by `ppm`. */
  connect(remote, ticker, ppm) {
    this.#blockMs = 20 * (1 + ppm / 1e6);
    this.socket.connect(remote);
    // Real peers are not in step with each other.
    this.socket.stream.deadline = performance.now() + 20 * Math.random();
    ticker.add(this);
  }

  poll(now) {
    const { socket, output } = this;
    socket.receive(now);
    this.mirror?.socket.read(now);
    this.#check();
    // Enough for every block that is due, so that a late tick leaves no pause.
    const ahead = Math.min(WRITE_AHEAD * (1 + (now - socket.stream.deadline) / 20), 2048);
    if (this.traffic === "saturated") while (output.length < ahead) this.#write();
    else if (this.traffic === "typing" && ++this.#blocks % TYPING_BLOCKS === 0) this.#write();
    const { stream } = socket;
    const { deadline, sent } = stream;
    socket.poll(now);
    // The stream would follow the gateway's clock, but a real peer keeps its own.
    return (stream.deadline =
      (now - deadline > 1000 ? now : deadline) + (stream.sent - sent) * this.#blockMs);
  }

  #write() {
    this.output.write(byteAt(this.seed, this.written++));
  }

  #remember() {
    const now = performance.now();
    const lateMs = now - this.socket.stream.deadline;
    this.#worstLateMs = this.traffic === "saturated" ? Math.max(this.#worstLateMs, lateMs) : lateMs;
    if (!this.onDelay) return;
    const at = this.#packets++ % REMEMBERED;
    this.#sentAt[at] = now;
    this.#aheadMs[at] = this.#worstLateMs - lateMs;
    // On a full line the last character that was begun ends in the next packet.
    this.#sentCount[at] = this.output.delivered - (this.traffic === "typing" ? 0 : 1);
  }

  #check() {
    const { input, sender } = this;
    if (input.length === 0) return;
    if (this.onDelay) this.#timeNextCharacter();
    while (input.length > 0) if (input.read() !== byteAt(sender.seed, this.read++)) this.wrong++;
  }

  #timeNextCharacter() {
    const { sender } = this;
    let packet = Math.max(this.#packetRead, sender.#packets - REMEMBERED);
    while (packet < sender.#packets && sender.#sentCount[packet % REMEMBERED] <= this.read) packet++;
    this.#packetRead = packet;
    // What was sent before the timing began has no time.
    if (packet > 0 && packet < sender.#packets)
      this.onDelay(
        this.socket.stream.heardAt - sender.#sentAt[packet % REMEMBERED],
        sender.#aheadMs[packet % REMEMBERED],
      );
  }
}
