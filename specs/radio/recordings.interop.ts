import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { CONTROL, readAtrau, readControl, writeAtrau, writeAtrauRa2 } from "../../codecs/atrau.js";
import { readCapture } from "../../codecs/capture/index.js";
import { emptyRtpPacket, readRtp } from "../../codecs/rtp.js";
import { RADIO_CHANNELS, radioChannel } from "../../src/core/radio/index.js";
import { sharedData } from "../support/shared.js";
import { bitsOf, ERASURE, hex, pack, receive, transmit, unpack } from "./support.js";

const UPLINK_PORT = 40000;
const uplink = (port) => port === UPLINK_PORT;
const downlink = (port) => port !== UPLINK_PORT;

function recorded(path, wanted) {
  const packet = emptyRtpPacket();
  const { datagrams } = readCapture(readFileSync(sharedData(`osmocom/${path}.pcap`)));
  return Buffer.concat(
    datagrams.flatMap(({ destinationPort, payload }) =>
      wanted(destinationPort) && readRtp(payload, packet)
        ? [payload.subarray(packet.payloadStart, packet.payloadEnd)]
        : [],
    ),
  );
}

function hasGoodFcs(frame) {
  let crc = 0xffffff;
  for (const octet of frame.subarray(0, 27)) {
    crc ^= octet;
    for (let i = 0; i < 8; i++) crc = (crc >> 1) ^ (crc & 1 ? 0xad85dd : 0);
  }
  return (crc ^ 0xffffff) === frame.readUIntLE(27, 3);
}

const octetsOf = (events) => events.map((event) => Buffer.from(event, "hex"));
const recognised = (stream) =>
  RADIO_CHANNELS.filter((channel) => receive(channel, stream).receiver.synchronised).map(({ rate }) => rate);

const calls = readdirSync(sharedData("osmocom/calls"))
  .filter((file) => file.endsWith(".pcap"))
  .map((file) => file.replace(".pcap", ""));
const nonTransparent = calls.filter((name) => name.includes("-nt-"));

it("finds the recordings", () => {
  expect(nonTransparent.length).toBeGreaterThanOrEqual(7);
  expect(calls.length).toBeGreaterThan(nonTransparent.length);
});

describe.each(nonTransparent)("08.20 with OsmoBTS: %s", (name) => {
  const { rtp } = JSON.parse(readFileSync(sharedData(`osmocom/calls/${name}.json`), "utf8"));
  const channel = radioChannel(rtp.intermediate_rate_kbit === 16 ? 12 : 6);
  const stream = recorded(`calls/${name}`, uplink);

  it("the uplink has the stated frames", () => {
    const { events, receiver } = receive(channel, stream);
    expect(events).not.toContain(ERASURE);
    expect({
      frames: events.length,
      frames_with_good_fcs: octetsOf(events).filter(hasGoodFcs).length,
      frames_all_ones: events.filter((event) => event === "ff".repeat(30)).length,
    }).toEqual(rtp.uplink_rlp);
    expect(receiver).toMatchObject({ losses: 0, alignmentErrors: 0 });
    if (rtp.script_found_in_order_in_uplink)
      expect(events.join()).toContain(rtp.scripted_rlp_frames_hex.join());
  });

  it("only this channel's receiver synchronises", () => {
    expect(recognised(stream)).toEqual([channel.rate]);
  });

  it("our transmitter makes the BTS's payloads", () => {
    const ours = transmit(channel, octetsOf(receive(channel, stream).events));
    expect(hex(ours)).toBe(hex(stream));
  });
});

describe("08.20 with OsmoBTS", () => {
  it.each([
    ["mo-udi-nt-9600-echo", 12],
    ["mo-udi-nt-9600-echo-shifted", 12],
    ["mo-udi-nt-4800-halfrate-echo", 6],
  ])("the downlink that the BTS accepted in %s is read, and made again", (name, rate) => {
    const { rtp } = JSON.parse(readFileSync(sharedData(`osmocom/calls/${name}.json`), "utf8"));
    const stream = recorded(`calls/${name}`, downlink);
    const script = rtp.scripted_rlp_frames_hex;
    expect(receive(radioChannel(rate), stream).events.join()).toContain(script.join());
    expect(stream.includes(transmit(radioChannel(rate), octetsOf(script)))).toBe(true);
  });

  it("no transparent call gives a frame or synchronises", () => {
    for (const name of calls.filter((call) => !nonTransparent.includes(call))) {
      const stream = recorded(`calls/${name}`, uplink);
      for (const channel of RADIO_CHANNELS) {
        const { events, receiver } = receive(channel, stream);
        expect([name, events, receiver.synchronised, receiver.losses]).toEqual([name, [], false, 0]);
      }
    }
  });

  it("TCH/F14.4: only the A-TRAU receiver synchronises, and each frame is made again", () => {
    const stream = recorded("traps/bts-14400-framing", () => true);
    expect(stream.length).toBe(21 * 160);
    expect(recognised(stream)).toEqual([14.5]);
    for (let at = 0; at < stream.length; at += 160) {
      const theirs = pack(bitsOf(stream.subarray(at, at + 160), 2));
      const [data, ours] = [new Uint8Array(36), new Uint8Array(40)];
      expect(readAtrau(theirs, data, 0)).toBe(true);
      writeAtrau(ours, readControl(theirs), data, 0);
      expect(ours).toEqual(theirs);
    }
  });
});

describe("08.20 RAA' with a Nokia TCSM2", () => {
  const text = (file) => readFileSync(sharedData(`hardware/${file}`), "utf8").trim();
  const stream = Buffer.from(text("nokia-tcsm2-atrau.hex").replace(/\s/g, ""), "hex");
  // A line is M1, M2 and the data in hex, the bit sent first on the left.
  const blocks = text("d144-ul-input.asc")
    .split("\n")
    .map((line) => ({
      control: CONTROL.c4 | (line[0] === "1" ? CONTROL.m1 : 0) | (line[1] === "1" ? CONTROL.m2 : 0),
      data: pack(bitsOf(Buffer.from(line.slice(3), "hex"), 8)),
    }));

  it.each([0, 1, 2, 3])("block %i gives the TRAU's frame, and the reverse", (n) => {
    const theirs = stream.subarray(160 * n, 160 * (n + 1));
    const [frame, ours, data] = [new Uint8Array(40), new Uint8Array(160), new Uint8Array(36)];
    writeAtrau(frame, blocks[n].control, blocks[n].data, 0);
    writeAtrauRa2(frame, ours);
    expect(hex(ours)).toBe(hex(theirs));

    const received = pack(bitsOf(theirs, 2));
    expect(readAtrau(received, data, 0)).toBe(true);
    expect([readControl(received), unpack(data)]).toEqual([blocks[n].control, unpack(blocks[n].data)]);
  });

  it("the receiver joins the two blocks whose M1 goes from 0 to 1", () => {
    const { events } = receive(radioChannel(14.5), stream);
    expect(events).toEqual([hex(blocks[1].data) + hex(blocks[2].data)]);
  });
});
