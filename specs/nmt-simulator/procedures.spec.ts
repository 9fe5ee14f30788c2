import { describe, expect, it } from "vitest";
import { frameBits } from "../../codecs/nmt/code.js";
import { fullReport } from "../../src/sim/nmt/ss/report.js";
import { FRAME_MS, failures, scripted } from "./rig.js";

// The mobile of the default parameters, on channel 11 at high power.
const SEIZURE = "60B1488888805A49";
const CALLED = "60B6488888805A49";
const signal = (l) => `60B84888888${l.repeat(5)}`;

/** Replies to the nth slot of a symbol. */
function on(replies) {
  const seen = {};
  return ({ symbol }, peer) => {
    seen[symbol] = (seen[symbol] ?? 0) + 1;
    replies[`${symbol} ${seen[symbol]}`]?.(peer);
  };
}

describe("900-5 2.1.1.3, example 1", () => {
  const EXAMPLE = "T 1a N 10 G b 80 T 1a W 10b P 2 E 20";

  it("sends ten frames, a gap of 80 bits, and frames until two 10b have come", () => {
    const run = scripted(EXAMPLE, on({ "1a 12": (peer) => peer.reply(SEIZURE, 2) }));
    expect(run.verdict).toBe("passed");
    expect(run.sequence).toMatch(/^1a\*10, gap b 80, 1a\*\d+$/);
    expect(run.bursts[10].at - run.bursts[9].at).toBeCloseTo((166 + 80) / 1.2);
  });

  it.each([1, 3])("fails with %i frames 10b", (count) => {
    const run = scripted(EXAMPLE, on({ "1a 12": (peer) => peer.reply(SEIZURE, count) }));
    expect(failures(run)).toEqual([`Consecutive frames 10b: ${count}, required 2`]);
  });

  it("gives up after 20 frame periods", () => {
    const run = scripted(EXAMPLE);
    expect(run.sequence).toBe("1a*10, gap b 80, 1a*20");
    expect(failures(run)).toEqual(["Waited 20 frames in vain for 2 frames 10b on channel 11"]);
  });
});

describe("900-5 2.1.1.3, example 2", () => {
  const EXAMPLE =
    "T 4 I 10b T 3b W 10b L 3 T 5a P 2 I 10c T 3b W 10c L 9 T 5a P 4 I - T FSO N 50 * E 100 T 6 A 3 T 20 P 1";
  const mobile = (digits) =>
    on({ "4 5": (peer) => peer.reply(digits, 2), "3b 1": (peer) => peer.reply(digits, 4) });

  // The document's table has L 3 for 10c, where its example has L 9.
  it.each([
    ["10b", SEIZURE, "T 4 W 10b E 100 T 3b W 10b L 3 T 5a P 2 T 6 A 3 T 20 P 1", "5a(L=3)*2"],
    ["10c", CALLED, "T 4 W 10c E 100 T 3b W 10c L 9 T 5a P 4 T 6 A 3 T 20 P 1", "5a(L=9)*4"],
  ])("does after %s what the table says", (_, digits, same, lineSignal) => {
    const run = scripted(EXAMPLE, mobile(digits));
    expect(run.verdict).toBe("passed");
    expect(run.sequence).toBe(`4*7, 3b*3, ${lineSignal}, 6, 20(A=3)`);
    expect(run.bursts).toEqual(scripted(same, mobile(digits)).bursts);
  });

  it("does after no response what the table says", () => {
    const run = scripted(EXAMPLE);
    expect(run.verdict).toBe("passed");
    expect(run.sequence).toBe("4*100, 6, 20(A=3)");
    expect(run.bursts[100].at).toBeCloseTo(150 * FRAME_MS);
    expect(run.bursts).toEqual(scripted("T 4 N 100 T FSO N 50 T 6 A 3 T 20 P 1").bursts);
  });
});

describe("900-5 2.1.1.3, example 3", () => {
  it("measures from the start of the gap to the start of frame 10b", () => {
    const text = 'T 1a P 100 G C 1 P 3 T 2a W 10b C 2 P 2 CHECK "time" C2 - C1 > 0';
    const run = scripted(text, on({ "2a 1": (peer) => peer.reply(SEIZURE, 2) }));
    expect(run.sequence).toMatch(/^1a\*100, gap\*3, 2a\*\d+$/);
    expect(run.checks.at(-1).value).toBeCloseTo(4 * FRAME_MS + 30, 1);
    expect(run.verdict).toBe("passed");
    expect(fullReport(run, {})).toMatch(/C2 - C1 = 583\.3 ms\n/);
  });

  it("is the same with a line break before each C", () => {
    const run = scripted(
      "T 1a P 100 G\nC 1 P 3 T 2a W 10b\nC 2 P 2",
      on({ "2a 1": (peer) => peer.reply(SEIZURE, 2) }),
    );
    expect(fullReport(run, {})).toMatch(/C2 - C1 = 583\.3 ms\n/);
  });
});

describe("900-5 2.1.1.3, the commands", () => {
  it("U stops the frames, and F fills what follows", () => {
    expect(scripted("T 3b U 3 W 10b E 6").sequence).toBe("3b*3");
    expect(scripted("T 3b U 3 F 6 W 10b E 6").sequence).toBe("3b*3, 6*3");
    expect(scripted("T 3b F 6 W 10b E 6").sequence).toBe("3b, 6*5");
    expect(scripted("T 3b N 2 F 6 W 10b E 6").sequence).toBe("3b*2, 6*4");
    const early = on({ "3b 1": (peer) => peer.reply(SEIZURE) });
    expect(scripted("T 3b U 8 W 10b T 6 P 1", early).sequence).toBe("3b*3, 6");
  });

  it("N holds a step though the response has come, and D holds it after the response", () => {
    const early = () => on({ "3b 1": (peer) => peer.reply(SEIZURE) });
    expect(scripted("T 3b N 6 W 10b T 6 P 1", early()).sequence).toBe("3b*6, 6");
    expect(scripted("T 3b W 10b D 4 T 6 P 1", early()).sequence).toBe("3b*7, 6");
  });

  it.each([
    ["N 3", 2, false],
    ["N 3", 5, true],
    ["U 3", 3, true],
    ["U 3", 4, false],
    ["N 2 U 3", 2, true],
  ])("W 10b %s with %i frames passes: %s", (count, frames, passes) => {
    const run = scripted(`T 4 W 10b ${count} E 20`, on({ "4 1": (peer) => peer.reply(SEIZURE, frames) }));
    expect(run.verdict).toBe(passes ? "passed" : "failed");
  });

  it("does not take frames with a pause between them as consecutive", () => {
    const twice = on({ "4 1": (peer) => peer.reply(SEIZURE), "4 3": (peer) => peer.reply(SEIZURE) });
    expect(failures(scripted("T 4 W 10b N 2 E 12", twice))[0]).toMatch(/only 1 came in a row/);
  });

  it("names the frames that came in place of the response", () => {
    const run = scripted("T 4 W 10b E 5", on({ "4 1": (peer) => peer.reply(CALLED) }));
    expect(failures(run)[0]).toMatch(/frame 10b on channel 11 \(10c came instead\)$/);
  });

  it("uses a response once, and none from before the last transmission", () => {
    const once = () => on({ "4 1": (peer) => peer.reply(SEIZURE) });
    expect(scripted("T 4 W 10b W 10b E 5", once()).verdict).toBe("failed");
    expect(scripted("T 4 N 5 T 3b W 10b E 5", once()).verdict).toBe("failed");
  });

  it("X keeps each transmitter on its own frame, channel and receiver", () => {
    const run = scripted("T 1a X + Y2 6 T 4 W 10b E 3", on({ "1a 2": (peer) => peer.reply(SEIZURE) }));
    const last = (x) => run.sent.findLast(({ transmitter }) => transmitter === x);
    expect([last(1).digits, last(2).digits]).toEqual(["60BC450000000000", "60C3460000000000"]);
    expect(failures(run)).toEqual(["Waited 3 frames in vain for frame 10b on channel 12"]);
  });

  it("B inverts bits, and b cuts a frame or a gap short", () => {
    const { bursts } = scripted("T 6 B 1,2 B 166,166 P 1 T 6 b 30 G b 0.5 T 6 P 1");
    const idle = frameBits("0000000000000000").join("");
    expect(bursts.map(({ bits }) => bits)).toEqual([`01${idle.slice(2, -1)}1`, idle.slice(0, 30), idle]);
    expect(bursts[2].at).toBeCloseTo((166 + 30.5) / 1.2);
  });

  it("compares every digit, says which was wrong, and lets M leave digits out", () => {
    const stranger = () => on({ "4 1": (peer) => peer.reply("60B1488888705A49") });
    expect(failures(scripted("T 4 W 10b E 5", stranger()))[0]).toMatch(/one came with X6=7 for 8/);
    expect(scripted("T 4 W 10b M 4 E 5", stranger()).verdict).toBe("passed");
    expect(scripted("T 4 W 10b(X6=?) E 5", stranger()).verdict).toBe("passed");
    expect(scripted("MASK 7 FFFFFFFFFF000000 T 4 W 10b M 7 E 5", stranger()).verdict).toBe("passed");
    expect(scripted("MASK 7 0000000000100000 T 4 W 10b M 7 E 5", stranger()).verdict).toBe("failed");
    expect(() => scripted("T 4 W 10b M 8")).toThrow("test.nmt:1:7: mask 8 has not been defined");
  });

  it("V fails on a frame of its type, or a state, during its step alone", () => {
    const answer = () => on({ "6 2": (peer) => (peer.reply(signal("E")), peer.signal("RM1")) });
    expect(failures(scripted("T 6 N 5 V 13a", answer()))[0]).toMatch(/^No 13a: 1 /);
    expect(scripted("T 6 N 5 V 13a(L=1)", answer()).verdict).toBe("passed");
    expect(scripted("T 6 N 1 V 13a T 6 N 5", answer()).verdict).toBe("passed");
    expect(failures(scripted("T 6 N 5\nV RM1 E 2", answer()))[0]).toMatch(/^No RM1: 1 /);
  });

  it.each([
    [["RM1"], "failed"],
    [["RM1", "SI1"], "passed"],
    [["TH0"], "passed"],
  ])("& binds more tightly than or: %s", (changes, verdict) => {
    const peer = on({
      "6 1": ({ signal }) => ["TH1", "SS0"].forEach(signal),
      "6 3": ({ signal }) => changes.forEach(signal),
    });
    const text = "T 6 N 4 T SS0 & FS0 & TH0 W SS0 & TH0 or RM1 & SI1 E 5";
    expect(scripted(text, peer).verdict).toBe(verdict);
  });

  it("FS0 stops the frames and FS1 resumes them", () => {
    const { bursts } = scripted("T 4 N 2 T FS0 N 3 T FS1 N 1");
    expect(bursts.map(({ at }) => Math.round(at / FRAME_MS))).toEqual([0, 1, 5]);
  });

  it("repeats a group, as 3.5.1.1AS writes it", () => {
    expect(scripted("(T 3b P 1 T 7 P 1) 2 times + T R P 6.").sequence).toBe("3b, 7, 3b, 7, R*6");
  });
});

describe("900-5 2.1.1.2", () => {
  const digitsOf = (text, system = 900) => scripted(text, undefined, { bench: { system } }).sent[0].digits;

  it.each([
    ["T 2b", "60BC45488888800C"],
    ["T 5b", "60B6454888888033"],
    ["T 22", "60BE45F000AF1456"],
    ["T 26", "60B2F0000C222222"],
    ["T 14b", "60B74888888FFAAA"],
    ["T 13a", "60B8488888811111"],
    ["fø 2 A 3 T 20", "60BF45F0003CCCCC"],
    ["AR 4 T 3b", "60B54548888883F6"],
    ["P1 0 N2 F X6 - L + T 5a", "0FB6454888887222"],
    ["T1 1000 T1 + T 4", "6013C50000000000"],
    ["T1 1030 T 4", "6063C50000000000"],
    ["MS 6909265 T 2a", "60BC4569A9265000"],
  ])("%s sends %s", (text, digits) => expect(digitsOf(text)).toBe(digits));

  it("codes NMT-450's channels in decimal, with the power in Na", () => {
    expect(digitsOf("T1 88 T2 104 P2 2 T 2b", 450)).toBe("688C454888888504");
  });

  it("sends frames 0, 1, 2 and R", () => {
    const [zeros, ones, alternating, ...random] = scripted("T 0 T 1 T 2 T R P 2").bursts.map(
      ({ bits }) => bits,
    );
    expect([zeros, ones, alternating]).toEqual(["0".repeat(166), "1".repeat(166), "10".repeat(83)]);
    expect(random[0]).not.toBe(random[1]);
    for (const bits of random) expect(bits.replaceAll("0", "").length).toBeGreaterThan(60);
  });

  it("sends and receives the user's frames", () => {
    const bits = "110".repeat(55) + "1";
    const text = `FR odd "N1 N2 N3 P 0123456789 L L" FR raw "${bits}" FR mine "${SEIZURE}" T odd T raw W mine E 5`;
    const run = scripted(text, on({ "raw 1": (peer) => peer.reply(SEIZURE) }));
    expect([run.sent[0].digits, run.bursts[1].bits, run.verdict]).toEqual([
      "60B8012345678911",
      bits,
      "passed",
    ]);
  });
});

describe("900-5 2.1.2.2", () => {
  const judged = (check, bench = {}) => {
    const peer = on({ "4 1": ({ reply }) => reply(SEIZURE, 3, { delay: 34 }) });
    return scripted(`T 4 C 1 W 10b C 2 D 5 LET gap = C2 - C1.end CHECK "it" ${check}`, peer, { bench })
      .checks[0];
  };

  it.each([
    ["C2 - C1.end = 30 +- 3.3", "failed"],
    ["C2 - C1.end = 30 ± 4", "passed"],
    ["C2-C1 = 1 frame to 0.2 s", "passed"],
    ["(C2.last - C1 - 34) MOD frame = 0 +- 0.1", "passed"],
    ["C2.count = 3", "passed"],
    ["C2.count < 3", "failed"],
    ["C2.count <= 3", "passed"],
    ["COUNT(10b, C2 + 1) = 2", "passed"],
    ["COUNT(10b, C1, C2) > 0", "failed"],
    ["2 * gap / 4 = 17 +- 0.01", "passed"],
    ["C3 > 0", "failed"],
    ["1 / 0 > 0", "failed"],
  ])("%s has %s", (check, verdict) => expect(judged(check).verdict).toBe(verdict));

  it("allows for a line's delay in intervals, and not in counts", () => {
    expect(judged("C2 - C1.end = 20", { slackMs: 20 }).verdict).toBe("passed");
    expect(judged("C2.count = 2", { slackMs: 20 }).verdict).toBe("failed");
    expect(judged("(C2 - C1) MOD frame = 0", { slackMs: 20 }).verdict).toBe("unchecked");
  });

  it("allows for it in a waiting time too", () => {
    const late = () => on({ "4 1": ({ reply }) => reply(SEIZURE, 1, { delay: 400 }) });
    const verdict = (slackMs) => scripted("T 4 W 10b E 3", late(), { bench: { slackMs } }).verdict;
    expect([0, 300].map(verdict)).toEqual(["failed", "passed"]);
  });

  it("chapter 3: an indicator that cannot be observed is neither passed nor failed", () => {
    const blind = { bench: { observes: () => false } };
    const run = scripted('T 1a C 1 W SI1 C 2 E 10 CHECK "lamp" C2 - C1 < 1 s', undefined, blind);
    expect([run.verdict, run.checks[0].verdict]).toEqual(["skipped", "unchecked"]);
    expect(scripted("T 1a W SI1 E 10", undefined, blind).verdict).toBe("skipped");
  });
});

describe("bounds", () => {
  it("ends an infinite wait at the limit", () => {
    const run = scripted("T 1a W 10b E 0", undefined, { limitMs: 5000 });
    expect(failures(run)).toEqual(["The test reached its limit of 5 s"]);
  });

  it("2.1.2.1: goes on after a fault, but not after three", () => {
    const run = scripted("(T 4 W 10b E 2) 9 times");
    expect(run.sequence).toBe("4*6");
    expect(failures(run).at(-1)).toBe("The test cannot go on");
  });

  it.each([
    ["(((L 1) 1000 times) 1000 times)", /at most 100000 commands/],
    ['TEST loop "" EX again DEFP again EX loop', /loop would execute itself/],
    ["T 1a\n EX nothing", /test.nmt:2:2: there is no procedure named nothing/],
    ["T1 1010", /test.nmt:1:1: NMT-900 has no channel 1010/],
    ["T2 11 T 1a X 2 T 4", /both transmitters are sending on channel 11/],
    ["T 1a V 4 E 1", /test.nmt:1:8: frame 4 cannot come from the mobile/],
    ["T1 ? T 1a", /transmitter 1 is not tuned/],
  ])("refuses %s", (text, message) => expect(() => scripted(text)).toThrow(message));
});
