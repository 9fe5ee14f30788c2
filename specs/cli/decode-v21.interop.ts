import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { run } from "../recordings/tools.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { pcapOf, rtpStreamOf } from "../support/recording-files.js";
import { sharedData } from "../support/shared.js";

const RECORDINGS = ["modems", "smartlink"].flatMap((folder) =>
  JSON.parse(readFileSync(sharedData(`${folder}/manifest.json`), "utf8"))
    .recordings.filter(({ modem }) => modem === "V.21")
    .map(({ file, payload }) => ({
      path: `${folder}/${file}`,
      role: /ch1|caller/.test(file) ? "caller" : "answerer",
      payload,
    })),
);

const sox = (path, ...output) =>
  run("sox", ["-t", "al", "-r", "8000", "-c", "1", sharedData(path), ...output]);

async function decoded(file, ...options) {
  const { code, stdout, stderr } = await iwf("decode", file, "--signal", "v21", ...options);
  expect(code, stderr).toBe(0);
  return stdout.toString("latin1");
}

describe.concurrent.each(RECORDINGS)("V.21 3: iwf decode gives exactly the payload of $path", (recording) => {
  const { path, role, payload } = recording;

  test("as recorded", async () => {
    expect(await decoded(sharedData(path), "--from", role)).toBe(payload);
  });

  test("as WAV at 44.1 kHz, with the sender not named", async () => {
    const file = writeScratch("call.wav", "");
    sox(path, "-r", "44100", "-b", "16", file);
    expect(await decoded(file)).toBe(payload);
  });

  test("as µ-law RTP in a pcap", async () => {
    const stream = rtpStreamOf(sox(path, "-t", "ul", "-"), 0, 5000, 6000);
    expect(await decoded(writeScratch("call.pcap", pcapOf(stream)))).toBe(payload);
  });
});

describe.concurrent("a pcap with both directions", () => {
  const senders = ["caller", "answerer"].map((sender) => RECORDINGS.find(({ role }) => role === sender));
  const both = () => {
    const streams = senders.flatMap(({ path }, i) =>
      rtpStreamOf(readFileSync(sharedData(path)), 8, 5001 - i, 5000 + i),
    );
    return writeScratch("call.pcap", pcapOf(streams.sort((a, b) => a.ms - b.ms)));
  };

  test.each([0, 1])("--from and --port each pick direction %i", async (i) => {
    expect(await decoded(both(), "--from", senders[i].role)).toBe(senders[i].payload);
    expect(await decoded(both(), "--port", 5000 + i)).toBe(senders[i].payload);
  });

  test("--frames gives each character", async () => {
    const lines = (await decoded(both(), "--from", "caller", "--frames")).trimEnd().split("\n");
    expect(String.fromCharCode(...lines.map((line) => JSON.parse(line).octet))).toBe(senders[0].payload);
  });
});
