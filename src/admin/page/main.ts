/** The page's entry: it polls the API, and keeps the chosen call in the address. */

import type { CallDetail, CallList, CallSignal, Capture, Status } from "../view/types.js";
import { clock } from "../view/words.js";
import { ACTIONS } from "./actions.js";
import { callDetail, noCall } from "./call-detail.js";
import { callList, moveInList } from "./call-list.js";
import { ApiError, get, hasToken, useToken } from "./client.js";
import { byId, h, render } from "./dom.js";
import { alerts, captureLine, chip, health, overview } from "./overview.js";
import { poller } from "./poller.js";

const COMPLAINT_MS = 8000;
const AUDIO_LEGS: readonly (string | null)[] = ["modem", "dms", "speech"];

const part = (id: string): HTMLElement => byId(id, HTMLElement);
const main = document.querySelector("main")!;
const search = byId("search", HTMLInputElement);
const token = byId("token", HTMLInputElement);

let chosen = "";
let shown: { call: CallDetail; signal: CallSignal | undefined } | undefined;
let lastSeen: string | undefined;
/** Why the last press of a button did nothing. */
let complaint = { text: "", until: 0 };

function showSignIn(needed: boolean): void {
  const fresh = needed && part("sign-in").hidden;
  part("sign-in").hidden = !needed;
  main.hidden = needed;
  // A link cannot carry the token.
  part("api-link").hidden = needed || hasToken();
  if (fresh) token.focus();
}

function showFailure(failure: unknown): void {
  const refused = failure instanceof ApiError && failure.code !== 0 ? failure : undefined;
  document.body.classList.add("stale");
  if (refused?.code === 401) {
    showSignIn(true);
    render(part("token-error"), hasToken() && refused.message);
    render(part("health"));
    render(part("alerts"));
    return;
  }
  const age = lastSeen === undefined ? "" : ` This is how things stood at ${clock(lastSeen)}.`;
  document.title = "No answer · iwf-gateway";
  render(part("health"), chip("bad", "No answer"));
  render(
    part("alerts"),
    h(
      "p.alert.bad",
      {},
      `${refused?.message ?? "The gateway does not answer."}${age} The page keeps trying.`,
    ),
  );
}

async function pollGateway(): Promise<void> {
  const state = document.querySelector<HTMLInputElement>("#filter :checked")?.value ?? "all";
  const query = new URLSearchParams({ state, number: search.value });
  // Alone and first, so that a missing token costs one refusal and not three.
  const status = await get<Status>("status");
  const [list, { captures }] = await Promise.all([
    get<CallList>(`calls?${query.toString()}`),
    get<{ captures: Capture[] }>("captures"),
  ]);
  lastSeen = new Date().toISOString();
  document.body.classList.remove("stale");
  document.title = `${status.problem === null ? `${status.calls.live} live` : "Not ready"} · iwf-gateway`;
  showSignIn(false);
  render(part("health"), health(status));
  render(
    part("alerts"),
    alerts(status),
    Date.now() < complaint.until && h("p.alert.bad", {}, complaint.text),
  );
  render(part("overview"), overview(status));
  render(part("captures"), captures.map(captureLine));
  render(part("list"), callList(list, chosen, state !== "all" || search.value.trim() !== ""));
}

async function pollCall(): Promise<void> {
  const id = chosen;
  if (id === "") return;
  const call = await get<CallDetail>(`calls/${id}`).catch((failure: unknown) => {
    // An ended call that has left the gateway's memory stays on the screen. Any other failure is the list's to show.
    if (id === chosen && failure instanceof ApiError && failure.code === 404 && !shown?.call.endedAt)
      render(
        part("call"),
        noCall(
          "The gateway does not know this call",
          "It may be older than the calls that are kept, or from before a restart. Look in the call records.",
        ),
      );
  });
  if (!call || id !== chosen) return;
  shown = { call, signal: shown?.signal };
  render(part("call"), callDetail(call, shown.signal));

  const onG711 = [call.mobile, call.fixed].some(({ leg, figures }) => figures && AUDIO_LEGS.includes(leg));
  if (call.outcome !== "live" || !onG711) return;
  const signal = await get<CallSignal>(`calls/${id}/signal`).catch(() => undefined);
  if (id !== chosen || !(signal?.mobile ?? signal?.fixed)) return;
  shown = { call, signal };
  render(part("call"), callDetail(call, signal));
}

const refreshGateway = poller(() => pollGateway().catch(showFailure));
const refreshCall = poller(pollCall);

function refresh(): void {
  refreshGateway();
  refreshCall();
}

function choose(): void {
  const before = chosen;
  chosen = /^#([\da-f]{16})$/.exec(location.hash)?.[1] ?? "";
  shown = undefined;
  render(part("call"));
  part("call").hidden = chosen === "";
  main.classList.toggle("open", chosen !== "");
  // On a narrow screen the call takes the list's place, and the focus has to go with it.
  const row = document.querySelector<HTMLElement>(`a.row[data-key="${chosen || before}"]`);
  if (chosen === "") row?.focus();
  else if (part("calls").offsetParent) row?.scrollIntoView({ block: "nearest" });
  else part("call").focus();
  refresh();
}

addEventListener("hashchange", choose);
search.oninput = part("filter").onchange = refreshGateway;
part("list").onkeydown = moveInList;

part("sign-in").onsubmit = (event) => {
  event.preventDefault();
  useToken(token.value.trim());
  token.value = "";
  refresh();
};

main.onclick = ({ target }) => {
  const { action = "", id = "" } = target instanceof HTMLButtonElement ? target.dataset : {};
  void ACTIONS[action]?.(id)
    .catch(
      (failure: unknown) =>
        (complaint = { text: (failure as Error).message, until: Date.now() + COMPLAINT_MS }),
    )
    .finally(refresh);
};

document.onkeydown = (event) => {
  if (document.querySelector("dialog[open]") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === search) {
    if (event.key === "ArrowDown") moveInList(event);
  } else if (event.key === "Escape" && chosen !== "") location.hash = "";
  else if (event.key === "/" && !main.hidden) {
    event.preventDefault();
    search.focus();
  }
};

choose();
