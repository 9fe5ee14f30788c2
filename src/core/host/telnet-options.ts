/**
 * The options of one direction, by the Q method of RFC 1143 (unverified: from memory). We never ask to turn
 * an option off, so WANTNO and the queue bit are not needed.
 */

export type OptionState = "no" | "want-yes" | "yes";

export class TelnetOptions {
  private readonly states: Map<number, OptionState>;

  /** `send` says WILL or WONT for our own options, and DO or DONT for the host's. */
  constructor(
    supported: readonly number[],
    private readonly send: (enable: boolean, option: number) => void,
  ) {
    this.states = new Map(supported.map((option) => [option, "no"]));
  }

  state(option: number): OptionState {
    return this.states.get(option) ?? "no";
  }

  request(option: number): void {
    this.states.set(option, "want-yes");
    this.send(true, option);
  }

  /** Neither an answer nor a request for the present state is answered, so no loop can form. */
  receive(enable: boolean, option: number): void {
    const before = this.states.get(option);
    if (before === undefined) {
      if (enable) this.send(false, option);
      return;
    }
    const after = enable ? "yes" : "no";
    this.states.set(option, after);
    if (before !== "want-yes" && before !== after) this.send(enable, option);
  }
}
