import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { decodeBearer, encodeBearer } from "../../codecs/bearer-ie.js";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { decodeMncc } from "../../codecs/mncc/index.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { toIsdn } from "../../src/core/negotiation/to-isdn.js";
import { messageOf, SCENARIOS } from "../osmocom/scenarios.js";
import { scratchFolder } from "../support/iwf.js";
import { FAX, gsmOf, hex } from "./support.js";

/** tshark's words for each message. */
function dissect(protocol, messages) {
  const cwd = scratchFolder();
  const run = (command, args, input?) => String(execFileSync(command, args, { cwd, input, stdio: "pipe" }));
  run("text2pcap", ["-l", "147", "-", "x.pcap"], messages.map((octets) => `0000 ${hex(octets)}\n`).join(""));
  const dlt = `uat:user_dlts:"User 0 (DLT=147)","${protocol}","0","","0",""`;
  return run("tshark", ["-o", dlt, "-r", "x.pcap", "-V"])
    .split(/^Frame \d+:/m)
    .slice(1);
}

const element = (tag, contents) => (contents ? [tag, contents.length, ...contents] : []);
const bearer = (cbst, format = "8N1", more = {}) => ({
  ...parseCbst(cbst).right,
  format: parseCharacterFormat(format),
  ...more,
});

function expectWords(texts, cases) {
  expect(texts).toHaveLength(cases.length);
  cases.forEach(([, ...words], i) => {
    for (const word of words) expect(texts[i]).toMatch(word);
    expect(texts[i]).not.toMatch(/Malformed|Extraneous/);
  });
}

// prettier-ignore
describe("tshark reads our elements as we meant them", () => {
  test("GSM 04.08 10.5.4.5", () => {
    const cases = [
      [{ transfer: "speech" }, "capability: Speech", "Full rate support only"],
      [bearer("71,0,0"), "Unrestricted digital", "Structure: Unstructured", "Duplex mode: Full", /Rate Adaption: .*V.110/,
        "asynchronous: Asynchronous", "User rate: 9.6", "rate: 16 kbit/s", "element: Transparent", "Modem type: None", "Q.930"],
      [bearer("7,0,1", "7E2", { compression: true }), "3.1 kHz", "Compression: Allowed", "Service data unit integrity",
        "No rate adaption", "Stop Bits: 2", "if present: 7", "Parity information: Even", "Non transparent", /Modem type: .*V.32/],
      [bearer("1,0,0", "7O1"), "User rate: 0.3", "rate: 8 kbit/s", "Parity information: Odd", /Modem type: .*V.21/],
      [bearer("2,1,0", "8N1", { nicTx: true, nicRx: true }), "asynchronous: Synchronous", "User rate: 1.2", /V.22\b/, "(Tx): requires", "(Rx): can accept"],
      [bearer("4,0,2", "7M1"), "User rate: 2.4", /V.22 ?bis/, "Both, transparent preferred", "Forced to 1"],
      [bearer("5,0,3", "7S1"), /V.26 ?ter/, "Both, non transparent preferred", "Forced to 0"],
      [bearer("6,0,1", "8N1", { nirr: true }), "User rate: 4.8", /NIRR: Data up to/, "rate: 8 kbit/s"],
      [bearer("0,0,1"), "Autobauding type 1"],
      [gsmOf(FAX).bearers[0], "Facsimile group 3", "No rate adaption"],
    ];
    expectWords(dissect("gsm_a_dtap", cases.map(([each]) => [0x03, 0x05, ...element(4, encodeBearer(each))])), cases);

    // tshark 4.0 reads the last octet of group 6 again as octet 7, so it cannot check that one, and remarks on 6f.
    const [wide] = dissect("gsm_a_dtap", [[0x03, 0x05, ...element(4, encodeBearer(bearer("75,0,1")))]]);
    expect(wide).toMatch(/network user rate: 14.4[^]*F14.4\): Acceptable[^]*1 TCH[^]*interface user rate: 14.4/);
  });

  /**
   * tshark 4.0 expects V.120's octet 5b after V.110's, and takes 5d from the same octet as 5c. So a filler puts
   * our last octet, whichever of the two it is, in that place.
   */
  const padded = (contents) => {
    if (!(contents?.length > 5)) return contents;
    return [...contents.slice(0, 5), 0, contents.length === 7 ? contents[6] & 0x7f : contents[5]];
  };

  test("Q.931 4.5.5, 4.5.17 and 4.5.19", () => {
    const one = (each, more = {}) => ({ bearers: [each], ...more });
    const cases = [
      [one({ transfer: "speech" }), "capability: Speech", "Circuit mode", "64 kbit/s", "G.711 A-law"],
      [one(bearer("71,0,0")), "Unrestricted digital", "V.110", "Layer 1: Asynchronous", "User rate: 9.6", /Intermediate rate: .*(16 kbit|0x2)/,
        "flow control mechanism: Not required", /Stop bits: (1 |.*0x1)/, /Data bits: (8|.*0x3)/, "Parity: None"],
      [one(bearer("71,0,1", "7E2", { compression: true })), "User rate: 19.2", /Intermediate rate: .*(32 kbit|0x3)/,
        "flow control mechanism: Required", "flow control mechanism: Accepted", /Stop bits: (2|.*0x3)/, /Data bits: (7|.*0x2)/, "Parity: Even"],
      [one(bearer("75,0,0")), "User rate: 14.4"],
      [one(bearer("1,0,0")), "3.1 kHz audio", "G.711 A-law", "User rate: 0.300", "Modem type: V.21", /Duplex: Full/i],
      [one(bearer("2,1,0", "8N1", { nicTx: true })), "Layer 1: Synchronous", "User rate: 1.2", "Modem type: V.22 (", "clock: Required"],
      [one(bearer("3,0,0")), "User rate: 0.075/1.2", "Modem type: V.23"],
      [one(bearer("4,0,0")), "User rate: 2.4", "Modem type: V.22 bis"],
      [one(bearer("5,0,0")), "Modem type: V.26 ter"],
      [one(bearer("6,0,0")), "User rate: 4.8", "Modem type: V.32"],
      [one(bearer("0,0,1")), "in-band negotiation: Possible", "indicated by E-bits"],
      [one(bearer("71,1,1", "8N1", { rateAdaption: "X.31" })), "X.31 HDLC flag stuffing"],
      [gsmOf(FAX), "3.1 kHz audio", "Facsimile Group 2/3"],
      [one(bearer("71,0,0"), { llc: toIsdn(one(bearer("68,0,0"))).right.bearer }), /Low-layer compatibility[^]*User rate: 2.4/],
    ];
    const setups = cases.map(([gsm]) => {
      const { bearer, llc, hlc } = toIsdn(gsm).right;
      return [0x08, 1, 1, 0x05, ...element(0x04, padded(bearer)), ...element(0x7c, padded(llc)), ...element(0x7d, hlc)];
    });
    expectWords(dissect("q931", setups), cases);
  });
});

describe("the bearer capabilities recorded on the A interface", () => {
  /** They are the first elements of their message, but for a repeat indicator. */
  function bearersIn(message) {
    const octets = Buffer.from(message.hex, "hex");
    const found = [];
    for (let at = octets[2] >> 4 === 0xd ? 3 : 2; octets[at] === 0x04; at += 2 + octets[at + 1])
      found.push(decodeBearer(octets.subarray(at + 2, at + 2 + octets[at + 1])));
    return found;
  }
  const withBearers = (scenario) =>
    (scenario.a_interface ?? []).filter(({ name }) =>
      /^CC (SETUP|CALL PROCEEDING|CALL CONFIRMED)/.test(name),
    );

  test("all decode", () => {
    const bearers = SCENARIOS.flatMap(withBearers).flatMap(bearersIn);
    expect(bearers.length).toBeGreaterThan(55);
    expect(bearers.filter(({ transfer }) => transfer === "unknown")).toEqual([]);
  });

  const originating = SCENARIOS.filter((each) => each.name.startsWith("calls/mo-"));
  test.each(originating)(
    "$name: as OsmoMSC decoded it, but for the second stop bit that it loses",
    (scenario) => {
      const [ours] = bearersIn(withBearers(scenario)[0]);
      const theirs = decodeMncc(messageOf(scenario, "SETUP_IND", true).octets).bearer;
      const stopBits = scenario.name.endsWith("8n2") ? 2 : 1;
      expect(ours).toMatchObject({ ...theirs, format: { ...theirs.format, stopBits } });
    },
  );
});
