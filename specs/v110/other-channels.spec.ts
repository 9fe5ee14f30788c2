/** The transparent channels that OsmoMSC never assigns. */

import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit, SYMBOL } from "../../src/core/circuit/circuit.js";
import { TransparentLeg } from "../../src/core/legs/transparent-leg.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { ChannelRecogniser } from "../../src/core/v110/recogniser.js";
import { assignChannel } from "../../src/sim/assignment.js";
import { bitsOf } from "../isdn/adapter.js";
import { handset } from "../isdn/network.js";
import { randomOctets } from "../support/random.js";
import { characters, frames, parse, toOctets } from "./bits.js";

const TEXT = [...Buffer.from("The five boxing wizards")];

function open(userRate, synchronous = false, nic = false) {
  const { mobile: end } = createCircuit(FORMAT_8N1, synchronous);
  end.toParty.sa = end.toParty.sb = end.toParty.x = end.toParty.pausable = true;
  const events = [];
  const leg = new TransparentLeg(userRate, end, (event) => events.push(event), nic);
  leg.start();
  const [sent, received] = [[], []];
  const step = (block) => {
    if (block) leg.receive(block, 0, block.length);
    else leg.gap(160);
    const out = new Uint8Array(160);
    leg.transmit(out);
    sent.push(...out);
    while (end.fromParty.length > 0) received.push(end.fromParty.read());
    return out;
  };
  const play = (octets) => {
    for (let at = 0; at < octets.length; at += 160) step(octets.subarray(at, at + 160));
  };
  const write = (symbols) => symbols.forEach((symbol) => end.toParty.write(symbol));
  return { leg, events, sent, received, step, play, write };
}

const assigned = (cbst, whole, end) => assignChannel({ bearer: parseCbst(cbst).right, whole }, end);

describe("V.23's 1200/75 bit/s", () => {
  it.each([
    [600, "100", 1],
    [600, "100", 1.02],
    [1200, "010", 0.98],
  ])(
    "takes 75 bit/s from the frames of %i bit/s (E bits %s) at %f times its rate, and sends 1200",
    (stream, e, speed) => {
      const { play, write, sent, received } = open("1200/75");
      const elements = `${"1".repeat(90)}${characters(TEXT)}${"0".repeat(30)}${"1".repeat(20)}`;
      const samples = Array.from({ length: (elements.length * stream) / 75 / speed }, (_, i) =>
        elements[Math.floor((i * 75 * speed) / stream)].repeat(4800 / stream),
      );
      write(TEXT);
      play(toOctets(4800, frames(4800, samples.join(""), undefined, `${e}1111`).join("")));
      expect(received.slice(0, -1)).toEqual([...TEXT, SYMBOL.breakStart]);
      expect(parse(1200, sent).stream).toMatch(new RegExp(`^1+${characters(TEXT)}1+$`));
    },
  );
});

describe("14400 bit/s in A-TRAU frames", () => {
  /** Data with no eight zeros in a row travels as it is, each 36 bits behind a Z bit of 1. */
  const frame = (data) => `${"0".repeat(16)}10111001${data.padEnd(288, "1").replace(/.{36}/g, "1$&")}`;
  const stream = (bits) =>
    toOctets(
      9600,
      bits
        .match(/.{1,288}/g)
        .map(frame)
        .join(""),
    );

  it.each([false, true])("carries the stream in the data bits, with synchronous %s", (synchronous) => {
    const { play, write, sent, received } = open(14400, synchronous);
    const bits = synchronous ? bitsOf(TEXT) : characters(TEXT);
    write(TEXT);
    // This mobile sends no multiframe, so its status is never ON.
    play(stream(`${"1".repeat(14_400)}${bits}${"1".repeat(11 * 14_400)}`));
    expect(received.filter((octet) => octet !== 0xff)).toEqual(TEXT);

    const sentFrames = sent
      .map((octet) => octet.toString(2).padStart(8, "0").slice(0, 2))
      .join("")
      .match(/.{320}/g);
    expect(sentFrames.every((each) => /^0{16}101110..(1.{36}){8}$/.test(each))).toBe(true);
    expect(sentFrames.map((each) => each.slice(24).replace(/1(.{36})/g, "$1")).join("")).toContain(bits);
    const m1 = sentFrames.map((each) => Number(each[22]));
    expect(m1.includes(1) && m1.slice(5).every((bit, i) => bit === (m1[i] ^ m1[i + 2]))).toBe(true);
  });

  it("keeps a synchronous stream's bit count over a lost packet and over frames of ones", () => {
    const { leg, play, step, received } = open(14400, true);
    play(stream("1".repeat(14_400)));
    play(stream("01".repeat(144)));
    step(undefined);
    play(new Uint8Array(5 * 160).fill(0xff));
    play(stream("01".repeat(3 * 144)));
    expect(bitsOf(received)).toMatch(/^1+(01){144}1{1728}(01){432}$/);
    expect(leg.report()).toMatchObject({ syncLosses: 1, bitSlips: 0 });
    play(new Uint8Array(7).fill(0xff));
    play(stream("01".repeat(8 * 144)));
    expect(leg.report()).toMatchObject({ syncLosses: 2, bitSlips: 1 });
  });
});

describe("the simulated MSC and mobile", () => {
  it.each([
    ["3,0,0", "2400 T", "300 T"],
    ["75,0,0", "9600 T", "14400 T"],
    ["75,1,0", "9600 T", "14400 T"],
    ["71,0,3", "9600 T", "9600 NT"],
    ["71,0,2", "9600 T", "9600 T"],
    ["70,0,1", "4800 NT", "4800 NT"],
    ["71,1,0", "9600 T", "9600 T"],
    ["71,1,1", "2400 T", "9600 NT"],
    ["65,1,0", "2400 T", "300 T"],
  ])("assign %s a channel of %s like OsmoMSC, and of %s with the whole bearer", (cbst, ...expected) => {
    const shown = [false, true].map((whole) => {
      const { mobile } = assigned(cbst, whole, createCircuit(FORMAT_8N1).mobile);
      const [recogniser, block] = [new ChannelRecogniser(), new Uint8Array(160)];
      for (let ms = 0; ms < 200; ms += 20) {
        mobile.transmit(block);
        recogniser.receive(block, 0, 160);
      }
      return `${recogniser.found.userRate} ${recogniser.found.nonTransparent ? "NT" : "T"}`;
    });
    expect(shown).toEqual(expected);
  });

  it.each([
    ["3,0,0", "1200/75"],
    ["75,0,0", 14400],
    ["75,1,0", 14400],
    ["71,1,0", 9600],
    ["2,1,0", 1200],
    ["7,1,0", 9600],
  ])("pass a terminal's octets both ways on %s", (cbst, userRate) => {
    const { synchronous, transfer } = parseCbst(cbst).right;
    const { step, write, received } = open(userRate, synchronous, transfer === "audio");
    const party = handset((end) => assigned(cbst, true, end).mobile, synchronous);
    const data = [...randomOctets(25, 1)].filter((octet) => octet !== 0xff);
    write(data);
    party.write(data);
    party.start();
    for (let ms = 0; ms < 5000; ms += 20) party.receive(step(party.transmit()));
    for (const octets of [received, party.received])
      expect(synchronous ? octets.filter((octet) => octet !== 0xff) : octets).toEqual(data);
  });
});
