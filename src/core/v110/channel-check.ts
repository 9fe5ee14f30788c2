/** An MSC can assign another channel than the bearer says, without a word. Only the stream shows it. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { BLOCK_MS } from "../rtp/block.js";
import { ChannelRecogniser, type RecognisedChannel } from "./recogniser.js";

/** A channel may still be changing its mode when the call connects. */
const WRONG_MS = 900;

export class ChannelCheck extends ChannelRecogniser {
  private wrongMs = 0;

  /** `expected` names the bearer's channel in words. */
  constructor(
    private readonly expected: string,
    private readonly fits: (found: RecognisedChannel) => boolean,
  ) {
    super();
  }

  /** Takes the time of a block. Gives a cause once the stream has contradicted the bearer for long enough. */
  step(): Cause | undefined {
    const { found } = this;
    this.wrongMs = found && !this.fits(found) ? this.wrongMs + BLOCK_MS : 0;
    if (!found || this.wrongMs < WRONG_MS) return undefined;
    const kind = found.nonTransparent ? "non-transparent" : "transparent";
    return {
      value: CAUSE.incompatibleDestination,
      reason: `The bearer is ${this.expected}, but the frames show a ${kind} channel at ${found.userRate} bit/s.`,
    };
  }
}
