// spandsp's V.42 and V.22bis as outside peers, through Debian's libspandsp2.
import koffi from "koffi";

const library = koffi.load("libspandsp.so.2");
const POINTER = "void *";
const GetMessage = koffi.pointer(koffi.proto("int", [POINTER, POINTER, "int"]));
const PutMessage = koffi.pointer(koffi.proto("void", [POINTER, POINTER, "int"]));
const GetBit = koffi.pointer(koffi.proto("int", [POINTER]));
const PutValue = koffi.pointer(koffi.proto("void", [POINTER, "int"]));

const init = library.func("v42_init", POINTER, [POINTER, "int", "int", GetMessage, PutMessage, POINTER]);
const onStatus = library.func("v42_set_status_callback", "void", [POINTER, PutValue, POINTER]);
const restart = library.func("v42_restart", "void", [POINTER]);
const stop = library.func("v42_stop", "void", [POINTER]);
const setBusy = library.func("v42_set_local_busy_status", "int", [POINTER, "int"]);
const txBit = library.func("v42_tx_bit", "int", [POINTER]);
const rxBit = library.func("v42_rx_bit", "void", [POINTER, "int"]);
const free = library.func("v42_free", "void", [POINTER]);

const MODEM_ARGUMENTS = [POINTER, "int", "int", "int", GetBit, POINTER, PutValue, POINTER];
const modemInit = library.func("v22bis_init", POINTER, MODEM_ARGUMENTS);
const modemTx = library.func("v22bis_tx", "int", [POINTER, "int16_t *", "int"]);
const modemRx = library.func("v22bis_rx", "int", [POINTER, "int16_t *", "int"]);
const modemFree = library.func("v22bis_free", "int", [POINTER]);

/** SIG_STATUS_LINK_CONNECTED and SIG_STATUS_LINK_DISCONNECTED of async.h. */
const STATUS = { [-14]: "connected", [-15]: "disconnected" };

/** Offsets in the state of private/v42.h. No function sets what its XID says of V.42bis. */
const CONFIG = { directions: 18, codewords: 20, maxString: 24 };

/**
 * An end for `bitPipe`. Its timers count bits as if the line had 28,800 bit/s. With `dictionary` it negotiates
 * V.42bis, and leaves the compression to its user.
 */
export class SpandspV42 {
  received: number[] = [];
  status = "starting";

  private queue = [];
  private callbacks = [];
  private state;

  constructor(role: "answerer" | "caller", { detection = true, dictionary = undefined } = {}) {
    const get = (_, octets, most) => {
      const taken = this.queue.splice(0, most);
      if (taken.length > 0) koffi.encode(octets, "uint8_t", taken, taken.length);
      return taken.length;
    };
    const put = (_, octets, length) => {
      if (length > 0) this.received.push(...koffi.decode(octets, "uint8_t", length));
    };
    const status = (_, code) => void (this.status = STATUS[code] ?? this.status);
    this.callbacks = [koffi.register(get, GetMessage), koffi.register(put, PutMessage)];
    this.state = init(null, Number(role === "caller"), Number(detection), ...this.callbacks, null);
    this.callbacks.push(koffi.register(status, PutValue));
    onStatus(this.state, this.callbacks[2], null);
    if (dictionary) {
      koffi.encode(this.state, CONFIG.directions, "uint8_t", 3);
      for (const name of ["codewords", "maxString"])
        koffi.encode(this.state, CONFIG[name], "int", dictionary[name]);
    }
    restart(this.state);
  }

  write(octets): void {
    this.queue = [...this.queue, ...octets];
  }

  setBusy(busy: boolean): void {
    setBusy(this.state, Number(busy));
  }

  disconnect(): void {
    stop(this.state);
  }

  getBits(count: number): number {
    let bits = 0;
    for (let i = 0; i < count; i++) bits |= (txBit(this.state) & 1) << i;
    return bits;
  }

  putBits(bits: number, count: number): void {
    for (let i = 0; i < count; i++) rxBit(this.state, (bits >> i) & 1);
  }

  tick(): void {}

  close(): void {
    free(this.state);
    for (const callback of this.callbacks) koffi.unregister(callback);
  }
}

/** spandsp's V.22bis under anything that has `getBits` and `putBits`. */
export class SpandspV22bis {
  private callbacks;
  private state;

  constructor(role: "answerer" | "caller", above, rate = 2400) {
    const get = koffi.register(() => above.getBits(1), GetBit);
    const put = koffi.register((_, bit) => void (bit >= 0 && above.putBits(bit, 1)), PutValue);
    this.callbacks = [get, put];
    this.state = modemInit(null, rate, 0, Number(role === "caller"), get, null, put, null);
  }

  transmit(samples: Int16Array): void {
    modemTx(this.state, samples, samples.length);
  }

  receive(samples: Int16Array, count: number): void {
    modemRx(this.state, samples, count);
  }

  close(): void {
    modemFree(this.state);
    for (const callback of this.callbacks) koffi.unregister(callback);
  }
}
