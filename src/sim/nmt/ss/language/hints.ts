/** What to tell someone who has written a word where it cannot stand. */

import { LAYOUTS } from "./layouts.js";
import { ACTIONS, RESPONSES, parameterName, signalName } from "./vocabulary.js";

const each = (words: string, hint: string): [string, string][] =>
  words.split(/\s+/).map((word) => [word, hint]);

const NO_COMMAND = new Map([
  ...each("N U E D", "It belongs after T, G or W"),
  ["P", "It belongs after T, G or W. The prefix is PREFIX"],
  ...each("F b", "It belongs after T and a frame, or after G"),
  ["B", "It belongs after T and a frame"],
  ["M", "It belongs after W and a frame"],
  ["*", "No I comes before it. A conditional part within another needs parentheses"],
  ["OR", "Write it as or"],
  ...each("OBJECT SYSTEM STATIONS PRIORITY", "It belongs at the start of a test"),
  ...each("R3 R4", "There are two receivers, R1 and R2"),
  // The console's commands of 2.1.1.1
  ["TR", "Write T"],
  ["HOOK", "Write T HK1 for on, or T HK0 for off"],
  ["SPON", "Write T FS0 & SS1 & LF1 & TH1"],
  ["SPOFF", "Write T FS0 & SS0 & LF0 & TH0"],
  ["RANDOM", "Write T R"],
  ["PHASE", "Write G b and the number of bits"],
  ["SCANTIME", "Write EX 3.1.4.1"],
  ["DEF", "Write DEFP"],
  ...each("LOAD ADD RUN RPT", "Write EX and a procedure's name"),
]);

export function commandHint(word: string, commands: readonly string[]): string {
  const capitals = word.toUpperCase();
  if (capitals !== word && (commands.includes(capitals) || parameterName(capitals)))
    return `Write it as ${capitals}`;
  if (/^[TWI]\d+[a-f]$|^[NUPEDMCLAXS]\d+$/.test(word)) return `Write ${word[0]!} ${word.slice(1)}`;
  return NO_COMMAND.get(word) ?? "";
}

/** `signals` are those that may stand here. */
export function itemHint(word: string, signals: Readonly<Record<string, string>>): string {
  if (/^(C[12]|E[1-4])[01]$/.test(word)) return "A line has no compressor or expander to switch";
  if (signalName(word.toUpperCase(), signals)) return `Write it as ${word.toUpperCase()}`;
  if (signalName(word, ACTIONS)) return "It is an action, and belongs after T";
  if (signalName(word, RESPONSES)) return "It is a response, and belongs after W, I or V";
  const variants = [...LAYOUTS.keys()].filter((name) => name.replace(/[a-f]$/, "") === word);
  return variants.length > 0 ? `Write ${variants.join(" or ")}` : "";
}
