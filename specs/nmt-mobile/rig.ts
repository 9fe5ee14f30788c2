/** A mobile or a base station on simulated time, against frames that the test spells out. */

import { compileDsp, createDsp } from "../../dsp/index.js";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { FrameSender } from "../../src/sim/nmt/line-sender.js";
import { NmtMobile } from "../../src/sim/nmt/mobile.js";
import { Radio, Transceiver } from "../../src/sim/nmt/radio.js";

export const dsp = createDsp(await compileDsp());

/** An exchange's modem. Frames are written with spaces between their fields. */
export class Port {
  heard = [];
  sender = new FrameSender(dsp);
  receiver = new FfskReceiver(dsp, { frame: (frame) => this.heard.push(frame) });

  mark(frame) {
    this.sender.filler = frame?.replaceAll(" ", "");
  }

  send(frame, count = 1) {
    this.sender.send(frame.replaceAll(" ", ""), count, 0);
  }

  count(frame) {
    return this.heard.filter(({ digits }) => digits === frame.replaceAll(" ", "")).length;
  }

  /** What has been heard since the last time, but for idle frames, as [digits, how many in a row]. */
  take() {
    const runs = [];
    for (const { digits } of this.heard.splice(0).filter(({ digits }) => /[^0]/.test(digits)))
      if (runs.at(-1)?.[0] === digits) runs.at(-1)[1]++;
      else runs.push([digits, 1]);
    return runs;
  }
}

export const runs = (...list) => list.map(([frame, count]) => [frame.replaceAll(" ", ""), count]);

export class Rig {
  ms = 0;
  ports = [];

  constructor(options = {}) {
    const all = { system: 450, number: "6909265", password: "076", trafficArea: "68", ...options };
    this.radio = new Radio(all.system);
    this.mobile = new NmtMobile(dsp, all);
    this.radio.add(this.mobile);
  }

  /** A channel whose transmitter is on. Each is a station of its own, named by its number. */
  channel(number, marking) {
    const port = Object.assign(new Port(), { air: new Transceiver(String(number), number) });
    port.air.on = true;
    port.mark(marking);
    this.radio.add(port.air);
    this.ports.push(port);
    return port;
  }

  step() {
    for (const { air, sender, audio } of this.ports) {
      air.downlink.fill(0);
      audio?.(air.downlink);
      sender.transmit(air.downlink);
    }
    this.radio.step();
    for (const { air, receiver } of this.ports) receiver.receive(air.uplink, 160);
    this.ms += 20;
  }

  run(ms) {
    for (const end = this.ms + ms; this.ms < end;) this.step();
  }

  /** Gives how long it took. */
  until(done, limitMs = 10_000) {
    const start = this.ms;
    while (!done()) {
      if (this.ms - start > limitMs)
        throw new Error(`Not within ${limitMs} ms, in ${this.mobile.state}: ${done}`);
      this.step();
    }
    return this.ms - start;
  }
}
