// spandsp's V.22 and V.22bis as one end of a `Link`, through Debian's libspandsp2.
import koffi from "koffi";
import { Bits } from "../v22/link.js";

const library = koffi.load("libspandsp.so.2");

const POINTER = "void *";
const GetBit = koffi.pointer(koffi.proto("int", [POINTER]));
const PutBit = koffi.pointer(koffi.proto("void", [POINTER, "int"]));
const SETTINGS = ["int", "int", "int"];
const init = library.func("v22bis_init", POINTER, [POINTER, ...SETTINGS, GetBit, POINTER, PutBit, POINTER]);
const tx = library.func("v22bis_tx", "int", [POINTER, "int16_t *", "int"]);
const rx = library.func("v22bis_rx", "int", [POINTER, "int16_t *", "int"]);
const currentRate = library.func("v22bis_get_current_bit_rate", "int", [POINTER]);
const requestRetrain = library.func("v22bis_request_retrain", "int", [POINTER, "int"]);
const free = library.func("v22bis_free", "int", [POINTER]);

const CARRIER_DOWN = -1;
const GUARD_TONES = [0, 550, 1800];

export class SpandspV22 {
  bits = new Bits();
  private callbacks;
  private state;

  constructor(role, rate = 2400, guardTone = 0) {
    this.callbacks = [
      koffi.register(() => this.bits.getBits(1), GetBit),
      koffi.register((_, bit) => this.take(bit), PutBit),
    ];
    const [getBit, putBit] = this.callbacks;
    const guard = GUARD_TONES.indexOf(guardTone);
    this.state = init(null, rate, guard, role === "caller" ? 1 : 0, getBit, null, putBit, null);
  }

  get ready() {
    return this.bits.taken > 0 && this.bits.received !== "";
  }

  get rate() {
    return currentRate(this.state);
  }

  retrain() {
    if (requestRetrain(this.state, 2400) !== 0) throw new Error("spandsp refused to retrain");
  }

  transmit(samples) {
    samples.fill(0);
    tx(this.state, samples, samples.length);
  }

  receive(line, samples, own) {
    const heard = line.pass(samples, own);
    rx(this.state, heard, heard.length);
  }

  close() {
    free(this.state);
    for (const callback of this.callbacks) koffi.unregister(callback);
  }

  /** spandsp connects to a V.25 tone, and starts again when that ends. What it did until then is forgotten. */
  private take(bit) {
    if (bit >= 0) this.bits.putBits(bit, 1);
    else if (bit === CARRIER_DOWN) this.bits = new Bits();
  }
}
