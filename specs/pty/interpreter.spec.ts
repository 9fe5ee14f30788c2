import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bearerOption, formatOption } from "../../src/cli/options.js";
import { AtInterpreter } from "../../src/sim/at/interpreter.js";

const OK = "\r\nOK\r\n";
const ERROR = "\r\nERROR\r\n";
const NO_CARRIER = "\r\nNO CARRIER\r\n";

/** An interpreter on simulated time. Each step gives what the terminal was sent during it. */
function modem({ cbst = "71,0,1", format = "8N1", compression = false, init = "ATE0\r" } = {}) {
  let [now, shown] = [0, ""];
  const m = { data: "", dialled: [], hangUps: [], answers: 0 };
  const bearer = { ...bearerOption(cbst), format: formatOption(format) };
  const at = new AtInterpreter(
    { bearer, compression, revision: "1.2.3" },
    {
      toTerminal: (text) => (shown += text),
      toCall: (octets) => (m.data += Buffer.from(octets).toString("latin1")),
      dial: (called, settings) => m.dialled.push({ called, ...settings }),
      answer: () => m.answers++,
      hangUp: (cause) => m.hangUps.push(cause),
    },
  );
  const step = (action) => ((shown = ""), action(), shown);
  const steps = {
    at,
    type: (text) => step(() => at.receive(Buffer.from(text, "latin1"), now)),
    wait: (ms) => step(() => at.tick((now += ms))),
    unheard: (ms) => step(() => at.tickUnheard((now += ms))),
    connect: (rate = 9600, nonTransparent = true) => step(() => at.connected(rate, nonTransparent, now)),
    ring: (calling) => step(() => at.ring(calling, true, now)),
    clear: (cause = 16) => step(() => at.cleared(cause, now)),
    escape: () => steps.wait(1000) + steps.type("+++") + steps.wait(1000),
  };
  steps.type(init);
  return Object.assign(m, steps);
}

function online(settings = "") {
  const m = modem({ init: `ATE0${settings}D1\r` });
  m.connect();
  return m;
}

describe("V.250 5.2: command lines", () => {
  it("echoes until E0", () => {
    const m = modem({ init: "" });
    expect(m.type("ATE0\r")).toBe(`ATE0\r${OK}`);
    expect(m.type("AT\r")).toBe(OK);
  });

  it.each([
    ["any case, and spaces", "aT s7 = 9 S7?\r"],
    ["noise before the prefix", "\n~+++aAATS7=9S7?\r\n"],
    ["backspace and DEL", "AT\b\bS7=12\b\x7f9S7?\r"],
    ["a parity bit", "A\xd4S\xb7=9S7?\x8d"],
    ["basic commands after extended ones", "AT&C1&D2&K3+CMEE=1;S7=9;S7?\r"],
    ["an overlong line that was erased again", `ATS7=9S7?${"x".repeat(300)}${"\b".repeat(300)}\r`],
  ])("takes %s", (_, line) => expect(modem().type(line)).toBe(`\r\n009\r\n${OK}`));

  it("repeats the last line for A/", () => {
    const m = modem();
    expect(m.type("AT+CSQ\r")).toBe(`\r\n+CSQ: 31,0\r\n${OK}`);
    expect(m.type("a/")).toBe(`\r\n+CSQ: 31,0\r\n${OK}`);
  });

  it("carries out what comes before an error, and nothing after it", () => {
    const m = modem();
    expect(m.type("ATS7=9%S7=10\r")).toBe(ERROR);
    expect(m.type("ATS7?\r")).toContain("009");
  });

  // prettier-ignore
  it.each([
    "E2", "H1", "S7", "S1?", "S7=256", "S12=0", "+NONE", "+NONE=?", "+CBST", "+CSQ?", "+CBST=8", "+CBST=7,0,1,0",
    "+CBST=7E0", "+CRLP=0", "+CRLP=62", "+DS=1", "+DS=3,1", "+IFC=1,1", "+FCLASS=1", "D", "D12X", "E0".repeat(128),
  ])("refuses AT%s", (body) => expect(modem().type(`AT${body}\r`)).toBe(ERROR));

  it("follows S3, S4 and S5", () => {
    const m = modem();
    expect(m.type("ATS3=33S4=35S5=36\r")).toBe("!#OK!#");
    expect(m.type("ATE5$0!")).toBe("!#OK!#");
  });
});

describe("V.250 6.1, 6.2: settings", () => {
  it("gives numbers for V0 and no result for Q1", () => {
    const m = modem();
    expect(m.type("ATV0+CPIN?\r")).toBe("+CPIN: READY\r\n0\r");
    expect(m.type("ATD1\r") + m.connect() + m.clear()).toBe("12\r3\r");
    expect(m.type("ATQ1S0?\r")).toBe("000\r\n");
  });

  it("hides the rate for X0, and BUSY below X3", () => {
    expect(modem({ init: "ATX0D1\r" }).connect()).toBe("\r\nCONNECT\r\n");
    expect(modem({ init: "ATX2D1\r" }).clear(17)).toBe(NO_CARRIER);
  });

  it("restores what &W stored for Z, and the command line's settings for &F", () => {
    const m = modem({ cbst: "6,0,0", format: "7E1", compression: true });
    m.type("AT+CBST=7,0,1;&W+CBST=71\r");
    expect(m.type("ATZ+CBST?\r")).toContain("+CBST: 7,0,1\r");
    expect(m.type("AT&F+CBST?;+ICF?;+DS?\r")).toMatch(/CBST: 6,0,0\s+\+ICF: 5,1\s+\+DS: 3,0,2048,250\s+OK/);
  });

  it.each([
    ["I", "iwf-gateway Simulated mobile 1.2.3"],
    ["+CGMI", "iwf-gateway"],
    ["+CREG?", "+CREG: 0,1"],
    ["+FCLASS?", "0"],
    ["+CRLP?", "+CRLP: 61,61,78,6"],
    ["+CRLP=?", "+CRLP: (1-61),(1-61),(39-255),(1-255)"],
    ["+DS=?", "+DS: (0,3),(0),(512-65535),(6-250)"],
    ["+CBST=,,0;+CBST?", "+CBST: 71,0,0"],
    ["+CEER=?;+CEER", "+CEER: no call has ended"],
  ])("answers AT%s", (body, text) => expect(modem().type(`AT${body}\r`)).toBe(`\r\n${text}\r\n${OK}`));

  it("takes none of a command's values if one is wrong", () => {
    expect(modem().type("AT+CBST=7,0,9\rAT+CBST?\r")).toContain("+CBST: 71,0,1");
  });
});

describe("GSM 07.07 6: calls", () => {
  it("dials with the bearer, format and RLP parameters that were set", () => {
    const m = modem();
    expect(m.type("AT+CBST=6,0,1;+CRLP=40,20,100,9;+DS=3;+ICF=5,0;DT +49 (30) 12-3,W4#\r")).toBe("");
    expect(m.dialled).toEqual([
      {
        called: "+49301234#",
        bearer: { ...bearerOption("6,0,1"), format: formatOption("7O1") },
        rlp: { window: 20, t1Ms: 1000, n2: 9, compression: true },
      },
    ]);
    expect(m.connect(4800)).toBe("\r\nCONNECT 4800\r\n");
  });

  it("keeps a format that +ICF has no number for", () => {
    expect(modem({ format: "7E2", init: "ATD1\r" }).dialled[0].bearer.format).toEqual(formatOption("7E2"));
  });

  it.each([
    [17, "BUSY", "user busy"],
    [19, "NO ANSWER", "no answer"],
    [1, "NO CARRIER", "unassigned number"],
  ])("reports cause %i as %s, and in +CEER", (cause, result, words) => {
    const m = modem({ init: "ATE0D1\r" });
    expect(m.clear(cause)).toBe(`\r\n${result}\r\n`);
    expect(m.type("AT+CEER\r")).toBe(`\r\n+CEER: cause ${cause}, ${words}\r\n${OK}`);
  });

  it("reports the service for +CR=1", () => {
    expect(modem({ init: "AT+CR=1;D1\r" }).connect()).toBe("\r\n+CR: REL ASYNC\r\n\r\nCONNECT 9600\r\n");
    expect(modem({ init: "AT+CR=1;D1\r" }).connect(300, false)).toContain("+CR: ASYNC");
  });

  it.each(["D123;", "A", "O"])("gives NO CARRIER for AT%s, and places no call", (body) => {
    const m = modem();
    expect(m.type(`AT${body}\r`)).toBe(NO_CARRIER);
    expect(m.dialled).toEqual([]);
  });

  it("aborts dialling for a key, but not for the command's line feed", () => {
    const m = modem();
    m.type("ATD1\r\n");
    m.wait(125);
    expect(m.hangUps).toEqual([]);
    expect(m.type("xy") + m.connect()).toBe("");
    expect(m.hangUps).toEqual([16]);
    expect(m.clear()).toBe(OK);
  });

  it("gives up after S7 seconds", () => {
    const m = modem({ init: "ATS7=5D1\r" });
    m.wait(4999);
    expect(m.hangUps).toEqual([]);
    m.wait(1);
    expect(m.hangUps).toEqual([102]);
    expect(m.clear(102)).toBe(NO_CARRIER);
  });

  it.each(["H", "ZE0"])("goes on with the line after AT%s only when the call has cleared", (body) => {
    const m = online();
    m.escape();
    expect(m.type(`AT${body}+CEER\r`)).toBe("");
    expect(m.hangUps).toEqual([16]);
    expect(m.clear()).toBe(`\r\n+CEER: cause 16, normal clearing\r\n${OK}`);
  });
});

describe("the escape sequence", () => {
  it("leaves the data state, to which O returns", () => {
    const m = online();
    m.type("a");
    expect(m.wait(1000) + m.type("+") + m.wait(999) + m.type("++") + m.wait(999)).toBe("");
    expect(m.wait(1)).toBe(OK);
    expect(m.type("ATD2\r")).toBe(ERROR);
    expect(m.type("ATO\r\nb")).toBe("\r\nCONNECT 9600\r\n");
    expect(m.data).toBe("ab");
  });

  it.each([
    ["too soon after data", ["a", 999, "+++"]],
    ["followed too soon by data", [1000, "+++", 999, "a"]],
    ["too short", [1000, "++"]],
    ["too long", [1000, "+++", "+"]],
    ["too slow", [1000, "++", 1000, "+"]],
  ])("is data when %s", (_, steps) => {
    const m = online();
    const shown = [...steps, 5000].map((step) => (typeof step === "string" ? m.type(step) : m.wait(step)));
    expect(shown.join("")).toBe("");
    expect(m.data).toBe(steps.filter((step) => typeof step === "string").join(""));
  });

  it("does not take back pressure for silence", () => {
    const m = online();
    expect(m.unheard(5000) + m.type("+++") + m.wait(1000)).toBe("");
    expect(m.data).toBe("+++");
  });

  it("follows S2 and S12, and is off for S2 above 127", () => {
    const m = online("S2=42S12=5");
    expect(m.wait(100) + m.type("***") + m.wait(100)).toBe(OK);
    const off = online("S2=200");
    expect(off.wait(1000) + off.type("\xc8\xc8\xc8") + off.wait(1000)).toBe("");
  });
});

describe("random input", () => {
  const octets = fc.uint8Array({ maxLength: 8 }).map((array) => Buffer.from(array).toString("latin1"));

  it("passes as data, whole and in order, unless it holds an escape", () => {
    const piece = fc.tuple(
      fc.constantFrom(0, 999, 1000),
      fc.oneof(octets, fc.constantFrom("+", "++", "+++")),
    );
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const m = online();
        let typed = "";
        for (const [ms, text] of [...pieces, [1000, ""]]) {
          if (m.wait(ms) === OK) return void expect(`${m.data}+++`).toBe(typed);
          m.type(text);
          typed += text;
        }
        expect(m.data).toBe(typed);
      }),
      { numRuns: 500 },
    );
  });

  it("never has two calls, or sends data without one, and leaves a modem that can be reset", () => {
    const words = "AT AT ATD1\r ATH\r ATO\r \r \r A/ Z &F V0 Q1 ; , = ? 0 3 +CBST= +ICF= +CRLP= S7= +++ \b";
    const event = fc.oneof(
      { weight: 5, arbitrary: fc.constantFrom(...words.split(" ")) },
      octets,
      fc.constantFrom("wait", "connect", "clear", "escape").map((name) => ({ name })),
    );
    fc.assert(
      fc.property(fc.array(event, { maxLength: 80, size: "max" }), (events) => {
        const m = modem();
        let ended = 0;
        const inCall = () => m.dialled.length > ended;
        for (const event of events) {
          const [before, wasInCall] = [m.data, inCall()];
          if (typeof event === "string") m.type(event);
          else if (event.name !== "clear") m[event.name](1200);
          else if (inCall()) ended += (m.clear(), 1);
          expect(m.dialled.length - ended).toBe(m.at.state === "command" ? 0 : 1);
          if (!wasInCall) expect(m.data).toBe(before);
        }
        for (m.type("\r"); inCall(); ended++) m.clear();
        expect(m.type("AT&F\r").endsWith(OK)).toBe(true);
      }),
      { numRuns: 300 },
    );
  });
});

describe("V.250 6.3.4: a call to the mobile", () => {
  const RING = "\r\nRING\r\n";

  it("rings every 3 s until A answers it", () => {
    const m = modem();
    expect([m.ring("77"), m.wait(2999), m.wait(1), m.type("ATD1\r")]).toEqual([RING, "", RING, ERROR]);
    expect([m.type("ATA\r"), m.answers, m.wait(3000)]).toEqual(["", 1, ""]);
    expect(m.connect()).toBe("\r\nCONNECT 9600\r\n");
  });

  it("is answered after the rings of S0, and shown as +CRC and +CLIP ask", () => {
    const m = modem({ init: "ATE0S0=2+CRC=1;+CLIP=1\r" });
    expect(m.ring("+4930")).toBe('\r\n+CRING: REL ASYNC\r\n\r\n+CLIP: "+4930",145\r\n');
    expect(m.answers).toBe(0);
    m.wait(3000);
    expect(m.answers).toBe(1);
  });

  it("is refused as busy by H, and stops ringing when the caller gives up", () => {
    const m = modem();
    m.ring();
    expect([m.type("ATH\r"), m.hangUps, m.clear(17)]).toEqual(["", [17], OK]);
    m.ring();
    expect([m.clear(), m.wait(3000), m.type("ATA\r")]).toEqual([NO_CARRIER, "", NO_CARRIER]);
  });
});
