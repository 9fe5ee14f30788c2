/** The command and data states of a mobile's serial port (V.250, GSM 07.07). It has no clock and does no I/O. */

import { CAUSE } from "../../../codecs/cause.js";
import { callSettings, factoryProfile, type CallSettings, type FactorySettings } from "./call-settings.js";
import { EscapeDetector } from "./escape.js";
import { LineEditor } from "./line-editor.js";
import { isParameter, withValues, type Profile } from "./parameters.js";
import { identification, query, type Facts } from "./queries.js";
import {
  connectText,
  failureOf,
  informationText,
  resultText,
  ringText,
  serviceReport,
  type Result,
} from "./responses.js";
import { parseCommands, parseDialString, type Command } from "./syntax.js";

/** V.250 5.6.1: so that a line feed after the command does not abort it. */
const ABORT_DELAY_MS = 125;
const S12_UNIT_MS = 20;
const RING_PERIOD_MS = 3000;

export interface AtOptions extends FactorySettings {
  readonly revision: string;
}

/** None of these may call the interpreter back before it returns. */
export interface AtEffects {
  toTerminal(text: string): void;
  toCall(octets: Uint8Array): void;
  /** `cleared` must follow in the end, with or without `connected` before it. */
  dial(called: string, settings: CallSettings): void;
  /** Picks up the call that is ringing. The same follows as after `dial`. */
  answer(): void;
  /** Sends what `toCall` was given, and then clears the call. */
  hangUp(cause: number): void;
}

interface Ringing {
  readonly calling: string | undefined;
  readonly nonTransparent: boolean;
  readonly since: number;
  readonly rings: number;
}

type State =
  | { readonly name: "command"; readonly ringing?: Ringing }
  | { readonly name: "dialling"; readonly since: number }
  | { readonly name: "online data"; readonly rate: number; readonly escape: EscapeDetector }
  | { readonly name: "online command"; readonly rate: number }
  /** `then` is the result to give, or the rest of the command line. */
  | { readonly name: "clearing"; readonly then: Result | readonly Command[] };

/** What a command leads to: the next one, the end of the line, or a state that gives the result later. */
type Outcome = "next" | Result | "pending";

export class AtInterpreter {
  private current: State = { name: "command" };
  private readonly editor = new LineEditor();
  private profile: Profile;
  private stored: Profile;
  private cause: number | undefined;

  constructor(
    private readonly options: AtOptions,
    private readonly effects: AtEffects,
  ) {
    this.profile = this.stored = factoryProfile(options);
  }

  /** The call's data may go to the terminal only in "online data". */
  get state(): State["name"] {
    return this.current.name;
  }

  /** Octets from the terminal. */
  receive(octets: Uint8Array, now: number): void {
    this.tick(now);
    for (const [i, octet] of octets.entries()) {
      const state = this.current;
      if (state.name === "online data") {
        // After ATO, the line feed of a CR LF belongs to the command.
        const start = i > 0 && octet === this.profile.S4[0] ? i + 1 : i;
        state.escape.receive(octets.subarray(start), now);
        return;
      }
      if (state.name === "dialling") {
        if (now - state.since >= ABORT_DELAY_MS) this.clear(CAUSE.normalClearing, "OK");
      } else if (state.name !== "clearing") this.type(octet, now);
    }
  }

  /** Time has passed, and the terminal has sent nothing. */
  tick(now: number): void {
    const state = this.current;
    if (state.name === "dialling" && now - state.since >= 1000 * this.profile.S7[0]) {
      this.clear(CAUSE.recoveryOnTimerExpiry, "NO CARRIER");
    } else if (state.name === "online data" && state.escape.escaped(now)) {
      this.current = { name: "online command", rate: state.rate };
      this.result("OK");
    } else if (state.name === "command" && state.ringing) this.keepRinging(state.ringing, now);
  }

  /** Time has passed with the terminal held back, which must not count as an escape's guard time. */
  tickUnheard(now: number): void {
    if (this.current.name === "online data") this.current.escape.restartGuard(now);
    this.tick(now);
  }

  /** Dials as D does, without a command line. */
  dial(called: string, now: number): void {
    this.current = { name: "dialling", since: now };
    this.effects.dial(called, callSettings(this.profile, this.options));
  }

  /** A call has come, while there is no other. */
  ring(calling: string | undefined, nonTransparent: boolean, now: number): void {
    if (this.current.name === "command")
      this.keepRinging({ calling, nonTransparent, since: now, rings: 0 }, now);
  }

  connected(rate: number, nonTransparent: boolean, now: number): void {
    if (this.current.name !== "dialling") return;
    this.effects.toTerminal(serviceReport(this.profile, nonTransparent));
    this.goOnline(rate, now);
  }

  /** The call is over, and the terminal has had its data. */
  cleared(cause: number, now: number): void {
    const state = this.current;
    this.current = { name: "command" };
    this.cause = cause;
    if (state.name === "dialling") this.result(failureOf(this.profile, cause));
    else if (state.name !== "clearing") this.result("NO CARRIER");
    else if (typeof state.then === "string") this.result(state.then);
    else this.run(state.then, now);
  }

  private get facts(): Facts {
    return { profile: this.profile, revision: this.options.revision, cause: this.cause };
  }

  private keepRinging(ringing: Ringing, now: number): void {
    if (now < ringing.since + ringing.rings * RING_PERIOD_MS) return;
    const rings = ringing.rings + 1;
    this.current = { name: "command", ringing: { ...ringing, rings } };
    this.effects.toTerminal(ringText(this.profile, ringing.nonTransparent, ringing.calling));
    if (this.profile.S0[0] > 0 && rings >= this.profile.S0[0]) this.answer(now);
  }

  private answer(now: number): Outcome {
    this.current = { name: "dialling", since: now };
    this.effects.answer();
    return "pending";
  }

  private type(octet: number, now: number): void {
    const { E, S3, S5 } = this.profile;
    if (E[0]) this.effects.toTerminal(String.fromCharCode(octet));
    const line = this.editor.take(octet, S3[0], S5[0]);
    if (line === "too long") this.result("ERROR");
    else if (line) this.run(parseCommands(line.body), now);
  }

  private run(commands: readonly Command[], now: number): void {
    for (const [i, command] of commands.entries()) {
      const outcome = this.execute(command, commands.slice(i + 1), now);
      if (outcome === "next") continue;
      if (outcome !== "pending") this.result(outcome);
      return;
    }
    this.result("OK");
  }

  private execute(command: Command, rest: readonly Command[], now: number): Outcome {
    switch (command.kind) {
      case "invalid":
        return "ERROR";
      case "dial":
        return this.dialCommand(command.dialString, now);
      case "basic":
        return this.basic(command.name, command.value, rest, now);
      case "set":
        return this.set(command.name, command.values);
      default:
        return this.inform(query(command.kind, command.name, this.facts));
    }
  }

  private basic(name: string, value: number, rest: readonly Command[], now: number): Outcome {
    if (name === "I") return this.inform(identification(value, this.facts));
    if (isParameter(name)) return this.set(name, [value]);
    if (value !== 0) return "ERROR";
    const state = this.current;
    const inCall = state.name === "online command";
    const ringing = state.name === "command" && state.ringing !== undefined;
    switch (name) {
      // 6.3.5
      case "A":
        if (ringing) return this.answer(now);
        return inCall ? "ERROR" : "NO CARRIER";
      // 6.3.6
      case "H":
        if (ringing) return this.clear(CAUSE.userBusy, rest);
        return inCall ? this.clear(CAUSE.normalClearing, rest) : "next";
      // 6.3.7
      case "O":
        return inCall ? this.goOnline(state.rate, now) : "NO CARRIER";
      // 6.1.1
      case "Z":
        this.profile = this.stored;
        return inCall ? this.clear(CAUSE.normalClearing, rest) : "next";
      // 6.1.2
      case "&F":
        this.profile = factoryProfile(this.options);
        return "next";
      case "&W":
        this.stored = this.profile;
        return "next";
      // Tone or pulse dialling means nothing to a mobile.
      case "T":
      case "P":
        return "next";
      default:
        return "ERROR";
    }
  }

  private dialCommand(dialString: string, now: number): Outcome {
    const target = parseDialString(dialString);
    if (!target || this.current.name !== "command" || this.current.ringing) return "ERROR";
    if (target.speech) {
      this.cause = CAUSE.bearerServiceNotImplemented;
      return "NO CARRIER";
    }
    this.dial(target.called, now);
    return "pending";
  }

  private set(name: string, values: readonly (number | undefined)[]): Outcome {
    const profile = isParameter(name) && withValues(this.profile, name, values);
    if (!profile) return "ERROR";
    this.profile = profile;
    return "next";
  }

  private inform(lines: readonly string[] | undefined): Outcome {
    for (const line of lines ?? []) this.effects.toTerminal(informationText(this.profile, line));
    return lines ? "next" : "ERROR";
  }

  private goOnline(rate: number, now: number): Outcome {
    const { S2, S12 } = this.profile;
    const escape = new EscapeDetector(S2[0], S12[0] * S12_UNIT_MS, now, (octets) =>
      this.effects.toCall(octets),
    );
    this.current = { name: "online data", rate, escape };
    this.effects.toTerminal(connectText(this.profile, rate));
    return "pending";
  }

  private clear(cause: number, then: Result | readonly Command[]): Outcome {
    this.current = { name: "clearing", then };
    this.effects.hangUp(cause);
    return "pending";
  }

  private result(result: Result): void {
    this.effects.toTerminal(resultText(this.profile, result));
  }
}
