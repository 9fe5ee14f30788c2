/** Collects command lines from what is typed (V.250 5.2). */

const MAX_BODY = 255;
const SPACE = 0x20;
const DELETE = 0x7f;

export type Line = { readonly body: string } | "too long";

export class LineEditor {
  private state: "idle" | "after A" | "body" = "idle";
  private body = "";
  /** Goes on counting when the body is full, so that erasing stays in step with what was typed. */
  private length = 0;
  private last: Line = { body: "" };

  /** Gives the line that this character completes, if any. */
  take(octet: number, terminator: number, backspace: number): Line | undefined {
    // 5.1: the eighth bit may be parity.
    const code = octet & 0x7f;
    const character = String.fromCharCode(code);
    if (this.state !== "body") return this.prefix(character.toUpperCase());
    if (code === terminator) {
      this.state = "idle";
      return (this.last = this.length > MAX_BODY ? "too long" : { body: this.body });
    }
    // Most terminal programs send DEL for the backspace key.
    if (code === backspace || code === DELETE) {
      this.length = Math.max(0, this.length - 1);
      this.body = this.body.slice(0, this.length);
    } else if (code >= SPACE && ++this.length <= MAX_BODY) this.body += character;
    return undefined;
  }

  private prefix(character: string): Line | undefined {
    const afterA = this.state === "after A";
    this.state = character === "A" ? "after A" : "idle";
    if (afterA && character === "T") [this.state, this.body, this.length] = ["body", "", 0];
    // 5.2.4
    return afterA && character === "/" ? this.last : undefined;
  }
}
