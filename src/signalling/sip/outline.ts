/** The little that the transport needs to know of a message that sip.js wrote. Parsing it would cost far more. */

import { parseNameAddr, parseVia, split } from "../../../codecs/sip/fields.js";

interface Outline {
  readonly branch: string;
  readonly method: string;
}

export interface RequestOutline extends Outline {
  readonly kind: "request";
  readonly uri: string;
  /** Its To has a tag. */
  readonly inDialog: boolean;
  /** The first. */
  readonly route: string | undefined;
}

export interface ResponseOutline extends Outline {
  readonly kind: "response";
  readonly status: number;
}

export function outlineOf(text: string): RequestOutline | ResponseOutline {
  const head = text.slice(0, text.indexOf("\r\n\r\n") + 2);
  const field = (start: string): string | undefined => {
    const at = head.indexOf(start);
    return at < 0 ? undefined : head.slice(at + start.length, head.indexOf("\r\n", at + start.length));
  };
  const branch = parseVia(field("\r\nVia: ") ?? "")?.params.get("branch");
  const method = field("\r\nCSeq: ")?.split(" ")[1];
  const [first, second = ""] = head.split(" ", 2);
  if (branch === undefined || method === undefined)
    throw new Error("We wrote a message with no branch or CSeq");
  if (first === "SIP/2.0") return { kind: "response", branch, method, status: Number(second) };

  const routes = field("\r\nRoute: ");
  const inDialog = parseNameAddr(field("\r\nTo: ") ?? "")?.params.has("tag") ?? false;
  return { kind: "request", branch, method, uri: second, inDialog, route: routes && split(routes, ",")[0] };
}
