import fc from "fast-check";

const insertion = fc.oneof(
  fc.constantFrom(
    "",
    "\r\n",
    "\r",
    "\n",
    " ",
    ";",
    ",",
    '"',
    "<",
    ">",
    "%",
    "\\",
    ":",
    "=",
    "-1",
    "9".repeat(30),
  ),
  fc.string({
    unit: fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code)),
    maxLength: 4,
  }),
);
const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(6), insertion);

/** One of the texts, with one to three short runs replaced. */
export const mutationsOf = (texts) =>
  fc
    .tuple(fc.constantFrom(...texts), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([original, edits]) =>
      edits.reduce((text, [position, length, inserted]) => {
        const at = position % text.length;
        return text.slice(0, at) + inserted + text.slice(at + length);
      }, original),
    );
