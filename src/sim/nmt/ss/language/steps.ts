/** Parses one step of a procedure: the commands of Doc 900-5, 2.1.1.3. */

import { parseItem, type Frames } from "./items.js";
import type { Count, Expectation, Response, Statement, Step, Transmission } from "./syntax.js";
import { ProcedureError, type Tokens } from "./tokens.js";
import { ACTIONS, BITS_PER_FRAME, RESPONSES } from "./vocabulary.js";

const DIFFERENCE = 'The report gives the difference. To limit it, write CHECK "text" C 2 - C 1 < 500';
/** These can only go on with a step, so a C before them is that step's, even on a new line. */
const WITHIN_STEP = ["N", "U", "P", "F", "b", "B", "M", "D", "E", "&", "or"];

export function parseMark(tokens: Tokens): number {
  const mark = tokens.integer("a measuring point's number", 1, 15);
  if (tokens.sees("-")) tokens.expected("a command", DIFFERENCE);
  return mark;
}

export class StepParser {
  private readonly step: Step;

  /** `parseBranch` reads commands up to the next I or *. Within a branch, I begins the next one. */
  constructor(
    private readonly tokens: Tokens,
    private readonly frames: Frames,
    private readonly inBranch: boolean,
    private readonly parseBranch: () => Statement[],
  ) {
    this.step = { kind: "step", place: tokens.peek().place, branches: [], undesired: [] };
  }

  parse(): Step {
    const { tokens, step } = this;
    const isAlone = tokens.sees("V");
    if (tokens.sees("T", "G")) step.transmission = this.transmission(tokens.take().text === "G");
    while (this.common());
    if (tokens.sees("W") && !isAlone && tokens.peek(1).text !== "DIGITS") {
      tokens.take();
      step.branches.push({ expectation: this.expectation(), body: [] });
    } else if (tokens.sees("I") && !isAlone && !this.inBranch) this.conditional();
    while (this.common());
    if (step.delay !== undefined && step.branches.length === 0)
      throw new ProcedureError(step.place, "D is a delay after a response, and this step waits for none");
    if (step.waitingTime !== undefined && step.branches.length + step.undesired.length === 0)
      throw new ProcedureError(step.place, "E is the time to wait for a response, and this step names none");
    return step;
  }

  private once(previous: unknown): void {
    const { text, place } = this.tokens.take();
    if (previous !== undefined)
      throw new ProcedureError(place, `${text} repeats what this step already says`);
  }

  /** The commands that may stand anywhere in a step. */
  private common(): boolean {
    const { tokens, step } = this;
    const isEmpty = tokens.peek().place === step.place;
    // At the start of a line, V and C stand by themselves.
    if (tokens.sees("V") && (isEmpty || !tokens.startsLine)) {
      tokens.take();
      do step.undesired.push(parseItem(tokens, this.frames, RESPONSES, true));
      while (tokens.accept("&", "or"));
    } else if (tokens.sees("E")) {
      this.once(step.waitingTime);
      step.waitingTime = tokens.integer("a waiting time in frames (0 is no limit)", 0, 10_000);
    } else if (tokens.sees("D")) {
      this.once(step.delay);
      step.delay = tokens.integer("a delay in frames", 1, 255);
    } else if (tokens.sees("F") && (step.transmission?.frame ?? step.transmission?.gap)) {
      this.once(step.transmission.filler);
      step.transmission.filler = parseItem(tokens, this.frames, {}, false);
    } else return false;
    return true;
  }

  private countOrMark(target: Count & { mark?: number }, countable: boolean): boolean {
    const { tokens } = this;
    if (tokens.sees("C") && (!tokens.startsLine || WITHIN_STEP.includes(tokens.peek(2).text))) {
      if (tokens.peek(2).text === "-") return false;
      this.once(target.mark);
      target.mark = parseMark(tokens);
      return true;
    }
    if (!tokens.sees("N", "U", "P")) return false;
    const { text, place } = tokens.peek();
    if (!countable)
      throw new ProcedureError(place, `${text} counts frames, and this response is not a frame`);
    this.once((text === "U" ? undefined : target.least) ?? (text === "N" ? undefined : target.most));
    const count = tokens.integer("a number of frames", 1, 255);
    if (text !== "U") target.least = count;
    if (text !== "N") target.most = count;
    if ((target.least ?? 0) > (target.most ?? Infinity)) throw new ProcedureError(place, "N is above U");
    return true;
  }

  private transmission(gap: boolean): Transmission {
    const { tokens } = this;
    const sent: Transmission = { gap, actions: [], bursts: [] };
    for (let more = !gap; more; more = tokens.accept("&")) {
      const item = parseItem(tokens, this.frames, ACTIONS, false);
      if (item.kind === "signal") sent.actions.push(item.name);
      else if (sent.frame) throw new ProcedureError(item.place, "a transmitter sends one frame at a time");
      else sent.frame = item;
    }
    this.step.transmission = sent;
    for (;;) {
      if (tokens.sees("b") && (gap || sent.frame)) {
        this.once(sent.bits);
        sent.bits = gap && tokens.accept("0.5") ? 0.5 : tokens.integer("a number of bits", 1, BITS_PER_FRAME);
      } else if (tokens.sees("B") && sent.frame) {
        tokens.take();
        const first = tokens.integer("the first inverted bit", 1, BITS_PER_FRAME);
        tokens.expect(",");
        sent.bursts.push([first, tokens.integer("the last inverted bit", first, BITS_PER_FRAME)]);
      } else if (!this.countOrMark(sent, true) && !this.common()) return sent;
    }
  }

  private response(): Response {
    const { tokens } = this;
    const response: Response = { item: parseItem(tokens, this.frames, RESPONSES, true) };
    const isFrame = response.item.kind === "frame";
    for (;;) {
      if (tokens.sees("M") && isFrame) {
        this.once(response.mask);
        response.mask = tokens.integer("a mask's number", 0, 10);
      } else if (!this.countOrMark(response, isFrame) && !this.common()) return response;
    }
  }

  private expectation(): Expectation {
    const alternatives: Response[][] = [];
    do {
      const all: Response[] = [];
      do all.push(this.response());
      while (this.tokens.accept("&"));
      alternatives.push(all);
    } while (this.tokens.accept("or"));
    return alternatives;
  }

  private conditional(): void {
    const { tokens, step } = this;
    while (tokens.accept("I")) {
      if (tokens.sees("-")) {
        this.once(step.otherwise);
        step.otherwise = this.parseBranch();
      } else step.branches.push({ expectation: this.expectation(), body: this.parseBranch() });
    }
    if (step.branches.length === 0)
      throw new ProcedureError(step.place, "I - needs another I, with a response");
    if (!tokens.accept("*")) tokens.expected(`"*" to end the conditional part of line ${step.place.line}`);
  }
}
