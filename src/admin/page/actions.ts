/** What the buttons do. Whatever ends or records a call is asked about first. */

import { send } from "./client.js";
import { byId, render } from "./dom.js";

const DOWNLOAD_WAIT_MS = 120_000;
const WHAT_IS_CAPTURED =
  "The gateway keeps its signalling and RTP headers in memory, as a file for Wireshark.";

const dialog = byId("ask", HTMLDialogElement);
const yes = byId("ask-yes", HTMLButtonElement);
const userData = byId("user-data", HTMLInputElement);
const error = byId("ask-error", HTMLElement);
byId("ask-no", HTMLButtonElement).onclick = () => dialog.close();

/** Resolves when the dialog closes. A refusal keeps it open, with the gateway's sentence. */
function ask(
  title: string,
  text: string,
  verb: "Hang up" | "Capture",
  act: () => Promise<unknown>,
): Promise<unknown> {
  render(byId("ask-title", HTMLElement), title);
  render(byId("ask-text", HTMLElement), text);
  render(error);
  render(yes, verb);
  yes.className = verb === "Capture" ? "primary" : "primary danger";
  byId("ask-option", HTMLElement).hidden = verb !== "Capture";
  userData.checked = false;
  yes.onclick = () => {
    yes.disabled = true;
    void act()
      .then(
        () => dialog.close(),
        (failure: unknown) => render(error, (failure as Error).message),
      )
      .finally(() => (yes.disabled = false));
  };
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = resolve));
}

function capture(title: string, target: object): Promise<unknown> {
  return ask(title, WHAT_IS_CAPTURED, "Capture", () =>
    send("POST", "captures", { ...target, userData: userData.checked }),
  );
}

// A plain link could not carry the token.
async function download(id: string): Promise<void> {
  const file = await (await send("GET", `captures/${id}/file`, undefined, DOWNLOAD_WAIT_MS)).blob();
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: `iwf-${id}.pcapng`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_WAIT_MS);
}

/** By a button's `data-action`. Each gets its `data-id`. */
export const ACTIONS: Record<string, (id: string) => Promise<unknown>> = {
  hangUp: (id) =>
    ask(
      "Hang up this call?",
      "Both sides are cleared at once, and data that is on its way is lost.",
      "Hang up",
      () => send("POST", `calls/${id}/hangup`),
    ),
  capture: (call) => capture("Capture this call?", { call }),
  captureNext: (number) => capture(`Capture the next call with ${number}?`, { number }),
  stop: (id) => send("POST", `captures/${id}/stop`),
  delete: (id) => send("DELETE", `captures/${id}`),
  download,
};
