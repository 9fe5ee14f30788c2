import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { parseFrame } from "../support/rlp-frames.js";
import { sharedData } from "../support/shared.js";
import { hex, openRelay } from "./peer.js";

const TYPED = "MAHLZEIT\rasdf\rasdf\rasdf\r";

function recording(name) {
  const lines = readFileSync(sharedData(`real-phone/${name}.rlp.txt`), "ascii")
    .split("\n")
    .filter((line) => /^\d/.test(line));
  return lines
    .map((line) => line.split(" "))
    .map(([, direction, fcs, digits]) => ({
      direction,
      ok: fcs === "ok",
      octets: Buffer.from(digits, "hex"),
    }));
}

function decode(file, ...options) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [manifest.bin.iwf, "decode", sharedData(file), "--signal", "csd", ...options],
    { maxBuffer: 1e8 },
  );
  expect(status).toBe(0);
  return {
    stdout,
    stderr: stderr.toString(),
    frames: () =>
      stdout
        .toString()
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
  };
}

/** Plays the phone's frames to the live relay, one for each of the relay's own. */
function answer(name) {
  const peer = openRelay();
  peer.relay.link.connect();
  const [sent, received] = [[], []];
  for (const { direction, octets } of recording(name)) {
    if (direction !== "U") continue;
    peer.relay.link.frame(octets);
    sent.push(peer.next());
    received.push(...peer.symbols());
  }
  return { peer, sent, received: Buffer.from(received) };
}

describe("a real phone's recordings", () => {
  it.each(["typing", "upload"])("%s: our FCS agrees with the recorder's on every frame", (name) => {
    const uplink = recording(name).filter(({ direction }) => direction === "U");
    expect(
      decode(`real-phone/${name}.rlp.txt`, "--frames")
        .frames()
        .map(({ good }) => good),
    ).toEqual(uplink.map(({ ok }) => ok));
    expect(uplink.map(({ octets }) => parseFrame(octets) !== undefined)).toEqual(uplink.map(({ ok }) => ok));
  });

  it("typing decodes to what was typed", () => {
    expect(decode("real-phone/typing.rlp.txt").stdout.toString()).toBe(TYPED);
  });

  it("upload decodes to 29,249 bytes, and names the frame that is missing", () => {
    const { stdout, stderr } = decode("real-phone/upload.rlp.txt");
    expect(stdout).toHaveLength(29_249);
    expect(stderr).toMatch(/gap: I frame 1309 is missing/);
  });

  it("the live relay answers the phone's opening as the real network did, and takes its text", () => {
    const { peer, sent, received } = answer("typing");
    const theirXid = recording("typing")
      .map(({ direction, octets }) => direction === "D" && parseFrame(octets))
      .find((frame) => frame?.type === "XID");
    expect(sent.filter(({ type }) => type === "XID").map(({ final, info }) => [final, hex(info)])).toEqual([
      [true, hex(theirXid.info)],
    ]);
    expect(peer.log).toContain("RLP link established");
    expect(received.toString()).toBe(TYPED);
  });

  it("the live relay delivers 29,249 bytes of the upload, and then asks for frame 1309", () => {
    const { sent, received } = answer("upload");
    expect(received.equals(decode("real-phone/upload.rlp.txt").stdout)).toBe(true);
    expect(sent.findLast(({ type }) => type === "SREJ").nr).toBe(1309 % 62);
  });
});

describe("the Osmocom recordings of non-transparent calls, through iwf decode", () => {
  it.each([
    "mo-udi-nt-9600-echo",
    "mo-udi-nt-9600-echo-shifted",
    "mo-udi-nt-4800-echo",
    "mo-udi-nt-4800-halfrate-echo",
    "mo-audio-v32-nt-9600-echo",
    "mt-udi-nt-9600-echo",
  ])("%s gives its frames", (name) => {
    const { rtp } = JSON.parse(readFileSync(sharedData(`osmocom/calls/${name}.json`), "utf8"));
    const good = decode(`osmocom/calls/${name}.pcap`, "--frames")
      .frames()
      .filter((frame) => frame.good);
    expect(good).toHaveLength(rtp.uplink_rlp.frames_with_good_fcs);
    expect(good.map((frame) => frame.hex).join()).toContain(rtp.scripted_rlp_frames_hex.join());
  });
});
