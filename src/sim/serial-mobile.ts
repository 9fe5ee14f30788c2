/** A simulated mobile behind a serial port: moves data between the port, the AT interpreter and the call. */

import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE, causeName } from "../../codecs/cause.js";
import type { CallSettings } from "./at/call-settings.js";
import { AtInterpreter, type AtOptions } from "./at/interpreter.js";
import type { MscCall } from "./msc-call.js";
import type { Pty } from "./pty.js";

const STEP_MS = 20;
/**
 * Guard times can be seen only in data that is read as it is written, and tcdrain does not wait on a pty.
 * So this is large, yet drains at 9600 bit/s well within a file transfer's timeouts.
 */
const UPLINK_OCTETS = 16_384;
/** Commands wait while this much is unread. It is more than a call ever leaves here. */
const RESPONSE_OCTETS = 65_536;
/** ATH gives up on data that the network has stopped taking. */
const STALLED_MS = 30_000;
const CLOSING_MS = 2000;

export interface SerialMobileOptions extends AtOptions {
  dial(called: string, settings: CallSettings): Promise<MscCall>;
  /** A line for the operator. */
  report(text: string): void;
}

interface Attempt {
  /** Undefined until the MSC has made it. */
  call?: MscCall;
  hangUp?: { readonly cause: number; taken: number; takenAt: number };
  endedWith?: number;
}

export class SerialMobile {
  private readonly at: AtInterpreter;
  private attempt: Attempt | undefined;
  private unwritten: Uint8Array = new Uint8Array();
  private responses = "";
  /** A program that did not dial cannot know when to start, so what it writes waits and aborts nothing. */
  private dialledForTerminal = false;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly port: Pick<Pty, "read" | "write" | "watch">,
    private readonly options: SerialMobileOptions,
  ) {
    this.at = new AtInterpreter(options, {
      toTerminal: (text) => (this.responses += text),
      toCall: (octets) => {
        if (this.attempt?.endedWith === undefined) this.attempt?.call?.terminal.write(octets);
      },
      dial: (called, settings) => {
        // A call that has come but does not ring yet loses to the terminal's own.
        this.attempt?.call?.hangUp(CAUSE.userBusy);
        void this.follow(`to ${called}`, () => options.dial(called, settings));
      },
      answer: () => this.attempt?.call?.answer(),
      hangUp: (cause) => {
        if (this.attempt) this.attempt.hangUp = { cause, taken: -1, takenAt: 0 };
      },
    });
    this.step();
  }

  get busy(): boolean {
    return this.attempt !== undefined;
  }

  /** Takes a call to the mobile. */
  called(call: MscCall, calling: string | undefined): void {
    void this.follow(`from ${calling ?? "a withheld number"}`, () => Promise.resolve(call));
    void call.ringing.then((ringing) => {
      if (ringing && this.attempt?.call === call)
        this.at.ring(calling, call.nonTransparent, performance.now());
      this.step();
    });
  }

  dial(called: string): void {
    this.dialledForTerminal = true;
    this.at.dial(called, performance.now());
    this.step();
  }

  /** Clears the call at once, and leaves the port alone from now on. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    this.port.watch({ readable: false, writable: false }, () => undefined);
    const call = this.attempt?.call;
    call?.hangUp();
    await Promise.race([call?.ended, sleep(CLOSING_MS, undefined, { ref: false })]);
  }

  private get listening(): boolean {
    const { state } = this.at;
    if (state === "online data") {
      // Once the call is over, what is written has nowhere to go, and must not block a writer that never reads.
      const { call, endedWith } = this.attempt!;
      return endedWith !== undefined || call!.terminal.writableLength < UPLINK_OCTETS;
    }
    return !(state === "dialling" && this.dialledForTerminal) && this.unwritten.length < RESPONSE_OCTETS;
  }

  /** `which` is "to NUMBER" or "from NUMBER". */
  private async follow(which: string, make: () => Promise<MscCall>): Promise<void> {
    const attempt: Attempt = {};
    this.attempt = attempt;
    try {
      const call = await make();
      attempt.call = call;
      if (await call.connected) {
        this.options.report(`Connected ${which} at ${call.userRate} bit/s.`);
        this.at.connected(call.userRate, call.nonTransparent, performance.now());
      }
      const cause = await call.ended;
      if (call.terminal.overrun) this.options.report("Data was lost: the port was not read in time.");
      this.options.report(`The call ${which} ended (cause ${cause}, ${causeName(cause)}).`);
      attempt.endedWith = cause;
    } catch (error) {
      this.options.report(`Cannot make the call ${which}: ${String(error)}`);
      attempt.endedWith = CAUSE.resourceUnavailable;
    }
  }

  private step(): void {
    if (this.closed) return;
    const now = performance.now();
    if (this.listening) this.at.receive(this.port.read(), now);
    else this.at.tickUnheard(now);
    this.flush();
    if (this.attempt) this.serve(this.attempt, now);
    this.flush();

    this.port.watch({ readable: this.listening, writable: this.unwritten.length > 0 }, () => this.step());
    clearTimeout(this.timer);
    if (this.attempt) this.timer = setTimeout(() => this.step(), STEP_MS);
  }

  private serve(attempt: Attempt, now: number): void {
    const { call, hangUp, endedWith } = attempt;
    if (call && hangUp) {
      // Nobody wants this data now, but a far end that cannot send may stop reading too.
      call.terminal.read();
      this.hangUpWhenSent(call, hangUp, now);
    } else if (call && (endedWith !== undefined || this.at.state === "online data")) {
      if (this.unwritten.length > 0) return;
      this.unwritten = (call.terminal.read() as Buffer | null) ?? this.unwritten;
    }
    if (endedWith === undefined) return;
    this.attempt = undefined;
    this.dialledForTerminal = false;
    this.at.cleared(endedWith, now);
  }

  private hangUpWhenSent(call: MscCall, hangUp: NonNullable<Attempt["hangUp"]>, now: number): void {
    const { taken } = call.terminal;
    if (taken !== hangUp.taken) [hangUp.taken, hangUp.takenAt] = [taken, now];
    // A mobile that has not connected yet does not count as having sent everything.
    if (call.sent || (taken === 0 && call.terminal.sent)) call.hangUp(hangUp.cause);
    else if (now - hangUp.takenAt >= STALLED_MS) call.hangUp(CAUSE.recoveryOnTimerExpiry);
  }

  private flush(): void {
    if (this.responses !== "") {
      this.unwritten = Buffer.concat([this.unwritten, Buffer.from(this.responses, "latin1")]);
      this.responses = "";
    }
    if (this.unwritten.length > 0) this.unwritten = this.unwritten.subarray(this.port.write(this.unwritten));
  }
}
