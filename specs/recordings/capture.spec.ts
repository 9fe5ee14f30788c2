import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isCapture, readCapture } from "../../codecs/capture/index.js";
import { damaged } from "./mutate.js";

const hex = (text) => [...Buffer.from(text.replaceAll(" ", ""), "hex")];
const word = (value, size, little) => {
  const bytes = hex(value.toString(16).padStart(size * 2, "0"));
  return little ? bytes.reverse() : bytes;
};

// The checksums are wrong, as they are in a capture on the sending host.
const UDP = "0fa0 1388 000b dead 010203";
const ipv4 = (flags = "4000", protocol = "11") =>
  `4500001f 0000${flags} 40${protocol}beef c0000201 c0000202 ${UDP}`;
const ipv6 = (next = "11", extension = "") =>
  `60000000 00${(11 + hex(extension).length).toString(16).padStart(2, "0")} ${next}40` +
  `20010db8000000000001000000000001 00000000000000000000000000000001 ${extension} ${UDP}`;
const MACS = "020000000001 020000000002";

const PORTS = { timeMs: 2500, sourcePort: 4000, destinationPort: 5000, payload: Uint8Array.of(1, 2, 3) };
const V4 = { ...PORTS, source: "192.0.2.1", destination: "192.0.2.2" };
const V6 = { ...PORTS, source: "2001:db8::1:0:0:1", destination: "::1" };

function pcap(linkType, frames, { little = true, nano = false, snap = 65535 } = {}) {
  const u32 = (...values) => values.flatMap((value) => word(value, 4, little));
  const records = frames.map(hex).flatMap((frame) => {
    const kept = frame.slice(0, snap);
    return [...u32(2, nano ? 5e8 : 5e5, kept.length, frame.length), ...kept];
  });
  const version = [...word(2, 2, little), ...word(4, 2, little)];
  return Uint8Array.from([
    ...u32(nano ? 0xa1b23c4d : 0xa1b2c3d4),
    ...version,
    ...u32(0, 0, snap, linkType),
    ...records,
  ]);
}

/** Two interfaces, the second with half-second ticks from second 1, and each kind of packet block. */
function pcapngSection(little, rawFrame) {
  const u16 = (...values) => values.flatMap((value) => word(value, 2, little));
  const u32 = (...values) => values.flatMap((value) => word(value, 4, little));
  const block = (type, ...parts) => {
    const body = parts.flat();
    while (body.length % 4) body.push(0);
    return [...u32(type, body.length + 12), ...body, ...u32(body.length + 12)];
  };
  const raw = hex(rawFrame);
  const ethernet = hex(`${MACS} 0800 ${ipv4()}`);
  return [
    ...block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1, 0), u32(0xffffffff, 0xffffffff)),
    ...block(1, u16(101, 0), u32(0)),
    ...block(1, u16(1, 0), u32(0), u16(9, 1), [0x81, 0, 0, 0], u16(14, 8), word(1, 8, little), u16(0, 0)),
    ...block(0xbad, [1, 2, 3]),
    ...block(6, u32(1, 0, 3, ethernet.length, ethernet.length), ethernet),
    ...block(3, u32(raw.length), raw),
    ...block(2, u16(0, 7), u32(0, 2.5e6, raw.length, raw.length), raw),
  ];
}
const PCAPNG = Uint8Array.from([...pcapngSection(true, ipv4()), ...pcapngSection(false, ipv6())]);

describe("file formats", () => {
  test.each([
    { little: true, nano: false },
    { little: true, nano: true },
    { little: false, nano: false },
    { little: false, nano: true },
  ])("pcap, %j", (options) => {
    expect(readCapture(pcap(101, [ipv4(), ipv6()], options))).toEqual({ datagrams: [V4, V6], warnings: [] });
  });

  test("pcapng, with a section in each byte order", () => {
    expect(readCapture(PCAPNG)).toEqual({ datagrams: [V4, V4, V4, V4, V6, V6], warnings: [] });
  });

  test("a view into a larger buffer", () => {
    expect(readCapture(Uint8Array.from([9, ...PCAPNG, 9]).subarray(1, -1))).toEqual(readCapture(PCAPNG));
  });

  test("anything else is refused", () => {
    expect([PCAPNG, pcap(1, []), new Uint8Array(0), new Uint8Array(64)].map(isCapture)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(readCapture(new Uint8Array(64))).toEqual({ error: "not a pcap or pcapng file" });
    expect(readCapture(pcap(105, ["00"])).error).toContain("link type 105");
  });
});

const FRAMINGS = [
  ["Ethernet with padding", 1, `${MACS} 0800 ${ipv4()} 00000000`, V4],
  ["Ethernet with two VLAN tags", 1, `${MACS} 88a8 0001 8100 0002 86dd ${ipv6()}`, V6],
  ["Linux SLL", 113, `0000 0304 0006 0000000000000000 0800 ${ipv4()}`, V4],
  ["Linux SLL2", 276, `86dd 0000 00000001 0304 00 06 0000000000000000 ${ipv6()}`, V6],
  ["BSD null, little-endian", 0, `1e000000 ${ipv6()}`, V6],
  ["BSD null, big-endian", 0, `00000002 ${ipv4()}`, V4],
  ["IPv4 options", 228, `46000023 00000000 40110000 c0000201 c0000202 01010100 ${UDP}`, V4],
  ["IPv6 extension headers", 229, ipv6("00", "2c00 010400000000 1100 0000 00000001"), V6],
];

test.each(FRAMINGS)("%s", (_, linkType, frame, expected) => {
  expect(readCapture(pcap(linkType, [frame]))).toEqual({ datagrams: [expected], warnings: [] });
});

describe("what cannot be read", () => {
  test("fragments are counted, and other protocols pass unremarked", () => {
    const frames = [ipv4("2000"), ipv4("0001"), ipv6("2c", "1100 0001 00000001"), ipv4("0000", "06"), ipv4()];
    expect(readCapture(pcap(101, frames))).toEqual({
      datagrams: [V4],
      warnings: ["skipped 3 packets holding an IP fragment"],
    });
  });

  test("packets cut by the snap length are counted", () => {
    expect(readCapture(pcap(101, [ipv6(), ipv4(), ipv6()], { snap: 50 }))).toEqual({
      datagrams: [V4],
      warnings: ["skipped 2 packets cut by the capture's snap length"],
    });
  });

  test.each([
    ["pcap", pcap(101, [ipv4(), ipv4()]), 1],
    ["pcapng", PCAPNG, 5],
  ])("a %s file cut short gives what it has", (_, file, whole) => {
    for (let lost = 1; lost < 47; lost++) {
      const { datagrams, warnings } = readCapture(file.subarray(0, -lost));
      expect(datagrams).toHaveLength(whole);
      expect(warnings).toEqual([expect.stringContaining(`cut short after packet ${whole}`)]);
    }
  });
});

test("a damaged file gives datagrams or an error, and no exception", () => {
  const files = FRAMINGS.map(([, linkType, frame]) => pcap(linkType, [frame, frame]));
  fc.assert(
    fc.property(fc.oneof(damaged(PCAPNG), damaged(...files)), (bytes) => {
      const result = readCapture(bytes);
      return "error" in result || result.datagrams.every(({ timeMs }) => Number.isFinite(timeMs));
    }),
    { numRuns: 5000 },
  );
});
