/** Splits the body of a command line into commands (V.250 5.3, 5.4). Clause numbers in this folder are unverified: from memory. */

export type Command =
  /** Such as E1 or &F. A missing number is 0 (5.3.1). */
  | { readonly kind: "basic"; readonly name: string; readonly value: number }
  | { readonly kind: "dial"; readonly dialString: string }
  /** An S-parameter has a name such as S7, and no test form. A value that is left out is undefined. */
  | { readonly kind: "set"; readonly name: string; readonly values: readonly (number | undefined)[] }
  | { readonly kind: "read" | "test" | "action"; readonly name: string }
  /** The rest of the line cannot be read. What came before it is still carried out (5.6). */
  | { readonly kind: "invalid" };

type Form = readonly [RegExp, (name: string, argument: string) => Command];

const FORMS: readonly Form[] = [
  [/^(D)(.*)$/, (_, dialString) => ({ kind: "dial", dialString })],
  [/^S(\d+)\?/, (number) => ({ kind: "read", name: `S${Number(number)}` })],
  [
    /^S(\d+)=(\d*)/,
    (number, value) => ({ kind: "set", name: `S${Number(number)}`, values: [Number(value)] }),
  ],
  [/^(&?[A-Z])(\d*)/, (name, value) => ({ kind: "basic", name, value: Number(value) })],
  [/^(\+[A-Z]+)=\?(?:;|$)/, (name) => ({ kind: "test", name })],
  [/^(\+[A-Z]+)\?(?:;|$)/, (name) => ({ kind: "read", name })],
  [/^(\+[A-Z]+)(?:;|$)/, (name) => ({ kind: "action", name })],
  [
    /^(\+[A-Z]+)=([\d,]*)(?:;|$)/,
    (name, list) => ({
      kind: "set",
      name,
      values: list.split(",").map((value) => (value === "" ? undefined : Number(value))),
    }),
  ],
];

export function parseCommands(body: string): Command[] {
  const commands: Command[] = [];
  let rest = body.replaceAll(" ", "").toUpperCase();
  // Only an extended command needs a semicolon after it, but scripts put one after the others too.
  while ((rest = rest.replace(/^;/, "")) !== "") {
    const form = FORMS.find(([pattern]) => pattern.test(rest));
    if (!form) return [...commands, { kind: "invalid" }];
    const [whole, name = "", argument = ""] = form[0].exec(rest)!;
    commands.push(form[1](name, argument));
    rest = rest.slice(whole.length);
  }
  return commands;
}

const NUMBER = /^\+?[0-9*#abc]{1,32}$/;

/** Whether 04.08 10.5.4.7 can carry it. */
export function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

/** GSM 07.07 6.2: a mobile ignores the modifiers of V.250. I and G ask for services that are not simulated. */
export function parseDialString(text: string): { called: string; speech: boolean } | undefined {
  const [digits = "", ...afterSemicolon] = text.split(";");
  const called = digits.replace(/[TPWDIG,!@()./-]/g, "").toLowerCase();
  return isNumber(called) ? { called, speech: afterSemicolon.length > 0 } : undefined;
}
