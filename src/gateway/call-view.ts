/** A call as the API shows it. All of this is built on request. */

import { causeName } from "../../codecs/cause.js";
import { findingsOf, verdictOf } from "../admin/findings.js";
import type { CallDetail, CallSummary, Outcome, SideDetail, SideFigures, Step } from "../admin/view/types.js";
import { callerSide } from "../core/call/ends.js";
import { recordOf, type CallRecord } from "../core/call/record.js";
import type { Trace } from "../core/call/trace.js";
import type { Call, Ending } from "../core/call/types.js";
import type { Side } from "../core/circuit/circuit.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { textOf } from "./message-text.js";

/** A list of a few hundred calls stays small whatever a caller writes. */
const LONGEST = { number: 128, reason: 1000 };

export interface History {
  readonly notes: { readonly at: number; readonly text: string }[];
  readonly traces: { readonly side: Side; readonly trace: Trace }[];
  omitted: number;
}

export interface LiveCall {
  call: Call;
  readonly history: History;
}

type Sides = Readonly<Record<Side, Omit<SideDetail, "figures">>> & { readonly caller: Side };

export interface EndedCall extends Sides {
  readonly serial: number;
  readonly summary: CallSummary;
  readonly record: CallRecord;
  readonly history: History;
}

export const timeOf = (ms: number): string => new Date(ms).toISOString();

const clip = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most)}…` : text);

const STILL_RUNNING: Ending = { by: "gateway", cause: { value: 0, reason: "" } };

function summarise(record: CallRecord, outcome: Outcome, state: string, history: History): CallSummary {
  const { id, bearer, from, to, answeredAt, clearedBy, cause } = record;
  const live = outcome === "live";
  const ending = {
    by: clearedBy,
    cause,
    causeName: causeName(cause),
    reason: clip(record.reason, LONGEST.reason),
    verdict: live ? null : (verdictOf(record) ?? null),
  };
  return {
    ...{ id, outcome, state, bearer, from, to },
    calling: clip(record.calling, LONGEST.number),
    called: clip(record.called, LONGEST.number),
    startedAt: timeOf(record.startedAt),
    answeredAt: answeredAt === null ? null : timeOf(answeredAt),
    endedAt: live ? null : timeOf(record.endedAt),
    progress: history.notes.at(-1)?.text ?? "",
    ending: live && state !== "draining" && state !== "closing" ? null : ending,
  };
}

export function summaryOfEnded(record: CallRecord, outcome: Outcome, history: History): CallSummary {
  return summarise(record, outcome, "ended", history);
}

export function summaryOfLive({ call, history }: LiveCall): CallSummary {
  const { phase } = call;
  return summarise(
    recordOf(call, "ending" in phase ? phase.ending : STILL_RUNNING, 0),
    "live",
    phase.name,
    history,
  );
}

export function sidesOf({ setup, plan, remote, admission }: Call): Sides {
  function of(side: Side): Sides[Side] {
    const media = remote[side];
    return {
      leg: plan?.kind === "data" ? plan[side].kind : plan || admission?.passThrough ? "speech" : null,
      codec: media?.codec ?? null,
      address: media ? hostAndPort(media.address, media.port) : null,
    };
  }
  return { caller: callerSide(setup.origin), mobile: of("mobile"), fixed: of("fixed") };
}

function ladderOf({ notes, traces }: History): Step[] {
  const steps = [
    ...traces.flatMap(({ side, trace }) =>
      trace.signals.map((signal) => {
        const { at, label, direction, protocol } = signal;
        const text = clip(label, LONGEST.number);
        return { at, text, kind: "message", side, direction, protocol, content: textOf(signal) } as const;
      }),
    ),
    ...notes.map((note) => ({ ...note, kind: "note" }) as const),
  ];
  return steps.sort((a, b) => a.at - b.at).map((step) => ({ ...step, at: timeOf(step.at) }));
}

export function detailOf(
  entry: LiveCall | EndedCall,
  live?: Readonly<Record<Side, SideFigures>>,
): CallDetail {
  const ended = "record" in entry;
  const sides = ended ? entry : sidesOf(entry.call);
  const figures = ended ? entry.record : (live ?? { mobile: null, fixed: null });
  const { history } = entry;
  return {
    ...(ended ? entry.summary : summaryOfLive(entry)),
    now: timeOf(Date.now()),
    imsi: ended ? entry.record.imsi : (entry.call.setup.imsi ?? null),
    caller: sides.caller,
    mobile: { ...sides.mobile, figures: figures.mobile },
    fixed: { ...sides.fixed, figures: figures.fixed },
    findings: findingsOf(figures),
    ladder: ladderOf(history),
    omitted: history.traces.reduce((sum, { trace }) => sum + trace.omitted, history.omitted),
  };
}
