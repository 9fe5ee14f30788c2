/** Resolves at the first SIGINT or SIGTERM. A second one ends the process at once, as usual. */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    const handler = (): void => {
      process.off("SIGINT", handler).off("SIGTERM", handler);
      resolve();
    };
    process.on("SIGINT", handler).on("SIGTERM", handler);
  });
}
