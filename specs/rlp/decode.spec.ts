import { describe, expect, it } from "vitest";
import { V42bisEncoder } from "../../src/core/v42bis/index.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { buildFrame } from "../support/rlp-frames.js";
import { hex, pdu } from "./peer.js";

const up = (fields) => ["U", fields];
const information = (ns, text) => up({ type: "RR", ns, info: pdu(text) });
const listing = (frames) =>
  frames.map(([direction, fields], i) => `${4 * i} ${direction} ok ${hex(buildFrame(fields))}\n`).join("");

async function decode(contents, ...options) {
  const { code, stdout, stderr } = await iwf(
    "decode",
    writeScratch("call.txt", contents),
    "--signal",
    "csd",
    ...options,
  );
  return { code, text: stdout.toString("latin1"), stderr };
}

describe.concurrent("iwf decode of RLP frames as text", () => {
  it("puts repeated frames in order, from the middle of a call and across a reset", async () => {
    const frames = [
      information(60, "a"),
      information(0, "c"),
      information(61, "b"),
      information(0, "c"),
      up({ type: "SABM", poll: true }),
      information(0, "d"),
    ];
    expect(await decode(listing(frames))).toMatchObject({ code: 0, text: "abcd" });
  });

  it("reads a file that Windows has saved, and the downlink with --from answerer", async () => {
    const text =
      `\ufeff# a call\n${listing([information(0, "up"), ["D", { type: "RR", ns: 0, info: pdu("down") }]])}`.replaceAll(
        "\n",
        "\r\n",
      );
    expect(await decode(Buffer.from(text, "utf16le"), "--from", "answerer")).toMatchObject({
      code: 0,
      text: "down",
    });
  });

  it("undoes V.42bis as the answer to the XID says", async () => {
    const text = "abcabcabd".repeat(100);
    const packed = [];
    const encoder = new V42bisEncoder(
      { codewords: 512, maxString: 6 },
      { write: (octet) => packed.push(octet) },
    );
    for (const octet of Buffer.from(text)) encoder.write(octet);
    encoder.flush();
    const frames = [
      up({ type: "XID", poll: true, info: Buffer.from("110174030008fa", "hex") }),
      ["D", { type: "XID", final: true, info: Buffer.from("11017401000206", "hex") }],
      ...Buffer.from(packed)
        .toString("latin1")
        .match(/[^]{1,24}/g)
        .map((part, ns) => information(ns, part)),
    ];
    expect(await decode(listing(frames))).toMatchObject({
      text,
      stderr: expect.stringContaining("512 codewords"),
    });
  });

  it("names the line that it cannot read", async () => {
    expect(await decode(`${listing([information(0, "a")])}8 U ok 1234\n`)).toMatchObject({
      code: 1,
      text: "",
      stderr: expect.stringMatching(/call.txt: line 2: expected/),
    });
  });
});
