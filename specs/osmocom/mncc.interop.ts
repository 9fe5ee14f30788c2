import { describe, expect, test } from "vitest";
import { decodeMncc, encodeMncc } from "../../codecs/mncc/index.js";
import { SCENARIOS } from "./scenarios.js";

const RECORDED = SCENARIOS.filter(({ mncc }) => mncc.length > 0);

/** The code points of GSM 04.08 10.5.4.5. */
function bearerIn(fields) {
  const transfer = ["speech", "udi", "audio", "fax"][fields.transfer];
  if (transfer === "speech") return { transfer };
  const data = (name) => fields[`data.${name}`];
  return {
    transfer,
    rateAdaption: ["none", "V.110", "X.31", "other"][data("rate_adaption")],
    synchronous: data("async") === 0,
    userRate: [300, 1200, 2400, 4800, 9600, 12000, "1200/75"][data("user_rate") - 1],
    format: {
      dataBits: data("nr_data_bits"),
      parity: { 0: "odd", 2: "even", 3: "none" }[data("parity")],
      stopBits: data("nr_stop_bits"),
    },
    connectionElement: ["transparent", "non-transparent", "both-transparent", "both-non-transparent"][
      data("transp")
    ],
    modem: ["none", "V.21", "V.22", "V.22bis", "V.23", "V.26ter", "V.32", "undefined", "autobauding"][
      data("modem_type")
    ],
  };
}

function meaningOf({ type, decoded: json }) {
  if (type === "HELLO") {
    const offsets = ["called", "signal", "emergency", "lchan_type"].map((name) => json[`${name}_offset`]);
    return { type, version: json.version, signalOctets: json.mncc_size, offsets };
  }
  const { callref, sdp = "", imsi = "" } = json;
  if (type.startsWith("RTP_")) {
    const media = json.port === 0 ? undefined : { address: json.ip, port: json.port };
    return { type, callref, media, payloadType: json.payload_type, sdp };
  }
  const number = (party) => party && (party.type === 1 ? "+" : "") + party.number;
  const contents = (ie) => ie && Uint8Array.from(Buffer.from(ie.compat, "hex").subarray(0, ie.len));
  return {
    llc: contents(json.llc),
    hlc: contents(json.hlc),
    ...{ type, callref, sdp, imsi, clirInvoked: false, emergency: false, cause: json.cause?.value },
    bearer: json.bearer_cap && bearerIn(json.bearer_cap),
    called: number(json.called),
    calling: number(json.calling),
  };
}

test("the recorded MNCC is there", () => {
  expect(RECORDED.length).toBeGreaterThanOrEqual(50);
});

describe.each(RECORDED)("$name", ({ name, mncc }) => {
  test("each message decodes as its JSON says", () => {
    for (const message of mncc) expect(decodeMncc(message.octets)).toEqual(meaningOf(message));
  });

  if (!/^(calls|traps)\/mo-/.test(name)) return;
  test("we encode the hello and the app's messages to the same octets", () => {
    for (const message of mncc.filter(({ fromMsc, type }) => !fromMsc || type === "HELLO"))
      expect(Buffer.from(encodeMncc(meaningOf(message))).toString("hex"), message.type).toBe(message.hex);
  });
});
