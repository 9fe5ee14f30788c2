/** `iwf calls` and `iwf hangup` */

import type { CallDetail, CallList, Side, Step } from "../admin/view/types.js";
import * as words from "../admin/view/words.js";
import type { ApiOptions, CallsOptions } from "./api-client-options.js";
import { say, sayJson, table } from "./api-client-output.js";
import { openApi } from "./api-client.js";
import { wholeId } from "./call-id.js";

function describeList({ now, calls, matched }: CallList): string[] {
  if (calls.length === 0) return ["No calls."];
  const rows = calls.map((call) => [
    call.id,
    words.clock(call.startedAt),
    words.duration(call.startedAt, call.endedAt ?? now),
    call.calling || "-",
    call.called || "-",
    words.stateOf(call),
    String(call.ending?.cause ?? "-"),
    words.gist(call),
  ]);
  return [
    ...table([
      ["ID", `START (${words.zone(now)})`, "LENGTH", "CALLING", "CALLED", "STATE", "CAUSE", "DETAIL"],
      ...rows,
    ]),
    ...(matched > calls.length ? [`${matched - calls.length} more match. Raise --limit to see them.`] : []),
  ];
}

function describeStep(step: Step, call: CallDetail, inFull: boolean): string[] {
  const time = words.stepTime(call, step).padStart(9);
  if (step.kind === "note") return [`${time}  ${" ".repeat(22)}  ${step.text}`];
  const arrow = (step.side === "mobile") === (step.direction === "in") ? "->" : "<-";
  const path = step.side === "mobile" ? `mobile ${arrow} IWF` : `${" ".repeat(10)}IWF ${arrow} fixed`;
  const content = inFull && step.content !== null ? step.content.trimEnd().split(/\r?\n/) : [];
  return [
    `${time}  ${path.padEnd(22)}  ${step.text}`,
    ...content.map((line) => `${" ".repeat(11)}| ${line}`),
  ];
}

function describeSide(call: CallDetail, side: Side): string[] {
  const { leg, figures } = call[side];
  if (!figures) return [];
  const rows = words
    .figuresOf(leg, figures)
    .flatMap(([heading, group]) =>
      group.map(({ label, value }, i) => [i === 0 ? heading : "", label, value]),
    );
  if (figures.buffer)
    rows.push(["Buffer", "Characters waiting", `${figures.buffer.length} of ${figures.buffer.capacity}`]);
  return ["", `${words.SIDE_NAMES[side]}: ${words.aboutSide(call[side]).join("; ")}`, ...table(rows, "  ")];
}

function describeCall(call: CallDetail, inFull: boolean): string[] {
  const { id, calling, called, ending, findings, ladder, omitted } = call;
  return [
    `Call ${id}, from ${calling || "no number"} to ${called || "no number"}: ${words.stateOf(call)}`,
    words.gist(call),
    ...(ending ? [words.clearing(ending)] : []),
    ...findings.map((finding) => `! ${finding}`),
    "",
    ...table(words.factsOf(call), "  "),
    "",
    ...ladder.flatMap((step) => describeStep(step, call, inFull)),
    ...(omitted > 0 ? [words.omission(omitted)] : []),
    ...describeSide(call, "mobile"),
    ...describeSide(call, "fixed"),
  ];
}

export async function calls(id: string | undefined, options: CallsOptions): Promise<void> {
  const { live, failed, number = "", limit, json, messages = false } = options;
  const api = await openApi(options);
  if (id !== undefined) {
    const call = await api.json<CallDetail>("GET", `/api/calls/${await wholeId(api, id)}`);
    if (json) sayJson(call);
    else say(describeCall(call, messages));
    return;
  }
  const state = live ? "live" : failed ? "failed" : "all";
  const query = new URLSearchParams({ state, number, ...(limit && { limit: String(limit) }) });
  const list = await api.json<CallList>("GET", `/api/calls?${query.toString()}`);
  if (json) sayJson(list);
  else say(describeList(list));
}

export async function hangUp(id: string, options: ApiOptions): Promise<void> {
  const api = await openApi(options);
  const result = await api.json<{ id: string }>("POST", `/api/calls/${await wholeId(api, id)}/hangup`);
  if (options.json) sayJson(result);
  else say([`Call ${result.id} is being cleared.`]);
}
