/** Parses what the commands name: frames, signals, parameter values and the definitions of frames. */

import { itemHint } from "./hints.js";
import { PATTERNS, standardFrame } from "./layouts.js";
import type { Item, UserFrame } from "./syntax.js";
import { ProcedureError, type Tokens } from "./tokens.js";
import { BITS_PER_FRAME, RANGES, isDigit, parameterName, signalName } from "./vocabulary.js";

export type Frames = ReadonlyMap<string, UserFrame>;

/** A digit's value is decimal, or a letter from A to F as in the document's table of defaults. */
export function parseValue(tokens: Tokens, name: string): number {
  const [least, most] = RANGES.get(name)!;
  if (isDigit(name) && tokens.sees("A", "B", "C", "D", "E", "F")) return parseInt(tokens.take().text, 16);
  return tokens.integer(`a value of ${name}`, least, most);
}

function parseArguments(tokens: Tokens, mayBeAny: boolean): Item["args"] {
  const args: Record<string, number | "?"> = {};
  // Any other parenthesis opens a group of commands.
  if (!tokens.sees("(") || tokens.peek(2).text !== "=") return args;
  tokens.take();
  do {
    const name = parameterName(tokens.peek().text) ?? tokens.expected("a parameter, such as L or A");
    tokens.take();
    tokens.expect("=");
    args[name] = mayBeAny && tokens.accept("?") ? "?" : parseValue(tokens, name);
  } while (tokens.accept(","));
  tokens.expect(")");
  return args;
}

/** `received` allows "?" among the arguments, and forbids frames that no receiver could recognise. */
export function parseItem(
  tokens: Tokens,
  frames: Frames,
  signals: Readonly<Record<string, string>>,
  received: boolean,
): Item {
  const { kind, text, place } = tokens.peek();
  const word = kind === "word" ? text : "";
  const frame = frames.has(word) ? word : standardFrame(word);
  const signal = signalName(word, signals);
  const name = frame ?? signal;
  if (name === undefined) {
    const others = Object.keys(signals).join(" ");
    const what = others ? `a frame, or one of ${others} followed by 1 or 0` : "a frame";
    return tokens.expected(what, itemHint(word, signals));
  }
  if (received && (PATTERNS.includes(name) || "bits" in (frames.get(name) ?? {})))
    throw new ProcedureError(place, `frame ${name} has no digits, so it can be sent but not received`);
  tokens.take();
  const args = parseArguments(tokens, received);
  if (!received && "X" in args) throw new ProcedureError(place, "choose the transmitter with X before T");
  return { kind: frame === undefined ? "signal" : "frame", name, args, place };
}

export function showItem({ name, args }: Pick<Item, "name" | "args">): string {
  const list = Object.entries(args).map(([key, value]) => `${key}=${value}`);
  return list.length > 0 ? `${name}(${list.join(",")})` : name;
}

/** A quoted text of 166 bits, in binary or as 42 hex digits, or of 16 digits, which may be parameters' names. */
export function parseFrameDefinition(tokens: Tokens): UserFrame {
  const { place } = tokens.peek();
  const words = tokens.string("the frame's 16 digits or 166 bits").trim().split(/\s+/);
  const joined = words.join("");
  if (/^[01]+$/.test(joined) && joined.length === BITS_PER_FRAME)
    return { bits: Uint8Array.from(joined, Number) };
  if (/^[\da-f]{42}$/i.test(joined)) {
    const bit = (_: unknown, at: number): number => (parseInt(joined[at >> 2]!, 16) >> (3 - (at & 3))) & 1;
    return { bits: Uint8Array.from({ length: BITS_PER_FRAME }, bit) };
  }
  // Sixteen characters can only be sixteen hex digits, even if A or B1 stands alone among them.
  const isHex = /^[\da-f]{16}$/i.test(joined);
  const digits = words.flatMap((word): (number | string)[] => {
    const name = word === "P" ? "PREFIX" : parameterName(word);
    if (!isHex && name !== undefined && isDigit(name)) return [name];
    if (/^[\da-f]*$/i.test(word)) return Array.from(word, (digit) => parseInt(digit, 16));
    throw new ProcedureError(place, `expected hex digits or a digit's parameter, found "${word}"`);
  });
  if (digits.length !== 16)
    throw new ProcedureError(place, `expected 16 digits or 166 bits, found ${digits.length}`);
  return { digits };
}
