import { describe, expect, it } from "vitest";
import { directionOf, readFrame, writeFrame } from "../../codecs/nmt/frame.js";
import * as values from "../../codecs/nmt/values.js";
import { nmtRecordings } from "../support/nmt-recordings.js";

describe.each(nmtRecordings())("osmocom-analog's frames in $file", ({ file, frames, call }) => {
  const system = file.startsWith("nmt450") ? 450 : 900;

  it("4.3.2: have the types that it gives them, and are written again the same", () => {
    for (const { type, digits } of frames) {
      const frame = readFrame(digits, directionOf(type), type === "10a")!;
      expect([frame.type, writeFrame(type, frame)]).toEqual([type, digits]);
    }
  });

  it("4.3.3.1: name the call's channel, subscriber, password and area", () => {
    const { type, digits } = frames.find(({ type }) => type === "10b" || type === "3b")!;
    const fields = {
      channel: values.encodeChannel(system, { number: call.traffic_channel, power: call.power }),
      trafficArea: values.encodeTrafficArea(system, call.traffic_area, call.traffic_channel),
      subscriber: values.encodeNumber(`${call.country_digit}${call.subscriber}`),
      password: values.encodeNumber(call.password),
      additional: values.encodeArea(call.area_number),
      areaInfo: values.encodeAreaInfo(call.area_number, call.traffic_area),
    };
    expect(writeFrame(type, fields)).toBe(digits);
  });
});
