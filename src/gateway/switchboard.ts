/** Runs call control: it feeds each call its events, and carries out the effects. */

import { randomBytes } from "node:crypto";
import type { Logger } from "pino";
import { CAUSE, type Cause } from "../../codecs/cause.js";
import { startCall } from "../core/call/admit.js";
import { stepCall } from "../core/call/control.js";
import { callerSide, holdsModem } from "../core/call/ends.js";
import type { Dial, Page, Party, PartyListener, Setup } from "../core/call/party.js";
import type { Policy } from "../core/call/policy.js";
import type { CallRecord } from "../core/call/record.js";
import type { Call, CallEvent, Effect, Transition } from "../core/call/types.js";
import type { Side } from "../core/circuit/circuit.js";
import type { InspectEvent } from "../core/pipeline/inspection.js";
import type { MediaPool } from "../media/pool.js";
import { CallLog } from "./call-log.js";
import { Inspector, type Answer } from "./inspector.js";
import type { CallObserver } from "./observer.js";

export interface SwitchboardParts {
  readonly media: MediaPool;
  readonly dial: (dial: Dial | Page, listener: PartyListener) => Party;
  readonly log: Logger;
  readonly onRecord: (record: CallRecord) => void;
  readonly maxCalls?: number | undefined;
  readonly observers?: readonly CallObserver[];
}

interface Entry {
  call: Call;
  readonly parties: Partial<Record<Side, Party>>;
  /** Events that its own effects have caused wait here, while those effects are carried out. */
  queue: CallEvent[] | undefined;
  timer?: NodeJS.Timeout;
  readonly log: Logger;
}

export class Switchboard {
  readonly callLog = new CallLog();

  private readonly entries = new Map<string, Entry>();
  private readonly onIdle: (() => void)[] = [];
  private readonly inspector: Inspector;
  private readonly observers: readonly CallObserver[];

  constructor(
    private policy: Policy,
    private parts: SwitchboardParts,
  ) {
    this.inspector = new Inspector(parts.media);
    this.observers = [this.callLog, this.inspector, ...(parts.observers ?? [])];
    parts.media.listener = (id, event) => {
      if (event.type === "inspected" || event.type === "heard") this.inspector.answered(id, event);
      else this.dispatch(id, { from: "media", event });
    };
  }

  get calls(): number {
    return this.entries.size;
  }

  get modemsInUse(): number {
    let count = 0;
    for (const { call } of this.entries.values()) if (holdsModem(call)) count++;
    return count;
  }

  get limits(): { readonly maxCalls: number | undefined; readonly modems: number } {
    return { maxCalls: this.parts.maxCalls, modems: this.policy.modems.size };
  }

  /** Why no call would be taken now, if that is so. */
  get refusal(): Cause | undefined {
    const { maxCalls = Infinity } = this.parts;
    if (this.policy.closed || this.entries.size < maxCalls)
      return this.policy.closed ?? this.parts.media.congestion;
    return {
      value: CAUSE.switchingEquipmentCongestion,
      reason: `The gateway has its limit of ${maxCalls} calls.`,
    };
  }

  setup(setup: Setup, caller: Party): PartyListener {
    const id = randomBytes(8).toString("hex");
    const side = callerSide(setup.origin);
    const poolFull =
      this.entries.size >= this.policy.modems.size && this.modemsInUse >= this.policy.modems.size;
    const policy = { ...this.policy, poolFull, closed: this.refusal, draw: Math.random() };
    const transition = startCall(id, setup, policy, Date.now());
    const log = this.parts.log.child({ call: id });
    const entry = { call: transition[0], parties: { [side]: caller }, queue: undefined, log };
    this.entries.set(id, entry);
    this.joined(entry.call, side, caller);
    this.run(entry, transition);
    return (event) => this.dispatch(id, { from: side, event });
  }

  hangUp(id: string, cause: Cause): void {
    this.dispatch(id, { from: "gateway", event: { type: "hang-up", cause } });
  }

  /** Gives undefined unless the call has media and its worker answers. */
  async ask<Type extends InspectEvent["type"]>(id: string, type: Type): Promise<Answer<Type>> {
    const call = this.entries.get(id)?.call;
    return call?.local && call.phase.name !== "closing" ? this.inspector.ask(id, type) : undefined;
  }

  /** For new calls. A running one keeps the policy that admitted it. */
  reconfigure(policy: Policy, maxCalls: number | undefined): void {
    this.policy = { ...policy, closed: this.policy.closed };
    this.parts = { ...this.parts, maxCalls };
  }

  /** Refuses new calls, and waits up to `ms` for the others to end. */
  async drain(cause: Cause, ms: number): Promise<void> {
    this.policy = { ...this.policy, closed: cause };
    if (this.entries.size === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.onIdle.push(resolve);
      timer = setTimeout(resolve, ms);
    });
    clearTimeout(timer);
  }

  /** Clears every call and refuses new ones. Call control bounds how long that takes. */
  async close(cause: Cause): Promise<void> {
    this.policy = { ...this.policy, closed: cause };
    for (const id of [...this.entries.keys()]) this.hangUp(id, cause);
    if (this.entries.size > 0) await new Promise<void>((resolve) => this.onIdle.push(resolve));
  }

  private joined(call: Call, side: Side, party: Party): void {
    if (party.trace) party.trace.call = call.id;
    for (const observer of this.observers) observer.joined?.(call, side, party);
  }

  private dispatch(id: string, event: CallEvent): void {
    const entry = this.entries.get(id);
    if (entry?.queue) entry.queue.push(event);
    else if (entry) this.run(entry, stepCall(entry.call, event, Date.now()));
  }

  private run(entry: Entry, transition: Transition): void {
    const queue: CallEvent[] = (entry.queue = []);
    try {
      this.apply(entry, transition);
      for (const event of queue) this.apply(entry, stepCall(entry.call, event, Date.now()));
    } finally {
      entry.queue = undefined;
    }
  }

  private apply(entry: Entry, [call, effects]: Transition): void {
    entry.call = call;
    for (const observer of this.observers) observer.changed?.(call);
    for (const effect of effects) {
      try {
        this.perform(entry, effect);
      } catch (error) {
        entry.log.error({ err: error }, `The effect "${effect.type}" failed.`);
        const cause = { value: CAUSE.temporaryFailure, reason: `The gateway failed: ${String(error)}` };
        this.hangUp(call.id, cause);
      }
    }
  }

  private perform(entry: Entry, effect: Effect): void {
    const { id } = entry.call;
    switch (effect.type) {
      case "party":
        entry.parties[effect.side]?.command(effect.command);
        break;
      case "dial": {
        const { side } = effect;
        entry.parties[side] = this.parts.dial(effect, (event) => this.dispatch(id, { from: side, event }));
        this.joined(entry.call, side, entry.parties[side]);
        break;
      }
      case "clear":
        entry.parties[effect.side]?.clear(effect.cause);
        break;
      case "media":
        this.parts.media.command(id, effect.command);
        break;
      case "timer":
        clearTimeout(entry.timer);
        if (effect.ms === undefined) break;
        entry.timer = setTimeout(
          () => this.dispatch(id, { from: "gateway", event: { type: "timeout" } }),
          effect.ms,
        );
        break;
      case "progress":
        entry.log.info(effect.text);
        this.callLog.noted(id, effect.text);
        break;
      case "record":
        this.finish(entry, effect.record);
    }
  }

  private finish({ log, parties }: Entry, record: CallRecord): void {
    this.entries.delete(record.id);
    if (this.entries.size === 0) for (const resolve of this.onIdle.splice(0)) resolve();
    log[record.clearedBy === "gateway" ? "warn" : "info"](
      `ended with cause ${record.cause}: ${record.reason}`,
    );
    for (const side of ["mobile", "fixed"] as const) {
      const left = record[side]?.undelivered ?? 0;
      if (left > 0) log.warn(`${left} characters for the ${side} side were not delivered`);
    }
    this.parts.onRecord(record);
    for (const observer of this.observers) observer.ended?.(record);
    for (const party of Object.values(parties)) party.finished?.();
  }
}
