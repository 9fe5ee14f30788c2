/** A signalling message as an operator reads it. */

import type { Bearer } from "../../codecs/bearer.js";
import { causeName } from "../../codecs/cause.js";
import { toHex } from "../../codecs/hex.js";
import { decodeMncc } from "../../codecs/mncc/index.js";
import type { Endpoint } from "../core/call/party.js";
import type { Signal } from "../core/call/trace.js";
import { describeBearer } from "../core/negotiation/describe.js";
import { hostAndPort } from "../core/routing/find-route.js";

function fieldText(key: string, value: unknown): string {
  if (key === "bearer") return describeBearer(value as Bearer);
  if (key === "callref") return `0x${(value as number).toString(16)}`;
  if (key === "cause") return `${value as number} (${causeName(value as number)})`;
  if (key === "media") return hostAndPort((value as Endpoint).address, (value as Endpoint).port);
  if (key === "sdp") return `\n${value as string}`;
  return value instanceof Uint8Array ? toHex(value) : JSON.stringify(value);
}

export function textOf(signal: Signal): string | null {
  const octets = signal.octets?.();
  if (!octets) return null;
  if (signal.protocol !== "mncc") return new TextDecoder().decode(octets);
  return Object.entries<unknown>({ ...decodeMncc(octets) })
    .filter(([key, value]) => key !== "type" && value !== undefined && value !== false && value !== "")
    .map(([key, value]) => `${key}: ${fieldText(key, value)}`)
    .join("\n");
}
