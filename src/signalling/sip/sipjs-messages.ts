/** Presents our parsed messages to sip.js, so that its own slow and fragile parser never runs. */

import { Core } from "sip.js";
import { SDP_TYPE, sdpOf, writeBody, type BodyParts } from "../../../codecs/sip/body.js";
import type { NameAddr } from "../../../codecs/sip/fields.js";
import type { SipRequest, SipResponse } from "../../../codecs/sip/message.js";

/**
 * A URI of any scheme that is written exactly as given; sip.js would re-escape it, or throw. To the core
 * it looks like a `sip:` URI with no user, so every Request-URI passes its test for "our own address".
 */
export class VerbatimUri extends Core.URI {
  constructor(private readonly text: string) {
    super("sip", "", "verbatim.invalid");
  }

  override clone(): Core.URI {
    return this;
  }

  override toRaw(): string {
    return this.text;
  }

  override toString(): string {
    return this.text;
  }
}

export const sdpBody = (content: string): Core.Body => ({
  contentDisposition: "session",
  contentType: SDP_TYPE,
  content,
});

export interface Content {
  readonly extraHeaders: string[];
  readonly body?: Core.Body;
}

/** A message's body, if it has one, with `headers` and those that the body needs. */
export function contentOf(parts: BodyParts, headers: readonly string[] = []): Content {
  const { content, contentType, headers: needed } = writeBody(parts);
  const body = { contentDisposition: parts.sdp ? "session" : "signal", contentType, content };
  return { extraHeaders: [...headers, ...needed], ...(content !== "" && { body }) };
}

function nameAddrHeader({ uri, params }: NameAddr): Core.NameAddrHeader {
  const tag = params.get("tag");
  return new Core.NameAddrHeader(new VerbatimUri(uri), "", tag === undefined ? {} : { tag });
}

/** Gives sip.js only the fields it needs, each already parsed. Its `body` is the SDP, or empty. */
function fill(target: Core.IncomingMessage, source: SipRequest | SipResponse, contact?: NameAddr): void {
  const field = (name: string, parsed?: unknown): { raw: string; parsed: unknown }[] =>
    (source.headers.get(name) ?? []).map((raw) => ({ raw, parsed }));

  target.method = source.method;
  target.callId = source.callId;
  target.cseq = source.cseq;
  target.viaBranch = source.branch;
  target.from = nameAddrHeader(source.from);
  target.fromTag = source.from.params.get("tag") ?? "";
  target.to = nameAddrHeader(source.to);
  target.toTag = source.to.params.get("tag") ?? "";
  target.body = sdpOf(source) ?? "";
  target.headers = {
    Via: field("via"),
    From: field("from", target.from),
    To: field("to", target.to),
    "Record-Route": field("record-route"),
    "Content-Type": [{ raw: SDP_TYPE, parsed: SDP_TYPE }],
    ...(contact && { Contact: [{ raw: `<${contact.uri}>`, parsed: nameAddrHeader(contact) }] }),
  };
}

export class ParsedRequest extends Core.IncomingRequestMessage {
  constructor(readonly source: SipRequest) {
    super();
    this.ruri = new VerbatimUri(source.uri);
    fill(this, source, source.contact);
  }
}

export class ParsedResponse extends Core.IncomingResponseMessage {
  constructor(readonly source: SipResponse) {
    super();
    this.statusCode = source.status;
    this.reasonPhrase = source.phrase;
    // sip.js drops an 18x or 2xx with no Contact. The To URI is where our INVITE went.
    fill(this, source, source.contact ?? source.to);
  }
}

/** sip.js makes up no response below 300. */
export function responseOf(response: Core.IncomingResponseMessage): SipResponse {
  if (response instanceof ParsedResponse) return response.source;
  throw new TypeError("sip.js gave a response that we did not parse");
}

/** Every request that the core hands out is one that we handed in. */
export function sourceOf(request: Core.IncomingRequestMessage): SipRequest {
  if (request instanceof ParsedRequest) return request.source;
  throw new TypeError("sip.js gave a request that we did not parse");
}
