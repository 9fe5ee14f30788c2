/** Each side of a recorded call between two hardware modems, heard by our live V.42 in the other role. */

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readWav } from "../../codecs/wav.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { station } from "../support/bit-pipe.js";
import { sharedData } from "../support/shared.js";

const dsp = createDsp(await compileDsp());
const { channels } = readWav(readFileSync(sharedData("hardware/banksia-mymodem144-V32bis-14400-14400.wav")));

describe("V.42 7.2, 8.3, 8.10 with a hardware modem", () => {
  it.each([
    ["caller", "answerer", 0],
    ["answerer", "caller", 1],
  ])("detects the %s, and as the %s sets up the link that its XID allows", (theirs, role, channel) => {
    const samples = channels[channel];
    const listener = dsp.createListener({ modulation: "V.32bis", role: theirs, payloadBits: 8 });
    const ours = station(role, { rate: 14400 });
    for (let at = 0; at + 160 <= samples.length; at += 160) {
      listener.receive(samples.subarray(at, at + 160), 160, ours);
      for (let word = 0; listener.carrier && word < 12; word++) ours.getBits(24);
      ours.tick(listener.carrier);
    }
    listener.close();
    expect([ours.log(), ours.received]).toEqual([
      "V.42 link established: N401 128, window 8, 16-bit FCS, REJ, V.42bis with 2048 codewords",
      [],
    ]);
  });
});
