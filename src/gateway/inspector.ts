/** Asks a call's worker a question, and waits for the answer. Those who ask at the same time share one. */

import type { CallRecord } from "../core/call/record.js";
import type { InspectCommand, InspectEvent } from "../core/pipeline/inspection.js";
import type { MediaPool } from "../media/pool.js";
import type { CallObserver } from "./observer.js";

/** A worker that is stuck or has died must not hold the request. */
const ANSWER_WAIT_MS = 2000;
const QUESTIONS = { inspected: "inspect", heard: "listen" } as const satisfies Record<
  InspectEvent["type"],
  InspectCommand["type"]
>;

export type Answer<Type> = Extract<InspectEvent, { type: Type }> | undefined;

interface Waiting {
  readonly answer: Promise<InspectEvent | undefined>;
  readonly settle: (event?: InspectEvent) => void;
}

export class Inspector implements CallObserver {
  private readonly waiting = new Map<string, Waiting>();

  constructor(private readonly media: MediaPool) {}

  ask<Type extends InspectEvent["type"]>(call: string, type: Type): Promise<Answer<Type>> {
    const key = `${type} ${call}`;
    let answer = this.waiting.get(key)?.answer;
    if (!answer) {
      let resolve: (event?: InspectEvent) => void;
      answer = new Promise((given) => (resolve = given));
      const settle = (event?: InspectEvent): void => {
        clearTimeout(timer);
        this.waiting.delete(key);
        resolve(event);
      };
      const timer = setTimeout(settle, ANSWER_WAIT_MS).unref();
      this.waiting.set(key, { answer, settle });
      this.media.command(call, { type: QUESTIONS[type] });
    }
    return answer as Promise<Answer<Type>>;
  }

  answered(call: string, event: InspectEvent): void {
    this.waiting.get(`${event.type} ${call}`)?.settle(event);
  }

  ended({ id }: CallRecord): void {
    for (const type of Object.keys(QUESTIONS)) this.waiting.get(`${type} ${id}`)?.settle();
  }
}
