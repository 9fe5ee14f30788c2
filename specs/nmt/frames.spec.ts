import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readAlarm } from "../../codecs/nmt/alarms.js";
import { agreed, directionOf, FRAME_TYPES, readFrame, writeFrame } from "../../codecs/nmt/frame.js";
import * as values from "../../codecs/nmt/values.js";

describe("NMT frames", () => {
  it("4.6.2: the free calling channel indication of the worked example", () => {
    expect(writeFrame("1a", { channel: "135", trafficArea: "64" })).toBe("135C640000000000");
  });

  it("4.3.3.1: high power on channel 105, as printed", () => {
    expect(values.encodeChannel(450, { number: 105, power: 3 })).toBe("705");
  });

  it.each([450, 900] as const)("every channel of NMT-%i comes back at every power", (system) => {
    for (let number = 0; number < 2100; number++) {
      if (!values.isChannel(system, number)) continue;
      const channel = { number, power: number % 4 };
      const area = values.encodeTrafficArea(system, "66", number);
      expect(values.decodeChannel(system, values.encodeChannel(system, channel), area)).toEqual(channel);
      const ordered = values.encodeTrafficChannel(system, channel);
      expect(values.decodeTrafficChannel(system, ordered)?.number).toBe(number);
    }
  });

  it.each(FRAME_TYPES)("4.3.2: frame %s is told from the others", (type) => {
    const digits = writeFrame(type, {
      ...{ channel: "694", trafficArea: "68", subscriber: "69A9265", trafficChannel: "705" },
      ...{ additional: "3F6", areaInfo: "28", password: "A76", signal: "E", tariff: "12", digit: "5" },
      ...{ activation: "3", supervisory: "C", maintenance: "6F60", result: "2A", challenge: "F234567" },
    });
    const frame = readFrame(digits, directionOf(type), type === "10a" || type === "10d");
    expect(digits).toMatch(/^[0-9A-F]{16}$/);
    expect(frame?.type).toBe(type);
    expect(writeFrame(type, frame)).toBe(digits);
  });

  it("whatever digits arrive, a frame that is read has their prefix", () => {
    const digits = fc.stringMatching(/^[0-9A-F]{16}$/);
    fc.assert(
      fc.property(digits, (text) => {
        const frame = readFrame(text, "to-mtx");
        if (frame) expect(writeFrame(frame.type, frame)[3]).toBe(text[3]);
        expect(readFrame(text, "from-mtx")?.channel ?? text.slice(0, 3)).toBe(text.slice(0, 3));
      }),
    );
  });

  it("4.7.2: a repeated field is decided by vote", () => {
    expect([agreed("1E1E1", 3), agreed("1E7E1", 3), agreed("2A132A", 2, 2)]).toEqual(["1", undefined, "2A"]);
  });

  it("4.3.3.9: an alarm says what to do with the channel", () => {
    expect(["6F70", "9140", "A100", "A890"].map(readAlarm)).toEqual([
      { action: "block", text: "receiver fault" },
      { action: "deblock", text: "mains return" },
      { action: "none", text: "fire" },
      { action: "none", text: "external alarm A890" },
    ]);
  });
});
