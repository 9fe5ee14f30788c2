/** osmocom-analog's exchange, as recorded, is played to the mobile, which must say what that program's frames say. */

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { nmtRecordings } from "../support/nmt-recordings.js";
import { sharedData } from "../support/shared.js";
import { Rig } from "./rig.js";

const WAV_HEADER = 44;
const entry = (name) => nmtRecordings().find(({ file }) => file === `${name}-clean.wav`);
const kinds = (frames) =>
  [...new Set(frames.map(({ digits }) => digits))].filter((digits) => /[^0]/.test(digits));

/** The recording has both channels in turn, so both carry all of it. */
function play(ports, { file }) {
  const octets = readFileSync(sharedData(`modems/${file}`)).subarray(WAV_HEADER);
  for (const port of ports) {
    let at = 0;
    port.mark(undefined);
    port.audio = (block) => {
      for (let i = 0; i < block.length && at < octets.length; i++, at += 2) block[i] = octets.readInt16LE(at);
    };
  }
}

function rigFor(system, { call }) {
  const { country_digit, subscriber, password, traffic_area: trafficArea } = call;
  return new Rig({ system, number: `${country_digit}${subscriber}`, password, trafficArea });
}

test.each([450, 900])("4.4.1.2: an NMT-%i mobile answers the recorded call", (system) => {
  const recording = entry(`nmt${system}-mt-mtx-to-ms`);
  const rig = rigFor(system, recording);
  const { calling_channel, traffic_channel } = recording.call;
  const ports = [rig.channel(calling_channel, recording.frames[0].digits), rig.channel(traffic_channel)];
  rig.until(() => rig.mobile.lamps.service);
  play(ports, recording);
  rig.until(() => rig.mobile.ringing);
  rig.mobile.offHook();
  rig.run(3000);
  expect(kinds(ports.flatMap(({ heard }) => heard))).toEqual(
    kinds(entry(`nmt${system}-mt-ms-to-mtx`).frames),
  );
});

test.each([450, 900])("4.4.1.1: an NMT-%i mobile dials through the recorded exchange", (system) => {
  const recording = entry(`nmt${system}-mo-mtx-to-ms`);
  const rig = rigFor(system, recording);
  const { traffic_area, traffic_channel, dialled } = recording.call;
  rig.channel(1, `601 C ${traffic_area} 0000000 000`);
  const port = rig.channel(traffic_channel);
  rig.mobile.dial(dialled);
  rig.mobile.offHook();
  rig.until(() => rig.mobile.channel === traffic_channel);
  play([port], recording);
  rig.until(() => rig.mobile.state === "conversation");
  rig.mobile.onHook();
  rig.run(1000);
  expect(kinds(port.heard)).toEqual(kinds(entry(`nmt${system}-mo-ms-to-mtx`).frames));
});
