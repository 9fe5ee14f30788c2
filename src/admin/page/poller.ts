const PERIOD_MS = 1000;

/** Runs `work` every second, one run at a time, and not while the tab is hidden. The result asks for a run now. */
export function poller(work: () => Promise<void>): () => void {
  let timer: number | undefined;
  let state: "idle" | "running" | "wanted again" = "idle";

  function finish(): void {
    timer = setTimeout(now, state === "wanted again" ? 0 : PERIOD_MS);
    state = "idle";
  }

  function now(): void {
    clearTimeout(timer);
    if (state !== "idle") state = "wanted again";
    else if (!document.hidden) {
      state = "running";
      void work().finally(finish);
    }
  }

  document.addEventListener("visibilitychange", now);
  return now;
}
