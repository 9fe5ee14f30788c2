// spandsp's V.8, and then the modem that follows it. spandsp has no V.32, so ours stands in for that.
import koffi from "koffi";
import { describe, expect, it } from "vitest";
import { outcome, TEXTS } from "../autobaud/calls.js";
import { SpandspV22 } from "../support/spandsp-v22.js";
import { TONE } from "../support/spandsp.js";
import { End, Link, otherThan, ROLES } from "../v22/link.js";
import { automode, withAnsam } from "./menus.js";

const library = koffi.load("libspandsp.so.2");
const Handler = koffi.pointer(koffi.proto("void", ["void *", "void *"]));
const init = library.func("v8_init", "void *", ["void *", "int", "int32_t *", Handler, "void *"]);
const tx = library.func("v8_tx", "int", ["void *", "int16_t *", "int"]);
const rx = library.func("v8_rx", "int", ["void *", "int16_t *", "int"]);
const free = library.func("v8_free", "int", ["void *"]);

/** The values of v8.h. */
const MODE = { "V.21": 1 << 1, "V.22": 1 << 2, "V.23": 1 << 4, "V.32": 1 << 9, "V.34": 1 << 11 };
const STATUS = { v8Call: 2, nonV8Call: 3 };
const V_SERIES = 6;
const LAPM = 1;
const ALL = Object.values(MODE).reduce((a, b) => a | b);

/** One end of a `Link`, which becomes `next` when V.8 is over. */
function spandspV8(role, modes, next) {
  const end = { result: undefined };
  const handler = koffi.register((_, pointer) => {
    const [status, , , , callFunction, modulations] = koffi.decode(pointer, "int32_t", 6);
    // An answerer is told of CM, and leaves there what JM is to list.
    if (status === 1) koffi.encode(pointer, 20, "int32_t", modulations & modes);
    else if (status > 1) end.result = { status, callFunction, modulations };
  }, Handler);
  const parameters = Int32Array.of(0, TONE["ANSam/"], 1, -1, V_SERIES, modes, LAPM, 0, 0, -1, -1);
  const state = init(null, role === "caller" ? 1 : 0, parameters, handler, null);
  return Object.defineProperties(end, {
    ready: { get: () => next?.ready },
    bits: { get: () => next.bits },
    transmit: {
      value(samples) {
        if (end.result && next) next.transmit(samples);
        else tx(state, samples.fill(0), samples.length);
      },
    },
    receive: {
      value(line, samples, own) {
        if (end.result && next) return next.receive(line, samples, own);
        const heard = line.pass(samples, own);
        rx(state, heard, heard.length);
      },
    },
    close: {
      value() {
        free(state);
        koffi.unregister(handler);
        next?.close();
      },
    },
  });
}

/** spandsp's caller sends CM only to ANSam, so the test modulates our tone. */
const ours = (role, options) =>
  role === "caller" ? automode(role, options) : withAnsam(automode(role, options));

describe.each(ROLES)("V.8 8: our %s", (role) => {
  describe.each([{ delayMs: 10 }, { delayMs: 200, snrDb: 30, offsetHz: 4, law: "PCMU" }])(
    "over %j",
    (line) => {
      it.each([
        ["all that we have", {}, ALL & ~MODE["V.34"]],
        ["V.32 when held to it", { autobaud: false }, MODE["V.32"]],
      ])("agrees with spandsp's V.34 menu on %s", (_, options, modulations) => {
        const near = ours(role, options);
        const far = spandspV8(otherThan(role), ALL);
        const link = new Link(near, far, line).run(9000, () => far.result).run(400);
        expect(far.result).toEqual({ status: STATUS.v8Call, callFunction: V_SERIES, modulations });
        expect([near.modem.modulation, near.modem.phase]).toEqual([
          expect.stringMatching(/^V\.32/),
          "carrier-wait",
        ]);
        link.close();
      });

      it("goes on to spandsp's V.22bis, with data both ways", () => {
        const far = spandspV8(otherThan(role), MODE["V.34"] | MODE["V.22"], new SpandspV22(otherThan(role)));
        expect(outcome(ours(role), far, line)).toMatchObject({ modulation: "V.22bis", texts: TEXTS });
        expect(far.result.status).toBe(STATUS.v8Call);
      });
    },
  );
});

it("V.8 8.1.1: spandsp's caller takes our answer tone for ANS, and so turns to Annex A", () => {
  const far = spandspV8("caller", ALL, new End("caller", { modulation: "V.32bis", manual: true }));
  expect(outcome(automode("answerer"), far, {})).toMatchObject({ transmitRate: 14400, texts: TEXTS });
  expect(far.result.status).toBe(STATUS.nonV8Call);
});
