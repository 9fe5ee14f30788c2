/** Unpacks L2RCOP PDUs into a channel (09.07 9.2.4.3, 9.2.4.7). It takes no more than the channel has room for. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { emptyL2rPdu, L2R_STATUS, readL2rPdu } from "../../../codecs/l2rcop.js";
import { SYMBOL, type SymbolSink } from "../circuit/circuit.js";
import { maxDecodedOctets, V42bisDecoder, type V42bisParameters } from "../v42bis/index.js";
import { characterOf } from "./characters.js";

/** More than the longest PDU. */
const PDU_OCTETS = 72;
/** L2RCOP does not say how long a break was. This is 2M + 3 bits at 300 bit/s twice over. */
const BREAK_MS = 200;
const BREAK_SYMBOLS = 2;

export interface PduSource {
  take(): Uint8Array | undefined;
}

export class L2rReceiver {
  /** The peer's SA, SB and X bits. Until it says otherwise its terminal is OFF, and it can take data. */
  status: number = L2R_STATUS.sa | L2R_STATUS.sb;
  /** A character has arrived. */
  used = false;
  /** Why the data cannot be trusted any more. Nothing is unpacked after it. */
  error: string | undefined;

  private readonly pdu = emptyL2rPdu(PDU_OCTETS);
  private readonly writer = {
    write: (octet: number): void => this.sink.write(characterOf(this.format, octet)),
  };
  private unpacked = 0;
  private decoder: V42bisDecoder | undefined;
  /** The most characters that one octet can turn into. */
  private expansion = 1;

  constructor(
    private readonly sink: SymbolSink & { readonly free: number },
    private readonly format: CharacterFormat,
    private readonly onBreak: () => void,
  ) {}

  /** All that has been taken from RLP is in the channel. */
  get empty(): boolean {
    return this.unpacked === this.pdu.count && !this.pdu.signal;
  }

  decompress(parameters: V42bisParameters | undefined): void {
    this.decoder = parameters && new V42bisDecoder(parameters, this.writer);
    this.expansion = parameters ? maxDecodedOctets(parameters) : 1;
  }

  /** After a link reset. */
  restart(): void {
    this.decoder?.reset();
  }

  pull(source: PduSource): void {
    while (this.error === undefined && this.unpack()) {
      const info = source.take();
      if (!info) return;
      this.unpacked = 0;
      if (!readL2rPdu(info, this.pdu)) this.error = "an L2R status octet points beyond the end of its frame";
      else this.status = this.pdu.status;
      this.used ||= this.pdu.count > 0;
    }
  }

  /** True once the whole PDU is in the channel. */
  private unpack(): boolean {
    const { pdu, sink, decoder } = this;
    while (this.unpacked < pdu.count) {
      if (sink.free < this.expansion) return false;
      (decoder ?? this.writer).write(pdu.characters[this.unpacked++]!);
      if (decoder?.error === undefined) continue;
      this.error = `V.42bis failed: ${decoder.error}`;
      return false;
    }
    if (!pdu.signal) return true;
    if (sink.free < BREAK_SYMBOLS) return false;
    if (pdu.signal === "break") {
      sink.write(SYMBOL.breakStart);
      sink.write(SYMBOL.breakEnd | BREAK_MS);
      this.onBreak();
    }
    pdu.signal = undefined;
    decoder?.reset();
    return true;
  }
}
