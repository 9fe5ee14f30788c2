/** Rewords the YAML parser's errors for an author who knows telephony better than YAML. */

import type { YAMLError } from "yaml";
import { quote } from "./problem.js";

/** No message may repeat the value of such a key. */
export const SECRET_KEY = /(password|token)\b/i;

export const TAB_FOUND = "expected spaces for indentation, found a tab";

export function unquotedStar(found: string): string {
  return `expected a value or the name of an anchor, found ${found}; put quotes around a pattern that starts with *`;
}

/** `line` is the text of the line that the error is on. */
export function explainYamlError({ code, message }: YAMLError, line: string): string {
  const found = quote(line.trim().replace(new RegExp(`(${SECRET_KEY.source}).+`, "i"), "$1 ..."));
  if (code === "TAB_AS_INDENT") return TAB_FOUND;
  if (line.startsWith("```")) return `expected YAML, found the Markdown fence ${found}; remove it`;
  if (code === "MULTIPLE_DOCS") return "expected one YAML document, found the start of a second";
  if (code === "BAD_ALIAS" && line.includes("*")) return unquotedStar('"*"');
  if (/^[^"'#]*\[[\da-f]*:[\da-f]*:[\da-f:.]*\]/i.test(line)) {
    return `expected valid YAML, found ${found}; put quotes around an address that has brackets`;
  }
  if (code === "BLOCK_AS_IMPLICIT_KEY" || code === "MULTILINE_IMPLICIT_KEY" || code === "BAD_INDENT") {
    return `expected one "key: value" to a line, evenly indented and with brackets closed, found ${found} or a fault next to it`;
  }
  // The parser's text can hold a piece of the input.
  if (SECRET_KEY.test(line))
    return `expected valid YAML, found ${found}; a secret may need 'quotes' around it`;
  const reason = message.replace(/[\p{C}\p{Z}]+/gu, " ").slice(0, 120);
  return `expected valid YAML, found ${found} (${reason})`;
}
