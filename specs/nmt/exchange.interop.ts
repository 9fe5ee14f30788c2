import { expect, it } from "vitest";
import { nmtRecordings, samplesOf } from "../support/nmt-recordings.js";
import { openRig } from "./rig.js";

const recordings = nmtRecordings();
const distinct = (frames) => [...new Set(frames)];

it.each(recordings.filter(({ file }) => file.includes("ms-to-mtx")))(
  "4.4.1: to the mobile of $file, the exchange sends what osmocom-analog's did",
  ({ file, call, frames }) => {
    const theirs = recordings.find((other) => other.file === file.replace("ms-to-mtx", "mtx-to-ms")).frames;
    const subscriber = `${call.country_digit}${call.subscriber}`;
    const numbers = { calling: call.calling_channel, traffic: call.traffic_channel };
    const channels = Object.entries(numbers).flatMap(([use, number]) =>
      number ? [{ number, use, power: call.power, codec: "PCMA" }] : [],
    );
    const rig = openRig({
      system: Number(file.slice(3, 6)),
      stations: [
        { name: "hill", trafficArea: call.traffic_area, area: call.area_number, supervisory: 1, channels },
      ],
      subscribers: [{ number: subscriber, password: call.password }],
    });
    // The file has both channels of a call to the mobile, and each line ignores the other's frames.
    const samples = samplesOf(file);
    for (const far of Object.values(rig.line)) {
      let at = 0;
      far.speak = (block) => block.set(samples.subarray(at, (at += block.length)));
    }
    if (frames[0].type === "10a") rig.exchange.command({ type: "page", connection: "t1", subscriber });
    rig.run(6000);

    // We give no compandor order.
    const expected = distinct(theirs.map(({ digits }) => digits)).filter((digits) => !digits.endsWith("555"));
    expect(Object.values(rig.line).flatMap(({ heard }) => heard)).toEqual(expect.arrayContaining(expected));
    expect(rig.of(frames[0].type === "10a" ? "answered" : "setup")).toHaveLength(1);
  },
);
