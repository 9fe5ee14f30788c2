import * as E from "fp-ts/lib/Either.js";
import { decodeBearer, encodeBearer } from "../../codecs/bearer-ie.js";

export const octets = (text) => text && Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const hex = (contents) => contents && Buffer.from(contents).toString("hex").replace(/..\B/g, "$& ");

/** Octets 3 to 6c, worked out from GSM 04.08 10.5.4.5. All are 9600 bit/s 8N1 but the last two. */
export const UDI = "a1 b8 89 21 15 63 80";
export const UDI_RLP = "a1 88 89 21 15 63 a0";
export const V32 = "a2 b8 81 21 15 63 86";
export const V32_RLP = "a2 88 81 21 15 63 a6";
export const FAX = "a3 b8 81 20 15 63 80";
export const V21 = "a2 b8 81 21 11 43 81";
export const SPEECH = "a0";

/** Replaces octets by their place in the contents, from 0. */
export const changed = (text, changes) => Object.assign(text.split(" "), changes).join(" ");

export const gsmOf = (first, second?, repeat = second && "circular") => ({
  bearers: [first, second].filter(Boolean).map((each) => decodeBearer(octets(each))),
  repeat,
});

export const isdnOf = (bearer, llc?, hlc?) => ({
  bearer: octets(bearer),
  llc: octets(llc),
  hlc: octets(hlc),
});

/** A refusal's cause, or the bearers in hex. */
export function outcome(result) {
  if (E.isLeft(result)) return result.left;
  const { bearers, repeat } = result.right ?? {};
  return bearers?.map((bearer) => hex(encodeBearer(bearer))).join(`, ${repeat}, `);
}
