/** Takes the frames of an ISDN terminal adapter. They have crossed no radio link, so nothing waits to be judged. */

import {
  E_IDLE,
  isDisconnectRequest,
  readEBits,
  readHalf,
  readStatus,
  STATUS,
  unpackHalf,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { Deframer } from "../start-stop/deframer.js";
import { BitPacker } from "../synchronous/bit-packer.js";
import { FrameSync, type FrameSink } from "../v110/frame-sync.js";
import { StatusFilter } from "../v110/status-filter.js";
import { frameMsOf, startStopLine } from "../v110/transparent-line.js";

/** One frame may be a bit error. */
const FRAMES_TO_BELIEVE = 2;
/** V.110 7.1.5: a disconnect request lasts at least this long. */
const DISCONNECT_FRAMES = 3;

export class AdapterReceiver implements FrameSink {
  /** E1 to E3 have shown the expected rate. E4 to E7 are disregarded (10.2.3.5). */
  rateConfirmed = false;
  disconnectRequested = false;
  lostFrames = 0;
  readonly sync: FrameSync;
  readonly sa: StatusFilter;
  readonly sb: StatusFilter;
  readonly x: StatusFilter;

  private readonly user: Deframer | BitPacker;
  private readonly frameMs: number;
  private wasOn = false;
  private disconnectFrames = 0;

  constructor(
    private readonly rate: TransparentRate,
    end: CircuitEnd,
  ) {
    this.frameMs = frameMsOf(rate);
    const ms = FRAMES_TO_BELIEVE * this.frameMs;
    this.sa = new StatusFilter(STATUS.sa, ms, ms);
    this.sb = new StatusFilter(STATUS.sb, ms, ms);
    this.x = new StatusFilter(STATUS.x, ms, ms);
    this.sync = new FrameSync(rate.intermediate, this);
    this.user = end.synchronous
      ? new BitPacker(end.fromParty)
      : new Deframer(startStopLine(rate, end.format), end.fromParty);
  }

  frame(frame: Uint8Array, aligned: boolean): void {
    const { rate, user } = this;
    if (this.disconnectRequested) return;
    const eBits = readEBits(frame) & 7;
    this.rateConfirmed ||= aligned && eBits === rate.eBits;
    // An adapter may name no rate before it has data to send.
    const fits = this.rateConfirmed || eBits === E_IDLE;
    const request = aligned && isDisconnectRequest(frame);
    this.disconnectFrames = request ? this.disconnectFrames + 1 : 0;
    this.disconnectRequested = this.wasOn && this.disconnectFrames === DISCONNECT_FRAMES;
    // V.110 7.1.5: without frame synchronisation the data is ones.
    if (request || !fits || !this.sync.synchronised) {
      this.skip();
      return;
    }
    if (aligned) {
      const status = readStatus(frame);
      this.sa.step(status, this.frameMs);
      this.sb.step(status, this.frameMs);
      this.x.step(status, this.frameMs);
      this.wasOn ||= this.sa.on;
    }
    user.putBits(unpackHalf(readHalf(frame, 0), rate), rate.halfBits);
    user.putBits(unpackHalf(readHalf(frame, 1), rate), rate.halfBits);
  }

  erasure(): void {
    this.lostFrames++;
    this.skip();
  }

  /** The stream has ended. */
  finish(): void {
    if (this.user instanceof BitPacker) this.user.flush();
    else this.user.reset();
  }

  private skip(): void {
    if (this.user instanceof BitPacker) this.user.fill(2 * this.rate.halfBits);
    else this.user.reset();
  }
}
