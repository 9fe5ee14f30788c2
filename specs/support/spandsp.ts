// spandsp as an outside peer, through Debian's libspandsp2. Loading this file fails if that is missing.
import koffi from "koffi";

const library = koffi.load("libspandsp.so.2");

const GetValue = koffi.pointer(koffi.proto("int", ["void *"]));
const PutValue = koffi.pointer(koffi.proto("void", ["void *", "int"]));
const POINTER = "void *";
const AUDIO = [POINTER, "int16_t *", "int"];

const fskTxInit = library.func("fsk_tx_init", POINTER, [POINTER, POINTER, GetValue, POINTER]);
const fskRxInit = library.func("fsk_rx_init", POINTER, [POINTER, POINTER, "int", PutValue, POINTER]);
const fskTx = library.func("fsk_tx", "int", AUDIO);
const fskRx = library.func("fsk_rx", "int", AUDIO);
const fskRxCutoff = library.func("fsk_rx_signal_cutoff", "void", [POINTER, "float"]);
const FORMAT = [POINTER, "int", "int", "int", "int"];
const asyncTxInit = library.func("async_tx_init", POINTER, [...FORMAT, GetValue, POINTER]);
const asyncRxInit = library.func("async_rx_init", POINTER, [...FORMAT, PutValue, POINTER]);
const asyncTxGetBit = library.func("async_tx_get_bit", "int", [POINTER]);
const asyncRxPutBit = library.func("async_rx_put_bit", "void", [POINTER, "int"]);
const tonesTxInit = library.func("modem_connect_tones_tx_init", POINTER, [POINTER, "int"]);
const tonesRxInit = library.func("modem_connect_tones_rx_init", POINTER, [POINTER, "int", POINTER, POINTER]);
const tonesTx = library.func("modem_connect_tones_tx", "int", AUDIO);
const tonesRx = library.func("modem_connect_tones_rx", "int", AUDIO);
const tonesRxGet = library.func("modem_connect_tones_rx_get", "int", [POINTER]);
const free = (kind, state) => library.func(`${kind}_free`, "int", [POINTER])(state);

/** The values of modem_connect_tones.h. */
export const TONE = { none: 0, ANS: 2, "ANS/": 3, ANSam: 4, "ANSam/": 5, calling: 9 };

const CARRIER_DOWN = -1;
const CARRIER_UP = -2;
const FRAME_MODE_SYNC = 1;
/** Data bits, parity, stop bits, V.14. */
const FORMAT_8N1 = [8, 0, 1, 0];

// preset_fsk_specs begins with the channels of V.21 and V.23. An entry is a pointer and five ints, padded.
const PRESET_BYTES = 32n;
const presets = BigInt(koffi.address(library.symbol("preset_fsk_specs", "char")));
const PRESETS = { "V.21": { caller: 0n, answerer: 1n }, "V.23": { caller: 3n, answerer: 2n } };
const presetOf = (modulation, role) => presets + PRESETS[modulation][role] * PRESET_BYTES;

/** The tones that spandsp reports in `samples` while it listens for `wanted`. */
export function spandspTonesIn(samples, wanted) {
  const detector = tonesRxInit(null, wanted, null, null);
  const heard = new Set();
  for (let at = 0; at + 160 <= samples.length; at += 160) {
    tonesRx(detector, samples.slice(at, at + 160), 160);
    heard.add(tonesRxGet(detector));
  }
  free("modem_connect_tones_rx", detector);
  heard.delete(TONE.none);
  return [...heard];
}

/** In samples. spandsp has no FSK handshake, so the waits between its parts are ours. */
const ANSWER_TONE_LIMIT = 3.5 * 8000;
const PAUSE = 0.08 * 8000;
const CARRIER_STEADY = 0.3 * 8000;
const READY = 0.8 * 8000;

/**
 * A V.21 or V.23 modem for 8N1 characters, made of spandsp's tones, FSK and start-stop framing.
 * The answerer plays `answerTone`, then mark. The caller plays the calling tone until it hears an answer
 * tone, and mark once it hears the answerer's carrier.
 */
export class SpandspFsk {
  received: number[] = [];
  /** The answer tone that the caller recognised last. */
  toneHeard = TONE.none;

  private queue = [];
  private bitsLeft = 0;
  private sentSamples = 0;
  private toneEnd = ANSWER_TONE_LIMIT;
  private carrierSamples = -1;
  private duplexSamples = 0;
  private callbacks = [];
  private states;

  constructor(
    private role: "answerer" | "caller",
    answerTone = TONE.ANS,
    modulation: "V.21" | "V.23" = "V.21",
  ) {
    const callback = (type, body) => this.callbacks[this.callbacks.push(koffi.register(body, type)) - 1];
    if (answerTone === TONE.none) this.toneEnd = 0;
    const far = role === "caller" ? "answerer" : "caller";
    const getByte = callback(GetValue, () => this.queue.shift());
    const putByte = callback(PutValue, (_, byte) => void (byte >= 0 && this.received.push(byte)));
    const getBit = callback(GetValue, () => this.nextBit());
    const putBit = callback(PutValue, (_, bit) => this.takeBit(bit));
    this.states = {
      async_tx: asyncTxInit(null, ...FORMAT_8N1, getByte, null),
      async_rx: asyncRxInit(null, ...FORMAT_8N1, putByte, null),
      fsk_tx: fskTxInit(null, presetOf(modulation, role), getBit, null),
      fsk_rx: fskRxInit(null, presetOf(modulation, far), FRAME_MODE_SYNC, putBit, null),
      modem_connect_tones_tx: tonesTxInit(null, role === "caller" ? TONE.calling : answerTone || TONE.ANS),
      modem_connect_tones_rx: tonesRxInit(null, TONE.ANS, null, null),
    };
    // Its level meter reads the backward channel about 10 dB low.
    if (modulation === "V.23" && role === "answerer") fskRxCutoff(this.states.fsk_rx, -37);
  }

  /** Both carriers have been up for long enough, and what was written is being sent. */
  get connected(): boolean {
    return this.duplexSamples >= READY;
  }

  write(bytes: Iterable<number>): void {
    for (const byte of bytes) this.queue.push(byte);
  }

  receive(samples: Int16Array): void {
    if (this.role === "caller" && !this.hasCarrier) {
      tonesRx(this.states.modem_connect_tones_rx, samples, samples.length);
      this.toneHeard = tonesRxGet(this.states.modem_connect_tones_rx) || this.toneHeard;
    }
    fskRx(this.states.fsk_rx, samples, samples.length);
    if (this.carrierSamples >= 0) this.carrierSamples += samples.length;
  }

  transmit(samples: Int16Array): void {
    samples.fill(0);
    const answering = this.role === "answerer";
    if (answering ? this.sentSamples >= this.toneEnd + PAUSE : this.hasCarrier || this.duplexSamples > 0) {
      fskTx(this.states.fsk_tx, samples, samples.length);
      if (this.hasCarrier) this.duplexSamples += samples.length;
    } else if (answering ? this.sentSamples < this.toneEnd : this.toneHeard === TONE.none) {
      const played = tonesTx(this.states.modem_connect_tones_tx, samples, samples.length);
      if (played < samples.length) this.toneEnd = this.sentSamples + played;
    }
    this.sentSamples += samples.length;
  }

  close(): void {
    for (const [kind, state] of Object.entries(this.states)) free(kind, state);
    for (const callback of this.callbacks.splice(0)) koffi.unregister(callback);
    this.states = {};
  }

  private get hasCarrier() {
    return this.carrierSamples >= CARRIER_STEADY;
  }

  /** async_tx cannot idle, so it is asked only while there is a character to send. */
  private nextBit() {
    if (this.bitsLeft === 0) {
      if (!this.connected || this.queue.length === 0) return 1;
      this.bitsLeft = 10;
    }
    this.bitsLeft--;
    return asyncTxGetBit(this.states.async_tx);
  }

  /** spandsp's carrier detector goes by level alone and takes a V.25 tone for space, so mark must be steady. */
  private takeBit(bit) {
    if (bit === CARRIER_DOWN) this.carrierSamples = -1;
    else if (bit === CARRIER_UP) this.carrierSamples = 0;
    else if (this.hasCarrier) asyncRxPutBit(this.states.async_rx, bit);
    else if (bit === 0) this.carrierSamples = 0;
  }
}

export { SpandspFsk as SpandspV21 };
