/** The TCP ports of all numbers, which a reload changes all together or not at all. */

import type { Logger } from "pino";
import type { SetupHandler } from "../core/call/party.js";
import type { MobileNumber } from "../core/routing/route.js";
import { NumberPort } from "./port.js";

/** Port 0 is any free one, so there the number tells them apart. */
const sameListener = (a: MobileNumber, b: MobileNumber): boolean =>
  a.listen?.address === b.listen?.address &&
  a.listen?.port === b.listen?.port &&
  (a.listen?.port !== 0 || a.called === b.called);

export class NumberPorts {
  private ports: NumberPort[] = [];

  constructor(
    private readonly log: Logger,
    private readonly onSetup: SetupHandler,
  ) {}

  /** Opens the new ports, and gives the function that puts them in force. If it rejects, with a sentence, nothing has changed. */
  async prepare(numbers: readonly MobileNumber[]): Promise<() => void> {
    const leaving = new Set(this.ports);
    const plan = numbers
      .filter(({ listen }) => listen)
      .map((number) => {
        const kept = [...leaving].find((port) => sameListener(port.number, number));
        if (kept) leaving.delete(kept);
        return { number, kept, port: kept ?? new NumberPort(number, this.log, this.onSetup) };
      });
    const fresh = plan.filter(({ kept }) => !kept).map(({ port }) => port);
    // A port that moves between one address and all of them would be in its own way.
    const inTheWay = [...leaving].filter(({ number: { listen } }) =>
      fresh.some(({ number }) => listen?.port !== 0 && number.listen?.port === listen?.port),
    );
    for (const port of inTheWay) port.stopListening();
    try {
      for (const port of fresh) await port.listen();
    } catch (error) {
      for (const port of fresh) port.close("the configuration was not applied");
      for (const port of inTheWay)
        await port.listen().catch((again: unknown) => this.log.error((again as Error).message));
      throw error;
    }
    return () => {
      for (const port of leaving) {
        this.log.info(`Calls to ${port.number.called} are no longer taken on ${port.where}`);
        port.close("its port was closed by a reload");
      }
      for (const { port, number } of plan) port.serve(number);
      this.ports = plan.map(({ port }) => port);
    };
  }

  /** For a number whose port was left to the kernel. */
  portOf(called: string): number | undefined {
    return this.ports.find(({ number }) => number.called === called)?.port;
  }

  close(): void {
    for (const port of this.ports.splice(0)) port.close("the gateway is shutting down");
  }
}
