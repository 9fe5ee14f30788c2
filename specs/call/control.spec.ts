import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { stepCall } from "../../src/core/call/control.js";
import { accessVia } from "../../src/core/negotiation/access.js";
import { bearer, PEER, start, TO_HOST, TO_TRUNK, trunk } from "./calls.js";

const LOCAL = { mobile: { address: "127.0.0.1", port: 20000 }, fixed: { address: "127.0.0.1", port: 20002 } };
const REMOTE = { address: "127.0.0.1", port: 4002, codec: "CLEARMODE", payloadType: 120 };
const cause = (value) => ({ value, reason: `Cause ${value}.` });
const from = (source) => (type, rest) => ({ from: source, event: { type, ...rest } });
const [mobile, fixed, media, gateway] = ["mobile", "fixed", "media", "gateway"].map(from);

const CHANNEL = [mobile("media", { remote: REMOTE }), media("opened", { local: LOCAL })];
const ACTIVE = [...CHANNEL, fixed("answered"), mobile("connected")];

/** The effects in short, without progress and timers. */
function brief(effects) {
  return effects.flatMap((effect) => {
    if (effect.type === "party" || effect.type === "media") return effect.command.type;
    if (effect.type === "clear") return `clear ${effect.side} ${effect.cause.value}`;
    if (effect.type === "record") return `record ${effect.record.clearedBy} ${effect.record.cause}`;
    return effect.type === "dial" ? "dial" : [];
  });
}

/** Gives the effects of `events`, after `before`. */
function after(setup, before, ...events) {
  let [call] = start(setup);
  for (const event of before) [call] = stepCall(call, event, 1000);
  return events.flatMap((event) => {
    const [next, effects] = stepCall(call, event, 2000);
    call = next;
    return effects;
  });
}

describe("a mobile-originated call", () => {
  it.each([[CHANNEL], [CHANNEL.toReversed()]])(
    "dials only when the channel and our ports are both there",
    ([first, second]) => {
      expect(after(TO_TRUNK, [], first)).toEqual([]);
      expect(brief(after(TO_TRUNK, [first], second))).toEqual([
        "run",
        "connect-rtp",
        "connect-media",
        "dial",
      ]);
    },
  );

  it("alerts once, answers, and starts the media at the acknowledgement", () => {
    const events = [
      fixed("alerting"),
      fixed("alerting"),
      fixed("media", { remote: { ...REMOTE, codec: "PCMU" } }),
      fixed("answered"),
      mobile("connected"),
      mobile("connected"),
    ];
    expect(brief(after(TO_TRUNK, CHANNEL, ...events))).toEqual(["alert", "connect-rtp", "answer", "start"]);
  });

  it("answers when a host accepts the connection", () => {
    expect(brief(after(TO_HOST, [], ...CHANNEL, media("host-connected")))).toEqual([
      "run",
      "connect-rtp",
      "connect-media",
      "alert",
      "connect-host",
      "answer",
    ]);
  });

  it.each([
    [false, "1001"],
    [true, undefined],
  ])("with withheld = %s gives the trunk the calling number %s", (withheld, calling) => {
    expect(
      after({ ...TO_TRUNK, withheld }, [], ...CHANNEL).find(({ type }) => type === "dial"),
    ).toMatchObject({ calling, called: "555", media: { codecs: ["PCMU"] } });
  });

  it.each([
    ["no channel", [], 102],
    ["no response", CHANNEL, 18],
    ["no answer", [...CHANNEL, fixed("alerting")], 19],
    ["no acknowledgement", [...CHANNEL, fixed("answered")], 102],
  ])("gives up on %s", (_, before, value) => {
    expect(brief(after(TO_TRUNK, before, gateway("timeout"), media("closed")))).toEqual([
      `clear mobile ${value}`,
      `clear fixed ${value}`,
      "close",
      `record gateway ${value}`,
    ]);
  });

  it("passes the far end's refusal to the mobile", () => {
    expect(brief(after(TO_TRUNK, CHANNEL, fixed("cleared", { cause: cause(17) }), media("closed")))).toEqual([
      "clear mobile 17",
      "clear fixed 17",
      "close",
      "record fixed 17",
    ]);
  });
});

describe("clearing", () => {
  it.each([
    ["mobile", "fixed"],
    ["fixed", "mobile"],
  ])("by the %s side keeps the %s side until its data is delivered", (left, other) => {
    const leaves = from(left)("cleared", { cause: cause(16) });
    expect(brief(after(TO_TRUNK, ACTIVE, leaves))).toEqual([`clear ${left} 16`, "drain"]);
    expect(brief(after(TO_TRUNK, [...ACTIVE, leaves], media("drained"), media("closed")))).toEqual(
      expect.arrayContaining([`clear ${other} 16`, `record ${left} 16`]),
    );
  });

  it("still connects a mobile whose host has sent its data and closed", () => {
    const closes = media("leg-ended", { side: "fixed", by: "party", cause: cause(16) });
    expect(brief(after(TO_HOST, [...CHANNEL, media("host-connected")], closes, mobile("connected")))).toEqual(
      ["clear fixed 16", "drain", "start"],
    );
  });

  it("does not let the host's normal clearing hide a radio link that fails under its last data", () => {
    const fails = media("leg-ended", { side: "mobile", by: "gateway", cause: cause(102) });
    const effects = after(
      TO_TRUNK,
      [...ACTIVE, fixed("cleared", { cause: cause(16) })],
      fails,
      media("closed"),
    );
    expect(effects.at(-1).record).toMatchObject({ cause: 102, reason: "Cause 16. Cause 102." });
  });

  it("says so when the last data could not be delivered in time", () => {
    const effects = after(
      TO_TRUNK,
      [...ACTIVE, fixed("cleared", { cause: cause(16) })],
      gateway("timeout"),
      media("closed"),
    );
    expect(effects.at(-1).record).toMatchObject({
      cause: 102,
      reason: "Cause 16. The mobile side did not take the last data in time.",
    });
  });
});

describe("in any order of events", () => {
  const AUDIO = { ...REMOTE, codec: "PCMU", payloadType: 0 };
  const SDP = "c=IN IP4 127.0.0.1\r\nm=audio 4000 RTP/AVP 0\r\n";
  const offer = { sdp: SDP, formats: [AUDIO, REMOTE] };
  const access = accessVia({ name: "north", peer: PEER });
  const SPEECH = { transfer: "speech" };
  const alternate = { bearers: [SPEECH, bearer("1,0,0")], repeat: "circular" };
  const numbers = [
    { called: "10", bearer: { bearers: [bearer("1,0,0")] } },
    { called: "11", via: access.via },
    { called: "12", via: access.via, bearer: alternate },
  ];
  const fromTrunk = (called) => ({ called, offer, origin: trunk(["PCMU", "CLEARMODE"]) });
  const SETUPS = [
    TO_HOST,
    TO_TRUNK,
    { ...TO_HOST, called: "10" },
    { called: "555", access, offer },
    { called: "555", access, offer, gsm: alternate },
    { called: "555", bearer: SPEECH },
    ...["10", "11", "12"].map(fromTrunk),
    { called: "10", origin: { kind: "port", number: numbers[0], peer: LOCAL.fixed, descriptor: 9 } },
  ];

  const sideEvents = (side) => [
    ...[REMOTE, AUDIO].map((remote) => side("media", { remote })),
    ...[REMOTE, AUDIO].map((format) => side("modify", { reverse: false, formats: [format] })),
    ...[undefined, { bearers: [bearer("1,0,0")] }].map((gsm) => side("confirmed", { gsm })),
    ...["alerting", "answered", "connected"].map((type) => side(type)),
    side("sdp", { sdp: SDP }),
  ];
  const harmless = fc.constantFrom(
    ...[mobile, fixed].flatMap(sideEvents),
    ...CHANNEL,
    media("recognised", { userRate: 9600, nonTransparent: true }),
    ...["host-connected", "drained"].map((type) => media(type)),
  );
  const fatal = fc.constantFrom(
    ...[mobile, fixed].map((side) => side("cleared", { cause: cause(16) })),
    ...["mobile", "fixed"].map((side) => media("leg-ended", { side, by: "gateway", cause: cause(102) })),
    media("closed"),
    media("failed", { cause: cause(41) }),
    gateway("timeout"),
  );
  const events = fc.array(fc.oneof({ arbitrary: harmless, weight: 30 }, fatal), {
    maxLength: 150,
    size: "max",
  });

  it("a timer runs in every phase but the active one, and the call ends with both sides cleared and one record", () => {
    const reached = new Set();
    fc.assert(
      fc.property(fc.constantFrom(...SETUPS), events, (setup, inputs) => {
        let [call, all] = start(setup, { numbers });
        // A speech call has no media to report.
        const possible = inputs.filter(({ from }) => from !== "media" || !call.admission.passThrough);
        for (const input of [...possible, gateway("hang-up", { cause: cause(41) }), gateway("timeout")]) {
          const [next, effects] = stepCall(Object.freeze(call), input, 0);
          [call, all] = [next, [...all, ...effects]];
          reached.add(call.phase.name);
          const timerRuns = all.findLast(({ type }) => type === "timer").ms !== undefined;
          if (timerRuns === ["active", "ended"].includes(call.phase.name)) throw new Error(call.phase.name);
        }
        const words = brief(all).map((text) => text.replace(/ \d+$/, ""));
        expect(words.filter((word) => word.startsWith("record"))).toHaveLength(1);
        expect(words).toEqual(expect.arrayContaining(["clear mobile", "clear fixed", "close"]));
        // A second SETUP_RSP would make OsmoMSC end the call three minutes later.
        for (const once of ["answer", "dial", "connect-host", "hand-over", "close"])
          expect(words.filter((word) => word === once).length).toBeLessThan(2);
      }),
      { numRuns: 1500 },
    );
    expect(reached.size).toBe(9);
  });
});
