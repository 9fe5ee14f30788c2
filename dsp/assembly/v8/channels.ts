// The two channels of V.21, as V.8 uses them: with no circuit 109.

import { FskChannel } from "../fsk/channel";

function channelAt(meanHz: f64): FskChannel {
  return new FskChannel({
    bitRate: 300,
    bit: 8,
    meanHz,
    deviationHz: 100,
    cutoffHz: 330,
    taps: 48,
    glide: 12,
    maxOffsetHz: 0,
    onMs: 0,
    onAgainMs: 0,
    offMs: 0,
  });
}

const LOW = channelAt(1080);
const HIGH = channelAt(1750);

/** 3.4 and 3.6 */
export function channelOf(caller: bool): FskChannel {
  return caller ? LOW : HIGH;
}
