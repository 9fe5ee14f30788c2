/**
 * Makes L2RCOP PDUs of a channel's characters and breaks (09.07 9.2.4.3, 9.2.4.7). A PDU is made only when
 * RLP can send it at once, so its status is never stale and the buffer is the channel alone.
 */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { writeL2rPdu, writeL2rSignal, type L2rSignal } from "../../../codecs/l2rcop.js";
import { isCharacter, SYMBOL, type Channel } from "../circuit/circuit.js";
import type { InfoSource } from "../rlp/sender.js";
import { MAX_ENCODED_OCTETS, V42bisEncoder, type V42bisParameters } from "../v42bis/index.js";
import { octetOf } from "./characters.js";

/** More than the longest PDU. */
const PDU_OCTETS = 72;

export class L2rTransmitter implements InfoSource {
  /** The SA, SB and X bits to send. */
  status = 0;
  /** Neither data nor breaks are taken from the channel. Status and acknowledgements are still sent. */
  held = false;
  /** The peer's flow control is what holds the data, for however long it likes. */
  stopped = false;
  acknowledgementsDue = 0;
  /** A character has been taken from the channel. */
  used = false;
  /** Characters that have left the channel, and are not in a PDU yet. */
  characters = 0;

  private staged = 0;
  private readonly stage = new Uint8Array(PDU_OCTETS + 3 * MAX_ENCODED_OCTETS);
  private readonly stager = { write: (octet: number): void => void (this.stage[this.staged++] = octet) };
  private encoder: V42bisEncoder | undefined;
  private unflushed = false;
  private sentStatus = -1;
  /** It is sent when the stage is empty. */
  private signal: L2rSignal | undefined;
  /** Breaks that have been sent, though they are still in the channel. */
  private breaksAhead = 0;

  constructor(
    private readonly channel: Channel,
    private readonly format: CharacterFormat,
  ) {}

  /** Nothing that has left the channel is still here. */
  get empty(): boolean {
    return this.staged === 0 && !this.unflushed && !this.signal;
  }

  compress(parameters: V42bisParameters | undefined): void {
    this.encoder = parameters && new V42bisEncoder(parameters, this.stager);
  }

  /** After a link reset the peer has forgotten our status and our dictionary. */
  restart(): void {
    this.sentStatus = -1;
    this.encoder?.reset();
  }

  fill(info: Uint8Array): number {
    if (!this.signal) this.gather(info.length - 1);
    if (this.signal && this.staged === 0) {
      writeL2rSignal(info, this.status, this.signal);
      // Both a break and its acknowledgement start that direction's dictionary afresh.
      this.encoder?.reset();
      this.signal = undefined;
      this.sentStatus = this.status;
      return 0;
    }
    const offered = this.held && !this.signal ? 0 : this.staged;
    if (offered === 0 && this.status === this.sentStatus) return -1;
    const count = writeL2rPdu(info, this.status, this.stage, offered);
    this.stage.copyWithin(0, count, this.staged);
    this.staged -= count;
    this.sentStatus = this.status;
    // A compressed PDU stands for all that was taken since the last one, which is right to within a PDU.
    const characters = this.encoder && count > 0 ? Math.max(this.characters, 1) : count;
    this.characters = Math.max(this.characters - characters, 0);
    return characters;
  }

  private gather(wanted: number): void {
    const { channel } = this;
    if (this.acknowledgementsDue > 0) {
      this.acknowledgementsDue--;
      this.signal = "breakAcknowledge";
    } else if (this.stopped && channel.breaks > this.breaksAhead) {
      // A break keeps its place in data that flows, but does not wait behind data that has been stopped.
      this.breaksAhead++;
      this.signal = "break";
    }
    while (!this.held && !this.signal && this.staged < wanted && channel.available > 0)
      this.take(channel.read());
    // A flush costs octets, so it is made only when there is room to spare or a signal follows.
    if (this.unflushed && (this.signal || (!this.held && this.staged < wanted))) {
      this.encoder?.flush();
      this.unflushed = false;
    }
  }

  private take(symbol: number): void {
    if (isCharacter(symbol)) {
      (this.encoder ?? this.stager).write(octetOf(this.format, symbol));
      this.unflushed = this.encoder !== undefined;
      this.used = true;
      this.characters++;
    } else if (symbol === SYMBOL.breakStart) {
      if (this.breaksAhead > 0) this.breaksAhead--;
      else this.signal = "break";
    }
  }
}
