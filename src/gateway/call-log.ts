/** The live calls and the latest ended ones, each with its signalling and its lines of the log. */

import { hasFailed } from "../admin/findings.js";
import type { Party } from "../core/call/party.js";
import type { CallRecord } from "../core/call/record.js";
import type { Trace } from "../core/call/trace.js";
import type { Call } from "../core/call/types.js";
import type { Side } from "../core/circuit/circuit.js";
import { wallClock } from "../signalling/now.js";
import { summaryOfEnded, sidesOf, type EndedCall, type History, type LiveCall } from "./call-view.js";
import type { CallObserver } from "./observer.js";

/** Of each outcome, so that a busy gateway's good calls do not push the failed ones out. */
export const RECENT_CALLS = 200;
/** A call's first lines and its latest are kept. */
const NOTES = { first: 24, most: 48, characters: 300 };
/** With failover a call has a party for each trunk that was tried. */
const MOST_TRACES = 4;

export class CallLog implements CallObserver {
  readonly totals = { completed: 0, failed: 0 };

  private readonly live = new Map<string, LiveCall>();
  private readonly recent = { completed: new Map<string, EndedCall>(), failed: new Map<string, EndedCall>() };

  find(id: string): LiveCall | EndedCall | undefined {
    return this.live.get(id) ?? this.recent.failed.get(id) ?? this.recent.completed.get(id);
  }

  /** The newest first. */
  get liveCalls(): LiveCall[] {
    return [...this.live.values()].reverse();
  }

  /** The last to end first. */
  get endedCalls(): EndedCall[] {
    const { completed, failed } = this.recent;
    return [...completed.values(), ...failed.values()].sort((a, b) => b.serial - a.serial);
  }

  joined(call: Call, side: Side, party: Party): void {
    const entry = this.live.get(call.id) ?? { call, history: { notes: [], traces: [], omitted: 0 } };
    this.live.set(call.id, entry);
    if (party.trace) follow(entry.history, side, party.trace);
  }

  changed(call: Call): void {
    const entry = this.live.get(call.id);
    if (entry) entry.call = call;
  }

  noted(id: string, text: string): void {
    const history = this.live.get(id)?.history;
    if (!history) return;
    const at = wallClock();
    if (history.notes.push({ at, text: text.slice(0, NOTES.characters) }) <= NOTES.most) return;
    history.notes.splice(NOTES.first, 1);
    history.omitted++;
  }

  ended(record: CallRecord): void {
    const entry = this.live.get(record.id);
    if (!entry) return;
    this.live.delete(record.id);
    const { call, history } = entry;
    const outcome = hasFailed(record) ? "failed" : "completed";
    const serial = this.totals.completed + this.totals.failed;
    this.totals[outcome]++;
    const kept = this.recent[outcome];
    const summary = summaryOfEnded(record, outcome, history);
    kept.set(record.id, { serial, summary, record, history, ...sidesOf(call) });
    if (kept.size > RECENT_CALLS) kept.delete(kept.keys().next().value!);
  }
}

function follow(history: History, side: Side, trace: Trace): void {
  if (history.traces.push({ side, trace }) <= MOST_TRACES) return;
  // The first is the caller's, and the second shows why the failover began.
  const [dropped] = history.traces.splice(2, 1);
  history.omitted += dropped!.trace.signals.length + dropped!.trace.omitted;
}
