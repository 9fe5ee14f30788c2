/** `iwf bearer`: a bearer capability in words, its mapping, and what the gateway would do with it. */

import * as E from "fp-ts/lib/Either.js";
import { readGsmFields } from "../../codecs/bearer-fields.js";
import { decodeBearer, encodeBearer } from "../../codecs/bearer-ie.js";
import { isData, type Bearer } from "../../codecs/bearer.js";
import { causeName, type Cause } from "../../codecs/cause.js";
import { fromHex, toHex } from "../../codecs/hex.js";
import type { Reading } from "../../codecs/octet-groups.js";
import { decodeHighLayer, decodeLowLayers } from "../../codecs/q931.js";
import { OSMO_MSC, SIP_ACCESS, type Access } from "../core/negotiation/access.js";
import { formatCbst, parseCbst } from "../core/negotiation/cbst.js";
import { describeBearer } from "../core/negotiation/describe.js";
import { fromIsdn } from "../core/negotiation/from-isdn.js";
import { negotiate } from "../core/negotiation/negotiate.js";
import { basicServiceOf } from "../core/negotiation/subscription.js";
import { toIsdn } from "../core/negotiation/to-isdn.js";

export interface BearerOptions {
  readonly json?: boolean;
  readonly isdn?: boolean;
}

type Verdict = { readonly served: string } | { readonly cause: number; readonly reason: string };

interface Explanation {
  readonly description: string;
  readonly cbst: string | null;
  readonly service: string;
  readonly gsm: string;
  readonly isdn: string | null;
  readonly hlc: string | null;
  readonly mncc: Verdict;
  /** Only if it differs, for what OsmoMSC leaves of the element. */
  readonly mnccFromMobile: Verdict | null;
  readonly sip: Verdict;
  readonly gsmFields: readonly Reading[];
  readonly isdnFields: readonly Reading[];
}

const PREFERENCES = { connectionElement: "both-non-transparent", compression: true, userRate: 9600 } as const;
const WORDS: Record<string, string> = {
  true: "yes",
  false: "no",
  udi: "unrestricted digital",
  audio: "3.1 kHz audio",
  fax: "facsimile group 3",
  "both-transparent": "both, transparent preferred",
  "both-non-transparent": "both, non-transparent preferred",
};

/** As people paste it: with spaces or colons, and with 0x. */
function octetsOf(text: string, expected: string): Uint8Array {
  const digits = text.replace(/\b0x|[\s:]/gi, "");
  if (!/^(?:[\da-f]{2}){1,255}$/i.test(digits))
    throw new Error(`"${text}" is not a bearer. Expected ${expected}.`);
  const octets = fromHex(digits);
  if (octets[0] === 0x04 && octets[1] === octets.length - 2)
    throw new Error(`"${text}" starts with the element's tag and length. Leave out the first two octets.`);
  return octets;
}

function gsmOctetsOf(text: string): Uint8Array {
  if (!text.includes(",")) return octetsOf(text, 'octets in hex, or AT+CBST values such as "7,0,1"');
  const bearer = parseCbst(text);
  if (E.isLeft(bearer)) throw new Error(`"${text}" is not a bearer. Expected ${bearer.left}.`);
  return encodeBearer(bearer.right);
}

function mappedToGsm(bearer: Uint8Array): Uint8Array {
  const mapped = fromIsdn({ bearer }, PREFERENCES);
  if (E.isLeft(mapped))
    throw new Error(`${mapped.left.reason} The call is refused with cause ${mapped.left.value}.`);
  if (!mapped.right)
    throw new Error(
      "This ISDN bearer names no rate or no modem, so the bearer of the called number applies.",
    );
  return encodeBearer(mapped.right);
}

function verdict(bearer: Bearer, access: Access): Verdict {
  const service = negotiate({ bearers: [bearer] }, { access, subscription: undefined, compression: true });
  const refusal = ({ value, reason }: Cause): Verdict => ({ cause: value, reason });
  return E.isLeft(service) ? refusal(service.left) : { served: describeBearer(service.right.gsm.bearers[0]) };
}

/** OsmoMSC passes on only a part of a mobile's element, and sees one stop bit for two. */
function seenOnMncc(bearer: Bearer): Bearer {
  if (!isData(bearer)) return bearer;
  const { transfer, rateAdaption, synchronous, userRate, format, connectionElement, modem } = bearer;
  const { accessProtocol, packetMode } = bearer;
  return {
    ...{ transfer, rateAdaption, synchronous, connectionElement, modem },
    userRate: userRate === 14400 ? 9600 : userRate,
    format: { ...format, stopBits: 1 },
    ...(accessProtocol && { accessProtocol }),
    ...(packetMode && { packetMode }),
  };
}

function explain(gsm: Uint8Array, given: Uint8Array | undefined): Explanation {
  const bearer = decodeBearer(gsm);
  if (bearer.transfer === "unknown")
    throw new Error(`${toHex(gsm)} cannot be read as a GSM bearer capability: it has ${bearer.problem}.`);
  const mapped = toIsdn({ bearers: [bearer] });
  const { bearer: isdn, hlc } = given ? { bearer: given } : E.isRight(mapped) ? mapped.right : {};
  const shown = (readings: readonly Reading[]): Reading[] =>
    readings.filter(({ name }) => !name.endsWith("Identity"));
  // In a call to a mobile the choice of connection element is ours.
  const mncc = verdict(bearer, { ...OSMO_MSC, assignsAlone: !given });
  const fromMobile = given ? mncc : verdict(seenOnMncc(bearer), OSMO_MSC);
  return {
    description: describeBearer(bearer),
    cbst: (isData(bearer) ? formatCbst(bearer) : undefined) ?? null,
    service: basicServiceOf({ bearers: [bearer] }),
    gsm: toHex(gsm),
    isdn: isdn ? toHex(isdn) : null,
    hlc: hlc ? toHex(hlc) : null,
    mncc,
    mnccFromMobile: JSON.stringify(fromMobile) === JSON.stringify(mncc) ? null : fromMobile,
    sip: verdict(bearer, SIP_ACCESS),
    gsmFields: shown(readGsmFields(gsm).readings),
    isdnFields: isdn ? shown(decodeLowLayers(isdn).readings) : [],
  };
}

function fieldLine({ octet, label, code, value }: Reading): string {
  const words = value === undefined ? `reserved (${code})` : (WORDS[String(value)] ?? String(value));
  return `  ${octet.padEnd(3)} ${label.padEnd(40)} ${words}`;
}

function verdictText(verdict: Verdict): string {
  return "served" in verdict
    ? `served as ${verdict.served}`
    : `refused with cause ${verdict.cause} (${causeName(verdict.cause)}). ${verdict.reason}`;
}

function textOf(explanation: Explanation, fromTheIsdn: boolean): string {
  const { description, cbst, service, gsm, isdn, hlc, mncc, sip, gsmFields, isdnFields } = explanation;
  const { mnccFromMobile } = explanation;
  return [
    description,
    `Basic service ${service}${cbst === null ? "" : `, AT+CBST=${cbst}`}`,
    `With OsmoMSC: ${verdictText(mncc)}`,
    ...(mnccFromMobile
      ? [`  but from a mobile, as OsmoMSC passes on only a part of it: ${verdictText(mnccFromMobile)}`]
      : []),
    `With an MSC on SIP: ${verdictText(sip)}`,
    "",
    `GSM bearer capability${fromTheIsdn ? ", by table 6B" : ""}: ${gsm}`,
    ...gsmFields.map(fieldLine),
    "",
    `ISDN bearer capability${fromTheIsdn ? "" : ", by table 6A"}: ${isdn ?? "none is comparable"}`,
    ...isdnFields.map(fieldLine),
    ...(hlc === null ? [] : [`High layer compatibility: ${hlc} (${decodeHighLayer(fromHex(hlc))})`]),
  ].join("\n");
}

export function bearer(text: string, { json, isdn = false }: BearerOptions): void {
  const given = isdn ? octetsOf(text, "octets in hex") : undefined;
  const explanation = explain(given ? mappedToGsm(given) : gsmOctetsOf(text), given);
  process.stdout.write(`${json ? JSON.stringify(explanation) : textOf(explanation, isdn)}\n`);
}
