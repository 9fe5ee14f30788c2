/** Resolves with the next SIGINT or SIGTERM. One that nothing waits for ends the process at once, as usual. */
export function interrupted(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const handler = (signal: NodeJS.Signals): void => {
      process.off("SIGINT", handler).off("SIGTERM", handler);
      resolve(signal);
    };
    process.on("SIGINT", handler).on("SIGTERM", handler);
  });
}
