import { describe, expect, it } from "vitest";
import { FREE, openRig, ORDINARY } from "./rig.js";

describe("a call in progress", () => {
  const WEAK = "6029F00700000000";
  function measured(strength) {
    const rig = openRig();
    const call = rig.call();
    rig.hears(2, "602561F000F00602");
    rig.line[2].send(`6022F00602${strength.repeat(3)}`);
    return { rig, ...call };
  }
  function weak(there) {
    const { rig, path } = measured("20");
    rig.line[2].send(WEAK);
    rig.hears(12, "612362F000F00602");
    rig.line[2].send("6022F00602101010");
    rig.line[12].send(`6122F00602${there}`);
    return { rig, path };
  }

  it("4.4.1.8: a strong mobile is ordered to low power, and to full power when it grows weak", () => {
    const { rig } = measured("32");
    rig.hears(2, `602561${ORDINARY}402`);
    rig.line[2].send(`4021${ORDINARY}00A76`, 4);
    rig.run(1000);
    rig.line[2].send(WEAK);
    rig.hears(2, `402561${ORDINARY}602`);
  });

  it("4.4.1.4: is switched to the station that hears it better", () => {
    const { rig, path } = weak("2A772A");
    rig.hears(2, `602561${ORDINARY}612`);
    rig.hears(12, `612562${ORDINARY}000`);
    rig.line[12].send(`6121${ORDINARY}00A76`, 4);
    rig.hears(12, "612F62F0003CCCCC");
    rig.hears(2, "602F61F000C00000");
    rig.hears(2, FREE);
    path.octet = 0xff;
    rig.run(2000);
    expect(rig.line[12].audio[0]).toBe(848);
  });

  it("4.4.1.4: stays where it is if the mobile does not come, and the new channel is released", () => {
    const { rig, path } = weak("2A2A2A");
    rig.hears(12, `612662${ORDINARY}FFF`);
    rig.hears(12, "6123620000000000");
    path.octet = 0xff;
    rig.run(100);
    expect([rig.line[2].audio[0], rig.of("ended")]).toEqual([848, []]);
  });

  it("measures again before it takes a lost result for no signal", () => {
    const { rig } = measured("20");
    rig.line[2].send(WEAK);
    rig.hears(2, "602561F000F00602");
    rig.line[12].send("6122F00602040404");
    rig.hears(2, "602561F000F00602");
    rig.line[2].send("6022F00602101010");
    rig.run(2000);
    expect(rig.line[2].heard.filter((digits) => digits.includes(ORDINARY))).toEqual([]);
  });

  it("is not ended by its identity frames, overheard on a free channel", () => {
    const { rig, connection } = measured("20");
    rig.line[12].send(`6121${ORDINARY}00A76`, 4);
    rig.hears(12, `612662${ORDINARY}FFF`);
    expect(rig.of("ended").map((event) => event.connection)).not.toContain(connection);
  });

  it("is cleared by a fault of its own, and leaves the exchange running", () => {
    const { rig, path } = measured("20");
    Object.freeze(path.keys);
    rig.line[2].send(`6028${ORDINARY}88888`, 4);
    rig.sendDigits("7");
    expect(rig.event("ended").cause.reason).toMatch(/^The NMT exchange failed: TypeError/);
    rig.hears(2, FREE);
  });

  it("takes push buttons during a power change", () => {
    const { rig, path } = measured("32");
    rig.hears(2, `602561${ORDINARY}402`);
    rig.line[2].send(`6028${ORDINARY}88888`, 4);
    rig.sendDigits("7");
    rig.hears(2, `602661${ORDINARY}444`);
    expect(path.keys).toEqual(["7"]);
  });

  it("stays if the other station is hardly better", () => {
    const { rig } = weak("121212");
    rig.run(3000);
    expect(rig.line[2].heard.filter((digits) => digits.includes(ORDINARY))).toEqual([]);
  });

  it.each([
    [
      "4.5 b: the second limit",
      (line) => line.send("6029F00800000000"),
      "The radio path on channel 2 of hill was lost.",
    ],
    [
      "a blocking alarm",
      (line) => line.send("602DF006FC000000"),
      "The station blocked channel 2 of hill: power supply fault.",
    ],
    [
      "a dead line",
      (line) => (line.unplugged = true),
      "No RTP came on the line of channel 2 of hill for 30 s.",
    ],
  ])("is cleared by %s", (_, happen, reason) => {
    const { rig } = measured("20");
    happen(rig.line[2]);
    expect(rig.event("ended", 31_000).cause.reason).toBe(reason);
  });

  it("passes push buttons on only while the MFT converter is in, and splits their frames out of the speech", () => {
    const { rig, path } = measured("20");
    rig.sendDigits("9");
    rig.line[2].send(`6028${ORDINARY}88888`, 4);
    rig.hears(2, `602661${ORDINARY}444`);
    path.heard.length = 0;
    rig.sendDigits("55BAC");
    rig.line[2].send(`6028${ORDINARY}77777`, 4);
    rig.sendDigits("9");
    rig.hears(2, `602661${ORDINARY}AAA`);
    rig.run(1000);
    expect([path.keys.join(""), new Set(path.heard)]).toEqual(["55*0#", new Set([0xd5])]);
  });
});
