import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readWav } from "../../codecs/wav.js";
import { resampleTo8k } from "../../src/cli/decode/resample.js";
import { run, scratchFile, sharedFiles } from "./tools.js";

const scratch = scratchFile("audio.wav");
const sox = (...args) => run("sox", ["-D", ...args.flat()]);
const TONES = "synth 0.2001 sine 980 sine 1650 sine 3000 gain -3".split(" ");

function expectAsSox(file) {
  const { sampleRate, channels } = readWav(readFileSync(file));
  expect([sampleRate, channels.length]).toEqual(
    ["-r", "-c"].map((flag) => Number(run("soxi", [flag, file]))),
  );
  channels.forEach((samples, i) => {
    const expected = sox(file, "-t", "s16", "-", "remix", String(i + 1));
    expect(Buffer.from(samples.buffer).equals(expected), `${file}, channel ${i}`).toBe(true);
  });
}

test.each([
  "-e unsigned -b 8 -c 1",
  "-e signed -b 16 -c 2",
  "-e signed -b 24 -c 3",
  "-e signed -b 32 -c 1",
  "-e float -b 32 -c 2",
  "-e float -b 64 -c 1",
  "-e a-law -c 1",
  "-e u-law -c 2",
])("sox %s", (options) => {
  sox("-n", "-r", "8000", options.split(" "), scratch, TONES);
  expectAsSox(scratch);
});

test("every shared recording reads as it does in sox", () => {
  for (const file of sharedFiles(".", ".wav")) expectAsSox(file);
});

test("a file that sox wrote to a pipe", () => {
  const { channels, warnings } = readWav(sox("-n -r 8000 -b 16 -t wav - synth 1 sine 980".split(" ")));
  expect(channels[0]).toHaveLength(8000);
  expect(warnings).toEqual([expect.stringContaining("but 16000 follow")]);
});

test.each([
  ["gsm-full-rate", "GSM 06.10"],
  ["ima-adpcm", "IMA ADPCM"],
  ["ms-adpcm", "Microsoft ADPCM"],
])("%s is refused by name", (encoding, name) => {
  sox("-n", "-r", "8000", "-c", "1", "-e", encoding, scratch, TONES);
  expect(readWav(readFileSync(scratch)).error).toContain(name);
});

test.each([11025, 44100, 48000])("a sweep that sox raised to %d comes back", (rate) => {
  sox("-n -r 8000 -b 16".split(" "), scratch, "synth 1 sine 300-3400 gain -3 fade h 0.05 1 0.05".split(" "));
  const [original] = readWav(readFileSync(scratch)).channels;
  const raised = readWav(sox(scratch, "-r", String(rate), "-t", "wav", "-"));
  const back = resampleTo8k(raised.channels[0], raised.sampleRate);
  expect(back).toHaveLength(original.length);
  expect(Math.max(...back.map((sample, i) => Math.abs(sample - original[i])))).toBeLessThan(23);
});
