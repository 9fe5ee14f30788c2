/** Writes lines to a descriptor. While that fails or would block, they wait, and nothing else does. */

import { writeSync } from "node:fs";

const MAX_WAITING_OCTETS = 1 << 20;
const RETRY_MS = { slowReader: 10, fault: 1000 };
/** For a slow reader to take the last lines. */
const EXIT_WAIT_MS = 2000;

export interface LogState {
  /** Why the log cannot be written now, as a sentence. */
  readonly problem: string | undefined;
  /** Lines, since the start. */
  readonly lost: number;
}

export class LogSink {
  /** Hears that the log works again, with what there is to say of the gap. */
  onRecovery: (sentence: string) => void = () => undefined;

  private waiting: Buffer[] = [];
  private octets = 0;
  private failure: string | undefined;
  private lost = 0;
  private lostBefore = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly descriptor: number) {}

  get state(): LogState {
    return { problem: this.failure && `Cannot write the log (${this.failure}).`, lost: this.lost };
  }

  write(line: string): void {
    if (this.octets >= MAX_WAITING_OCTETS) {
      this.failure ??= "its reader is too slow";
      this.lost++;
      return;
    }
    const octets = Buffer.from(line);
    this.waiting.push(octets);
    this.octets += octets.length;
    if (!this.timer) this.flush();
  }

  /** Blocks, since an exiting process runs no more timers. */
  finish(): void {
    const deadline = Date.now() + EXIT_WAIT_MS;
    while (this.attempt() === "EAGAIN" && Date.now() < deadline)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS.slowReader);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const code = this.attempt();
    if (code !== undefined) {
      if (code !== "EAGAIN") this.failure = code;
      const ms = code === "EAGAIN" ? RETRY_MS.slowReader : RETRY_MS.fault;
      this.timer = setTimeout(() => this.flush(), ms).unref();
    } else if (this.failure !== undefined) {
      const sentence = `The log could not be written for a time (${this.failure}). ${this.lost - this.lostBefore} lines were lost.`;
      [this.failure, this.lostBefore] = [undefined, this.lost];
      this.onRecovery(sentence);
    }
  }

  /** Gives the code of the error that stopped it. A line that is cut goes on where it stopped. */
  private attempt(): string | undefined {
    const { waiting } = this;
    let done = 0;
    try {
      while (done < waiting.length) {
        const line = waiting[done]!;
        const written = writeSync(this.descriptor, line);
        this.octets -= written;
        if (written < line.length) waiting[done] = line.subarray(written);
        else done++;
      }
      return undefined;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code ?? String(error);
    } finally {
      this.waiting = waiting.slice(done);
    }
  }
}
