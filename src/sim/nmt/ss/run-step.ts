/** Carries out one step of a procedure: what it transmits, and what it waits for. */

import { Unknown, type CheckResult } from "./checks.js";
import { showItem } from "./language/items.js";
import type { Branch, Item, Response, Statement, Step, Transmission } from "./language/syntax.js";
import { ProcedureError, type Place } from "./language/tokens.js";
import { BIT_MS, FRAME_MS, INSTRUCTIONS } from "./language/vocabulary.js";
import type { HeardFrame } from "./log.js";
import { ANY_CHANNEL } from "./parameters.js";
import { FramePattern } from "./patterns.js";
import { FrameWatcher, SignalWatcher, changesOf, type Found, type Watcher } from "./responses.js";
import { EPSILON_MS, type Course, type TestState } from "./test-state.js";
import { slotOf } from "./transmitter.js";

/** Where E is not given: 35 s, which is the longest that the check list lets a mobile take in a call. */
const DEFAULT_WAITING_TIME = 253;
/** In frames: 22 s, in which a mobile scans 1000 channels. */
const LONGEST_BLIND_WAIT = 160;
/** Doc 450-1's T'': a mobile's frames follow the exchange's by this much. */
const TIME_SKEW_MS = 30;

interface Awaited {
  readonly response: Response;
  readonly watcher: Watcher;
  readonly pattern?: FramePattern;
  readonly unobserved: Unknown | undefined;
  found?: Found | undefined;
}

function act(test: TestState, name: string): void {
  const { bench, log, now: at } = test;
  const [action, on] = [name.slice(0, 2), name.endsWith("1")];
  if (action === "FS") test.transmitter.modem = on;
  else if (bench.ability(action) === "manual") {
    log.add({ kind: "manual", at, text: `${name}: ${INSTRUCTIONS[name]!}` });
    return;
  } else bench.act(test.parameters.transmitter, action, on);
  log.add({ kind: "action", at, text: name });
}

/** Gives the time until which the transmission holds the step. */
function begin(test: TestState, sent: Transmission, place: Place, waits: boolean): number {
  const { transmitter, parameters, frames, random, now } = test;
  for (const action of sent.actions) act(test, action);
  const isSlot = sent.frame !== undefined || sent.gap;
  const slot = slotOf(sent.frame, sent, parameters, frames, random);
  // A filler follows as few frames as the step asks for.
  const stops = sent.filler !== undefined || (sent.bits !== undefined && sent.least === undefined);
  const most = sent.most ?? (stops ? (sent.least ?? 1) : Infinity);
  if (isSlot) {
    if (parameters.channel === ANY_CHANNEL)
      throw new ProcedureError(place, `transmitter ${parameters.transmitter} is not tuned to a channel`);
    transmitter.load(slot, most, sent.filler && slotOf(sent.filler, {}, parameters, frames, random));
  }
  const length = slot.length * BIT_MS;
  const count = sent.least ?? (waits ? undefined : sent.most) ?? Number(isSlot);
  const run = { last: now + Math.max(0, count - 1) * length, count };
  test.mark(sent.mark, { start: now, end: now + (isSlot ? length : 0), run: () => ({ ...run }) });
  test.stimulusAt = now - EPSILON_MS;
  return now + count * length;
}

function watchFor(test: TestState, response: Response): Awaited {
  const { log, parameters, stimulusAt } = test;
  const { item, mask = 0 } = response;
  const unobserved = test.unobserved(item);
  if (item.kind === "signal") {
    const channel = parameters.with(item.args).receiverChannel;
    return {
      response,
      unobserved,
      watcher: new SignalWatcher(item, channel, log, stimulusAt, test.takenSignals),
    };
  }
  const pattern = new FramePattern(item, parameters, mask, test);
  const fresh = ({ at, late = 0, position, channel }: HeardFrame): boolean =>
    at + late > stimulusAt && position > (test.takenUntil.get(channel) ?? -Infinity);
  return {
    response,
    unobserved,
    pattern,
    watcher: new FrameWatcher(response, pattern, log, fresh, stimulusAt),
  };
}

function take(test: TestState, { response, found, pattern, unobserved }: Awaited): void {
  const { item, least, most, mark } = response;
  if (!found) {
    test.assumed++;
    test.mark(mark, unobserved!);
    return;
  }
  const { taken, point } = found;
  test.met++;
  test.mark(mark, point);
  if (taken?.kind === "signal") test.takenSignals.add(taken);
  if (taken?.kind !== "received") return;
  test.takenUntil.set(taken.channel, Math.max(taken.position, test.takenUntil.get(taken.channel) ?? 0));
  if (test.bench.plays === "MS") {
    pattern!.learn(taken, test.parameters);
    const x = test.parameters.with(item.args).transmitter;
    test.bench.tune(x, test.parameters.get(`T${x}`));
    test.transmitters[x - 1]!.align(taken.end + TIME_SKEW_MS, test.now);
  }
  if (most === undefined) return;
  test.checks.push(() => {
    const { count } = point.run();
    const required = least === most ? `${most}` : `${least ?? 1} to ${most}`;
    const verdict = count >= (least ?? 1) && count <= most ? "passed" : "failed";
    const text = `Consecutive frames ${showItem(item)}`;
    return { text, place: item.place, verdict, detail: `${count}, required ${required}`, value: count };
  });
}

/** V. A signal must not be in that state at any time of the step. */
function forbid(test: TestState, item: Item, from: number): void {
  const scope = test.scope();
  const channel = test.parameters.with(item.args).receiverChannel;
  const unobserved = test.unobserved(item);
  test.checks.push((): CheckResult => {
    const result = { text: `No ${showItem(item)}`, place: item.place };
    if (unobserved) return { ...result, verdict: "unchecked", detail: unobserved.message };
    const before = changesOf(test.log, item, channel).findLast(({ at }) => at < from - EPSILON_MS);
    const wasSo = item.kind === "signal" && (before ? before.name === item.name : item.name.endsWith("0"));
    const value = scope.count(item, from, scope.now) + Number(wasSo);
    const detail = `${value} from ${Math.round(from)} to ${Math.round(scope.now)} ms, required 0`;
    return { ...result, verdict: value === 0 ? "passed" : "failed", detail, value };
  });
}

/** Gives the branch whose response came first, if any did in time. */
function* wait(test: TestState, step: Step, frames: number): Course<Branch | undefined> {
  const options = step.branches.flatMap((branch) =>
    branch.expectation.map((all) => ({ branch, all: all.map((response) => watchFor(test, response)) })),
  );
  const completeAt = ({ all }: (typeof options)[number]): number =>
    Math.max(...all.map(({ found, unobserved }) => found?.completeAt ?? (unobserved ? 0 : Infinity)));
  // What cannot be observed is given time to happen, and is then taken to have come.
  const seen = options.filter(({ all }) => all.some(({ unobserved }) => !unobserved));
  const unseen = options.find((option) => !seen.includes(option));
  const limit = Math.min(frames === 0 ? Infinity : frames, seen.length === 0 ? LONGEST_BLIND_WAIT : Infinity);
  // The lines' delay is no fault, but it does not lengthen a wait that may rightly run out.
  const slack = step.otherwise || unseen ? 0 : test.bench.slackMs;
  const deadline = test.now + limit * FRAME_MS + slack;
  for (;;) {
    for (const each of seen.flatMap(({ all }) => all))
      if (!each.unobserved) each.found ??= each.watcher.poll(test.bench.heardUntil);
    const isOver = test.now >= deadline - EPSILON_MS && test.bench.heardUntil >= deadline - FRAME_MS;
    const [first] = seen
      .filter((option) => completeAt(option) < Infinity)
      .sort((a, b) => completeAt(a) - completeAt(b));
    const chosen = first ?? (isOver ? unseen : undefined);
    if (chosen) {
      for (const each of chosen.all) take(test, each);
      return chosen.branch;
    }
    if (isOver) break;
    yield;
  }
  for (const { response, found, unobserved } of options.flatMap(({ all }) => all)) {
    const absent = unobserved ?? new Unknown("failed", `${showItem(response.item)} did not come`);
    test.mark(response.mark, found?.point ?? absent);
  }
  if (step.otherwise) return undefined;
  const missing = options.map(({ all }) =>
    all.flatMap((each) => (each.found || each.unobserved ? [] : [each.watcher.missing()])).join(" and "),
  );
  test.missed++;
  test.fault(step.place, `Waited ${frames} frames in vain for ${missing.join(", or ")}`);
  return undefined;
}

/** Gives the commands of the conditional part that applies. */
export function* runStep(test: TestState, step: Step): Course<readonly Statement[]> {
  const { transmission, branches, undesired, waitingTime, delay } = step;
  const waits = branches.length > 0;
  if (transmission && (transmission.frame || transmission.gap)) yield* test.nextSlot();
  const start = test.now;
  let heldUntil = transmission ? begin(test, transmission, step.place, waits) : start;
  let branch: Branch | undefined;
  if (waits) {
    branch = yield* wait(test, step, waitingTime ?? DEFAULT_WAITING_TIME);
    if (branch && delay) heldUntil = Math.max(heldUntil, test.now + delay * FRAME_MS);
  } else if (waitingTime !== undefined || !transmission) {
    const frames = waitingTime ?? DEFAULT_WAITING_TIME;
    heldUntil = Math.max(heldUntil, frames === 0 ? Infinity : start + frames * FRAME_MS);
  }
  yield* test.until(heldUntil);
  for (const item of undesired) forbid(test, item, start);
  return branch?.body ?? (waits ? step.otherwise : undefined) ?? [];
}
