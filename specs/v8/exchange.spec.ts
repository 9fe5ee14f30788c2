import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import { outcome, TEXTS } from "../autobaud/calls.js";
import { bursts, concat, framed, fsk, measure, silence, tone } from "../v21/signals.js";
import { End, textOf } from "../v22/link.js";
import { ansam, automode, hexIn, insisting, menus, playTo, withAnsam } from "./menus.js";

/** Data, with V.34, V.32, V.22, V.23 and V.21, and LAPM. */
const CM = "c14513942a";
const level = (samples, hertz, fromMs) => measure(samples, hertz, fromMs * 8, 800).dbm0;
const repeats = (hex) => new RegExp(`^(e0${hex}){2}`);
const called = (hex, count = 8) => concat(silence(3200), menus("caller", hex, count, true));

describe("V.8 7.4: JM", () => {
  it.each([
    ["every common mode", {}, CM, "c1051394"],
    ["V.32 alone on a call that is held to it", { autobaud: false }, CM, "c1051110"],
    ["no V.32 at a user rate of 2400", { maxRate: 2400 }, CM, "c1051294"],
    [
      "V.26ter on a call that is held to it",
      { modulation: "V.26ter", autobaud: false },
      "c1451395",
      "c1051011",
    ],
    ["only what CM has", {}, "c1451190", "c1051190"],
    ["no more octets than CM has", {}, "c14513", "c10513"],
    ["zeros if nothing is common", { modulation: "V.22bis", autobaud: false }, "c1451110", "c1051010"],
    ["zeros to a fax call", {}, "8185d490", "c1051010"],
    ["the modes of a V.90 caller, in any order of categories", {}, "c12a0d276513941012", "c1051394"],
    ["our digital access to a cellular caller", {}, "c14513942d", "c1051394ad"],
  ])("lists %s", (_, options, cm, jm) => {
    expect(hexIn("answerer", playTo(automode("answerer", options), called(cm)))).toMatch(repeats(jm));
  });

  it("waits for two identical sequences", () => {
    const unlike = ["c1451394", "c1451390", "c1451194", "c1451110"].map((hex) => menus("caller", hex, 1));
    const sent = playTo(automode("answerer"), concat(silence(3000), ...unlike), {}, 5000);
    expect(level(sent, 2100, 4800)).toBeGreaterThan(-14);
  });
});

describe("V.8 8.2.3: an answerer", () => {
  it("pauses for 75 ± 5 ms after CJ, and sends AC", () => {
    const far = called(CM);
    const [, jm, ac] = bursts(playTo(automode("answerer"), far));
    expect(jm.end - far.length / 8).toSatisfy((ms) => ms > 0 && ms < 60);
    expect(ac.start - jm.end).toSatisfy((ms) => ms >= 70 && ms <= 80);
  });

  it("ends JM without CJ once CM has stopped", () => {
    const far = concat(silence(3200), menus("caller", CM, 6));
    const sent = playTo(automode("answerer"), far, {}, 6500);
    expect(level(sent, 3000, far.length / 8 + 1200)).toBeGreaterThan(-20);
  });

  it("sends the answer tone again to a V.32 caller that ignores AC, and connects", () => {
    const far = called(CM);
    const caller = new End("caller", { modulation: "V.32bis", manual: true });
    const [transmit, receive] = [caller.transmit.bind(caller), caller.receive.bind(caller)];
    let at = 0;
    let started = false;
    caller.transmit = (block) => {
      transmit(block);
      if (at < far.length) block.set(far.subarray(at, (at += 160)));
    };
    caller.receive = (line, samples, own) => {
      started ||= at >= far.length && measure(samples, 2100, 0, 160).dbm0 > -16;
      receive(line, started ? samples : silence(20), own);
    };
    expect(outcome(automode("answerer"), caller, {})).toMatchObject({ transmitRate: 14400, texts: TEXTS });
  });
});

describe("V.8 7.3: CM is not V.21 data", () => {
  describe.each([
    ["an autobauding answerer", { modulation: "V.32bis", autobaud: true }],
    ["a V.21 answerer", { modulation: "V.21" }],
  ])("to %s", (_, options) => {
    it.each([500, 3200, 5200, 7000])("from %i ms on, for longer than JM lasts", (start) => {
      const end = new End("answerer", options);
      playTo(end, concat(silence(start), menus("caller", CM, 45)), { snrDb: 15, echoDb: -10 });
      expect([end.changes, end.bits.received]).toEqual([[], ""]);
    });

    it("whichever packet of its first sequence is lost", () => {
      for (let atMs = 5500; atMs < 5740; atMs += 20) {
        const end = new End("answerer", options);
        const line = { outages: [{ atMs, ms: 20 }] };
        const sent = playTo(end, concat(silence(5500), menus("caller", CM, 9)), line, 7600);
        expect([end.changes, hexIn("answerer", sent)]).toEqual([[], expect.stringMatching(/e0c105/)]);
      }
    });
  });

  it("but a user's characters that spell a menu are", () => {
    const bytes = [...Buffer.from(`e0${CM}`, "hex")];
    const data = Array.from({ length: 5 }, () => framed(bytes, 5)).flat();
    const end = automode("answerer");
    playTo(end, concat(silence(5500), fsk("caller", [[1, 130], ...data, [1, 30]])));
    expect(Buffer.from(textOf(end.bits.received), "latin1").toString("hex")).toBe(`e0${CM}`.repeat(5));
  });

  it("6: any menu gets a JM within the modes that the call allows", () => {
    const random = seededRandom(8);
    for (let i = 0; i < 12; i++) {
      // Bit 4 of a category octet, and bits 3 and 5 of an extension octet, are zero.
      const octet = () => Math.floor(random() * 256) & (random() < 0.5 ? 0xef : 0xd7);
      const hex = Buffer.from([0xc1, 0x45, ...Array.from({ length: 2 * i }, octet)]).toString("hex");
      const end = new End("answerer", { modulation: "V.22bis" });
      const sent = playTo(end, concat(silence(2500), menus("caller", hex, 9)));
      expect(hexIn("answerer", sent)).toMatch(/^(e0c105(1[02](10)?)?(ad)?)\1/);
    }
  });
});

describe("V.8 8.1: a caller", () => {
  it("whose AA is ignored sends CM, ends it with CJ, and sends AA 75 ± 5 ms later", () => {
    const sent = playTo(
      automode("caller"),
      concat(silence(3000), ansam(3700), menus("answerer", "c1051394", 5)),
    );
    const [cm, aa] = bursts(sent).slice(-2);
    expect(cm.start - 3000).toSatisfy((ms) => ms >= 1100 && ms <= 1600);
    expect(level(sent, 1800, cm.start + 1400)).toBeGreaterThan(-14.5);
    expect(hexIn("caller", sent)).toMatch(/^(e0c1051394){4,}(e0(c1(05(13)?)?)?)?000000$/);
    expect(aa.start - cm.end).toSatisfy((ms) => ms >= 70 && ms <= 80);
    expect(level(sent, 1800, aa.start + 50)).toBeGreaterThan(-14.5);
  });

  it.each([
    ["noise", { snrDb: 6 }],
    ["packets replaced by silence", { lossRate: 0.05, lossAs: "silence" }],
    ["reported losses", { lossRate: 0.1 }],
  ])("7.2: tells ANSam from ANS through %s", (_, line) => {
    for (let seed = 1; seed <= 5; seed++) {
      const sendsCm = (far) =>
        hexIn("caller", playTo(automode("caller"), far, { ...line, seed }, 3900)) !== "";
      expect([sendsCm(tone(2100, 4000, { reversals: true })), sendsCm(ansam(4000))]).toEqual([false, true]);
    }
  });

  it.each([14.5, 15.5])("7.2: takes a tone that is modulated at %d Hz for ANSam", (hertz) => {
    const far = tone(2100, 4000).map((x, i) => x * (1 + 0.2 * Math.sin((2 * Math.PI * hertz * i) / 8000)));
    expect(hexIn("caller", playTo(automode("caller"), far))).toMatch(repeats("c1051394"));
  });

  it("goes back to Annex A's AA if no JM comes", () => {
    expect(level(playTo(automode("caller"), ansam(6000)), 1800, 5300)).toBeGreaterThan(-14.5);
  });

  it("without V.32 sends no CM", () => {
    const sent = playTo(automode("caller", { maxRate: 2400 }), ansam(4000), {}, 4000);
    expect(bursts(sent).filter(({ end }) => end > 700)).toEqual([]);
  });

  describe.each([40, 600])("with %i ms of delay", (delayMs) => {
    it.each(["V.21", "V.23", "V.22bis", "V.32bis"])(
      "meets %s behind an ANSam that is deaf to CM",
      (modulation) => {
        const far = withAnsam(new End("answerer", { modulation }));
        const receive = far.receive.bind(far);
        far.receive = (line, samples, own) => {
          const deaf = far.blocks.length * 20 < 5800 + delayMs && measure(samples, 1800, 0, 160).dbm0 < -20;
          receive(line, deaf ? silence(20) : samples, own);
        };
        expect(outcome(automode("caller"), far, { delayMs })).toMatchObject({ modulation, texts: TEXTS });
      },
    );
  });
});

describe.each([
  ["a clean line", { delayMs: 20 }],
  ["noise and echoes", { delayMs: 60, gainDb: -12, snrDb: 28, echoDb: -12, farEchoDb: -30, offsetHz: 5 }],
  ["600 ms of delay", { delayMs: 600, snrDb: 28, farEchoDb: -20, law: "PCMU" }],
])("V.8 8: over %s", (_, line) => {
  it.each(["V.21", "V.23", "V.22bis", "V.32bis"])(
    "the menus lead to %s, with data both ways",
    (modulation) => {
      const answerer = insisting(automode("answerer", { modulation }));
      expect(outcome(automode("caller"), answerer, line)).toMatchObject({
        modulation,
        texts: TEXTS,
        carrierChanges: 1,
      });
      expect(hexIn("answerer", concat(...answerer.blocks))).toMatch(/^e0c105/);
    },
  );
});
