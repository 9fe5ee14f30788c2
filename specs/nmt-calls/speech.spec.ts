import { beforeAll, describe, expect, test, vi } from "vitest";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { dsp } from "../nmt-mobile/rig.js";
import { until } from "../support/until.js";
import { answerWithEvents, bothHear, dialTrunk, isTone, openCells, Talker } from "./live.js";

vi.setConfig({ maxConcurrency: 20 });

const CELLS = {
  from: {},
  to: { codec: "PCMU" },
  combined: { uses: ["combined"] },
  keys: {},
  roamer: { neighbour: true },
  priority: { category: "priority", other: true },
  coins: { category: "coin-box" },
  stranger: { served: false },
  blocked: {},
};

describe.concurrent.each([450, 900])("NMT-%i speech through the built command", (system) => {
  let cells, trunk, gateway;
  beforeAll(async () => {
    const numbers = (all) =>
      Object.values(all).map(({ calling }) => ({ called: `49${calling}`, mobile: calling }));
    ({ cells, trunk, gateway } = await openCells(CELLS, (all) => ({ numbers: numbers(all) }), system));
    return () => {
      gateway.child.kill();
      for (const { network } of Object.values(cells)) network.close();
    };
  });

  async function callMobile({ mobile, calling }) {
    const far = await trunk.call(`49${calling}`, { terminal: new Talker(500) });
    const response = far.invite(["PCMA"]);
    await Promise.all([until(() => mobile.ringing), far.message(180)]);
    mobile.handset = new Talker(300);
    mobile.offHook();
    expect((await response).kind).toBe("200");
    await bothHear(mobile, far);
    return far;
  }

  test.concurrent("4.4.1.1 and 4.4.1.3: a mobile calls, talks and clears", async () => {
    const { mobile, calling, units } = cells.from;
    const far = await dialTrunk(trunk, mobile, "0213494");
    expect(far.messages[0].get("From")).toContain(`sip:${calling}@`);
    far.respond(200, { codec: "PCMA" });
    await bothHear(mobile, far);
    expect(units[1].transceiver.looped).toBe(true);
    mobile.onHook();
    expect((await far.message("BYE")).cause).toBe(16);
    await until(() => mobile.lamps.service && !units[1].transceiver.supervisory);
    expect(await gateway.recordOf({ calling })).toMatchObject({ called: "0213494", clearedBy: "mobile" });
  });

  test.concurrent.each(["to", "combined"])(
    "4.4.1.2 and 4.4.1.3: the trunk calls, talks and clears (%s)",
    async (name) => {
      const { mobile, calling } = cells[name];
      await (await callMobile(cells[name])).hangUp();
      await until(() => mobile.malfunction && mobile.lamps.service);
      expect(await gateway.recordTo(`49${calling}`)).toMatchObject({ cause: 16 });
    },
  );

  test.concurrent(
    "4.2.2 and 4.6.8: push buttons reach the trunk as events, and their frames do not",
    async () => {
      const { mobile } = cells.keys;
      const far = await dialTrunk(trunk, mobile, "100");
      const type = answerWithEvents(far);
      await bothHear(mobile, far);
      const before = far.terminal.heard.length;
      mobile.mft();
      mobile.press("110#");
      mobile.mft();
      const ends = () =>
        far.packets.filter(({ payloadType, payload }) => payloadType === type && payload[1] >= 0x80);
      const events = () => [
        ...new Map(ends().map(({ timestamp, payload }) => [timestamp, payload[0]])).values(),
      ];
      await until(() => events().length >= 4 && mobile.microphoneOpen);
      await bothHear(mobile, far);
      expect(events()).toEqual([1, 1, 0, 11]);

      const frames = [];
      const receiver = new FfskReceiver(dsp, { frame: (frame) => frames.push(frame) });
      const heard = far.terminal.heard.slice(before);
      for (const block of heard) receiver.receive(block, 160);
      expect(frames).toEqual([]);
      // Of over 110 blocks with frames, those before the first sync get through, and the edges of the tone.
      const silent = (block) => block.every((sample) => Math.abs(sample) < 50);
      expect(heard.filter((block) => !silent(block) && !isTone(block, 300)).length).toBeLessThan(8);
    },
  );

  test.concurrent(
    "4.4.1.5: a mobile that moves to another traffic area updates, and is called there",
    async () => {
      const { mobile, radio, calling, first } = cells.roamer;
      radio.setLevel("roamer", -20);
      radio.setLevel("roamer-next", 40);
      await until(() => mobile.lamps.service && mobile.channel === first + 2);
      expect(mobile.lamps.roamingAlarm).toBe(false);
      await gateway.logged(new RegExp(`${calling} has roamed to .* of roamer-next`));
      await callMobile(cells.roamer);
      expect(mobile.channel).toBe(first + 3);
    },
  );

  test.concurrent(
    "4.4.1.7: a priority mobile is queued, and gets the channel when an ordinary one leaves it",
    async () => {
      const { mobile, other } = cells.priority;
      (await dialTrunk(trunk, other, "200")).respond(200, { codec: "PCMA" });
      const far = await trunk.expect("112", new Talker(500));
      mobile.handset = new Talker(300);
      mobile.dial("112");
      mobile.priorityCall();
      await until(() => mobile.lamps.priority);
      other.onHook();
      await until(() => mobile.ringing);
      mobile.offHook();
      await far.message("INVITE");
      far.respond(200, { codec: "PCMA" });
      await bothHear(mobile, far);
    },
  );

  test.concurrent("4.4.1.6: a coin box gets its tariff class when the call is answered", async () => {
    const { mobile } = cells.coins;
    const far = await dialTrunk(trunk, mobile, "0300");
    await until(() => mobile.microphoneOpen);
    expect(mobile.tariff).toBeUndefined();
    far.respond(200, { codec: "PCMA" });
    await bothHear(mobile, far);
    expect(mobile.tariff).toBe("27");
  });

  test.concurrent("a mobile that is no subscriber is released, and nothing is dialled", async () => {
    const { mobile, calling } = cells.stranger;
    const far = await trunk.expect("400");
    mobile.dial("400");
    mobile.offHook();
    await until(() => mobile.malfunction);
    expect([(await gateway.recordOf({ calling })).cause, far.messages]).toEqual([21, []]);
  });

  test.concurrent(
    "4.3.3.9: a blocking alarm clears the channel's call, and deblocking puts it back in service",
    async () => {
      const { mobile, units } = cells.blocked;
      const far = await dialTrunk(trunk, mobile, "500");
      far.respond(200, { codec: "PCMA" });
      await bothHear(mobile, far);
      units[1].alarm("6FE");
      expect((await far.message("BYE")).cause).toBe(38);
      expect(await gateway.recordOf(cells.blocked)).toMatchObject({ cause: 38, clearedBy: "gateway" });
      await gateway.logged(/transmitter fault, level 2/);
      mobile.onHook();
      await until(() => mobile.lamps.service);
      expect(units[1].transceiver.on).toBe(false);
      units[1].alarm("9F6");
      await dialTrunk(trunk, mobile, "501");
    },
  );
});
