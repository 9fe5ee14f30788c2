/** The types of view/types.ts as JSON Schema. */

import { ORDERS } from "./station-routes.js";

type Schema = Readonly<Record<string, unknown>>;

const typed =
  (type: string) =>
  (description?: string): Schema => ({ type, ...(description && { description }) });
const [string, integer, number, boolean] = [
  typed("string"),
  typed("integer"),
  typed("number"),
  typed("boolean"),
];
const time = (description?: string): Schema => ({ ...string(description), format: "date-time" });
const oneOf = (...values: string[]): Schema => ({ type: "string", enum: values });
const orNull = (schema: Schema): Schema => ({ anyOf: [schema, { type: "null" }] });
const list = (items: Schema, description?: string): Schema => ({ ...typed("array")(description), items });

export const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });

export function object(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return { type: "object", required: Object.keys(required), properties: { ...required, ...optional } };
}

const side = oneOf("mobile", "fixed");
const spectrum = orNull(list(number(), "129 levels in dBm0, from 0 to 4 kHz."));

const summary = {
  id: string("As in the log and the call record."),
  outcome: oneOf("live", "completed", "failed"),
  state: string("The phase of call control, such as dialling, active, draining or ended."),
  calling: string("The caller chose this text."),
  called: string("The caller chose this text."),
  bearer: string("In words."),
  from: string(),
  to: orNull(string()),
  startedAt: time(),
  answeredAt: orNull(time()),
  endedAt: orNull(time()),
  progress: string("The last line that the call logged before its end."),
  ending: orNull(
    object({
      by: oneOf("mobile", "fixed", "gateway"),
      cause: integer("Of Q.850."),
      causeName: string(),
      reason: string("A sentence."),
      verdict: orNull(string("Why a call with a normal cause counts as failed.")),
    }),
  ),
};

const userData = { userData: { ...boolean("Records what the parties send, too."), default: false } };
const step = { at: time(), text: string() };

export const SCHEMAS: Record<string, Schema> = {
  Error: object({ error: string("A sentence.") }),
  Status: object({
    version: string(),
    now: time(),
    startedAt: time(),
    problem: orNull(string("Why /healthz gives 503.")),
    warnings: list(string(), "What else needs an operator."),
    calls: object({
      live: integer(),
      limit: orNull(integer()),
      completed: integer("Since the start."),
      failed: integer("Since the start."),
    }),
    modems: object({ inUse: integer(), size: integer() }),
    workers: object({
      running: list(
        object({
          calls: integer(),
          load: number("The share of its time in which it has lately had work due."),
          lateMs: integer("How late the last packet of a tick has lately left."),
        }),
      ),
      deaths: integer(),
    }),
    mscs: list(ref("Peer")),
    trunks: list(ref("Peer")),
    stations: list(ref("Station"), "NMT base stations."),
    records: orNull(object({ problem: orNull(string()), waiting: integer(), lost: integer() })),
    log: object({ problem: orNull(string()), lost: integer("Lines.") }),
    reload: orNull(
      object({
        at: time("Of the last reload of the configuration."),
        problem: orNull(string("Why it failed.")),
        needRestart: list(string(), "Keys that have changed and are not in force."),
      }),
    ),
  }),
  Peer: object({
    name: string(),
    address: string(),
    state: oneOf("up", "down", "unknown"),
    reason: string(),
    since: time(),
    calls: integer(),
    maxCalls: orNull(integer()),
    registration: orNull(object({ state: string(), reason: string() })),
  }),
  Station: object({
    name: string(),
    channels: list(
      object({
        number: integer(),
        use: string(),
        state: string(),
        up: boolean("RTP is coming."),
        problem: orNull(string()),
      }),
    ),
  }),
  Order: object({ channel: integer(), order: oneOf(...ORDERS) }),
  CallSummary: object(summary),
  CallList: object({
    now: time(),
    calls: list(ref("CallSummary"), "The live ones and then the ended ones, each with the newest first."),
    matched: integer("How many matched, before the limit."),
  }),
  CallDetail: object({
    ...summary,
    now: time(),
    imsi: orNull(string()),
    caller: side,
    mobile: ref("Side"),
    fixed: ref("Side"),
    findings: list(string(), "What the figures say is wrong."),
    ladder: list(ref("Step")),
    omitted: integer("Steps from the middle of the call that were not kept."),
  }),
  Step: {
    oneOf: [
      object({ ...step, kind: oneOf("note") }),
      object({
        ...step,
        kind: oneOf("message"),
        side,
        direction: oneOf("in", "out"),
        protocol: string(),
        content: orNull(
          string("The text of a SIP message with its credentials blanked, or the fields of an MNCC one."),
        ),
      }),
    ],
  },
  Side: object({
    leg: orNull(string("Such as transparent, non-transparent, modem, isdn, dms, tcp or speech.")),
    codec: orNull(string()),
    address: orNull(string("Where the party takes RTP.")),
    figures: orNull(ref("Figures")),
  }),
  Figures: object(
    {
      delivered: integer(),
      undelivered: integer(),
      parityErrors: integer(),
      leg: {
        ...typed("object")("As in the call record."),
        additionalProperties: { type: ["number", "string"] },
      },
    },
    {
      rtp: ref("Rtp"),
      buffer: object({ length: integer("Characters waiting for this side."), capacity: integer() }),
      lines: object({
        established: boolean("The leg has synchronised with its party."),
        sa: boolean("Circuit 107 or 108."),
        sb: boolean("Circuit 109 or 105."),
        x: boolean("Circuit 106 or 133: the party can take data."),
      }),
    },
  ),
  Rtp: object(
    {
      ...{ sent: integer(), received: integer(), late: integer(), ignored: integer(), restarts: integer() },
      ...{ lostMs: number(), jitterMs: number(), clockPpm: number() },
    },
    {
      foreign: integer("Datagrams from anywhere but the peer."),
      peer: object(
        { reports: integer(), lostPackets: integer(), jitterMs: number() },
        { roundTripMs: number() },
      ),
    },
  ),
  Capture: object({
    id: string(),
    state: oneOf("waiting", "running", "done"),
    call: orNull(string()),
    number: orNull(string("The pattern that it waits for.")),
    userData: boolean(),
    packets: integer(),
    octets: integer("The size of its file."),
    reason: orNull(string("Why it is done.")),
  }),
  CaptureList: object({ captures: list(ref("Capture")) }),
  CaptureRequest: {
    oneOf: [
      object({ call: string("The identifier of a live call.") }, userData),
      object(
        { number: string("The next call with either number in this pattern, as in `routes`.") },
        userData,
      ),
    ],
  },
  CallSignal: object({ mobile: orNull(ref("LineSignal")), fixed: orNull(ref("LineSignal")) }),
  LineSignal: object({
    received: spectrum,
    sent: spectrum,
    constellation: list(
      { ...list(number()), minItems: 2, maxItems: 2 },
      "Equalised symbols with a mean power of 1, sorted so that they do not give the data away.",
    ),
  }),
};
