/** The exchange, two base stations and their mobiles, on simulated time. */

import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { Exchange } from "../../src/core/nmt/mtx/exchange.js";
import { BaseStationChannel } from "../../src/sim/nmt/base-station.js";
import { NmtMobile } from "../../src/sim/nmt/mobile.js";
import { Radio } from "../../src/sim/nmt/radio.js";
import { dsp } from "./rig.js";

const NOWHERE = { address: "127.0.0.1", port: 9 };
const [samples, octets] = [new Int16Array(160), new Uint8Array(160)];

function station(name, first, uses) {
  const line = { power: 3, codec: "PCMA", listen: NOWHERE, peer: NOWHERE };
  const channels = uses.map((use, n) => ({ ...line, number: first + n, use }));
  return { name, trafficArea: "61", supervisory: 1, channels };
}

export class Cell {
  ms = 0;
  events = [];
  /** What else is to be done in each block. */
  parts = [];

  constructor({ system = 450, seed = 1, mobiles = 1, delayBlocks = 2, uses = ["calling", "traffic"] }) {
    const numbers = Array.from({ length: mobiles }, (_, n) => String(6_909_260 + n));
    const settings = {
      ...{ system, tariffs: [], lowPowerFrom: 50 },
      stations: [station("hill", 1, uses), station("dale", 11, uses)],
      subscribers: numbers.map((number) => ({ number, category: "ordinary" })),
    };
    this.radio = new Radio(system, seed);
    this.radio.setLevel("dale", -20);
    this.exchange = new Exchange(settings, dsp, (event) => this.events.push({ ...event, ms: this.ms }), 0);
    this.lines = this.exchange.channels.map(({ line, station, settings }) => ({
      line,
      unit: new BaseStationChannel(dsp, this.radio, station.name, settings.number),
      delayed: Array.from({ length: delayBlocks + 1 }, () => new Uint8Array(160).fill(0xd5)),
    }));
    this.mobiles = numbers.map(
      (number) => new NmtMobile(dsp, { system, number, trafficArea: "61", band: [1, 20] }),
    );
    for (const mobile of this.mobiles) this.radio.add(mobile);
    this.until(() => this.mobiles.every(({ lamps }) => lamps.service));
  }

  step() {
    this.exchange.poll(this.ms);
    for (const { line, unit } of this.lines) {
      line.transmit(octets);
      decodeG711("PCMA", octets, samples);
      unit.fromLine(samples);
    }
    this.radio.step();
    for (const { line, unit, delayed } of this.lines) {
      unit.toLine(samples);
      encodeG711("PCMA", samples, delayed.at(-1));
      line.receive(delayed[0], 0, 160);
      delayed.push(delayed.shift());
    }
    for (const part of this.parts) part();
    this.ms += 20;
  }

  /** Gives the first truthy value of `probe`, or nothing after `limitMs`. */
  within(limitMs, probe = () => undefined) {
    for (const end = this.ms + limitMs; this.ms < end && !probe();) this.step();
    return probe();
  }

  until(probe, limitMs = 60_000) {
    const value = this.within(limitMs, probe);
    if (value) return value;
    const story = this.events.map(
      ({ ms, type, text, label, cause }) => `${ms} ${text ?? label ?? cause?.reason ?? type}`,
    );
    const states = this.mobiles.map(({ state, channel }) => `${state} on channel ${channel}`);
    throw new Error(
      `Waited in vain for ${probe}, with a mobile ${states}, after:\n${story.slice(-40).join("\n")}`,
    );
  }

  /** Takes the first event of this type out of the list. */
  take(type) {
    const at = this.events.findIndex((event) => event.type === type);
    return at < 0 ? undefined : this.events.splice(at, 1)[0];
  }

  has(type) {
    return this.events.some((event) => event.type === type);
  }
}
