import { describe, expect, test } from "vitest";
import { testData } from "../support/bench.js";
import { iwf, spawnIwf, writeScratch } from "../support/iwf.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { pcapOf, rtpStreamOf } from "../support/recording-files.js";

/** A mobile that is OFF for 300 ms and then sends `data`. */
function stream(rate, format, data, from = 4002, to = 40000, blocks = 100) {
  const mobile = Object.assign(new NaiveMobile(rate, format), { networkOn: true });
  mobile.connected();
  mobile.write(data);
  const octets = Buffer.concat(Array.from({ length: blocks }, () => mobile.transmit()));
  return rtpStreamOf(octets, 120, from, to);
}

const [UP, DOWN] = [testData(400, 1), testData(400, 2)];
const capture = (datagrams) => writeScratch("call.pcap", pcapOf(datagrams));
const bothWays = () =>
  capture(
    [...stream(9600, "8N1", UP), ...stream(9600, "8N1", DOWN, 40000, 4002)].sort((a, b) => a.ms - b.ms),
  );

describe.concurrent("iwf decode --signal csd", () => {
  test.each([
    [[], UP],
    [["--from", "answerer"], DOWN],
    [["--port", 4002], DOWN],
  ])("%j writes that direction's data, and nothing else", async (options, stdout) => {
    expect(await iwf("decode", bothWays(), "--signal", "csd", ...options)).toMatchObject({
      ...{ code: 0, stdout },
      stderr: expect.stringContaining("transparent, 9600 bit/s 8N1"),
    });
  });

  test("finds the rate by itself, and counts parity errors", async () => {
    const file = capture(stream(300, "7E1", Buffer.from("Hello")));
    const { stdout, stderr } = await iwf("decode", file, "--signal", "csd", "--format", "7O1");
    expect(String(stdout)).toBe("Hello");
    expect(stderr).toMatch(/300 bit\/s 7O1[^]*5 characters have the wrong parity/);
  });

  test("reports a gap, and goes on after it", async () => {
    const text = Buffer.from("\x7f".repeat(200) + "\xff".repeat(200) + "the end", "latin1");
    const file = capture(stream(9600, "8N1", text).filter((_, n) => n !== 28 && n !== 29));
    const { code, stdout, stderr } = await iwf("decode", file, "--signal", "csd");
    expect([code, stdout.subarray(0, 200), String(stdout.subarray(-7))]).toEqual([
      0,
      text.subarray(0, 200),
      "the end",
    ]);
    expect(stderr).toContain("0.56 s: gap of 40 ms");
  });

  test("--frames writes one JSON object for each V.110 frame", async () => {
    const { stdout } = await iwf("decode", capture(stream(2400, "8N1", [])), "--signal", "csd", "--frames");
    const frames = String(stdout)
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(frames.map(({ sa, sb, x }) => sa + sb + x)).toEqual([
      ...Array(30).fill("offoffoff"),
      ...Array(170).fill("ononon"),
    ]);
    expect(frames[0]).toMatchObject({ time: 0, aligned: true, e: "1101111" });
    expect(frames.at(-1).time).toBeCloseTo(2, 1);
  });

  test("ends quietly when its reader has had enough", async () => {
    const file = capture(stream(9600, "8N1", UP, 4002, 40000, 2000));
    const run = spawnIwf("decode", file, "--signal", "csd", "--frames");
    run.child.stdout.once("data", () => run.child.stdout.destroy());
    expect(await run.exited).toMatchObject({ code: 0, stderr: expect.stringMatching(/400 characters\n$/) });
  });
});

describe.concurrent("iwf decode exits 1 with one line, and no data", () => {
  const silence = Buffer.alloc(8000, 0xd5);
  test.each([
    ["a missing file", () => "no-such.pcap", ["csd"], /there is no such file/],
    ["a folder", () => "examples", ["v21"], /this is a folder/],
    ["an empty file", () => writeScratch("a.wav", ""), ["v21"], /the file is empty/],
    ["an unknown format", () => writeScratch("a.bin", testData(999)), ["v21"], /expected WAV, pcap/],
    ["audio as csd", () => writeScratch("a.alaw", silence), ["csd"], /pcap|capture/],
    ["silence", () => writeScratch("a.alaw", silence), ["v21"], /no V\.21 carrier/],
    ["a capture with no RTP", () => capture([]), ["csd"], /no RTP/],
    ["G.711 as csd", () => capture(rtpStreamOf(silence, 8, 2, 4)), ["csd"], /no V\.110 frames/],
    ["CLEARMODE as v21", bothWays, ["v21"], /use --signal csd/],
    ["the wrong port", bothWays, ["csd", "--port", 9], /no RTP goes to port 9, only to .*40000/],
    ["the wrong bearer", bothWays, ["csd", "--bearer", "68,0,0"], /9600 bit\/s, which is not what --bearer/],
  ])("for %s", async (_, make, options, complaint) => {
    const file = make();
    const { code, stdout, stderr } = await iwf("decode", file, "--signal", ...options);
    expect([code, stdout.length]).toEqual([1, 0]);
    expect(stderr.split("\n")).toEqual([expect.stringMatching(complaint), ""]);
    expect(stderr).toContain(`${file}: `);
  });
});
