/** Each folder here holds what a release wrote or read. Add a folder for a release, and change no old one. */

import { createPrivateKey } from "node:crypto";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { scratchFolder } from "../support/iwf.js";

export const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name));

export const stored = (release, name) => join(import.meta.dirname, release, name);
export const storedJson = (release, name) => JSON.parse(readFileSync(stored(release, name), "utf8"));

/** Copies a release's configuration, with the secrets that it refers to, and gives its path. */
export function layOut(release) {
  const folder = scratchFolder();
  cpSync(stored(release, "."), folder, { recursive: true });
  // The certificate is that of the Ed25519 key of all zeros (RFC 8410 7), so no private key need be kept.
  const der = Buffer.from(`302e020100300506032b657004220420${"00".repeat(32)}`, "hex");
  const key = createPrivateKey({ key: der, format: "der", type: "pkcs8" });
  writeFileSync(join(folder, "key.pem"), key.export({ type: "pkcs8", format: "pem" }));
  vi.stubEnv("RELEASED_PASSWORD", "from the environment");
  return join(folder, "iwf.yaml");
}

/** A checked configuration as JSON, with its secrets shown, and a PEM file by its first line. */
export function meaningOf(config) {
  const plain = (_, value) => {
    const shown = typeof value === "function" ? value() : value;
    if (shown === Infinity) return "Infinity";
    return String(shown).startsWith("-----") ? shown.split("\n")[0] : shown;
  };
  return JSON.parse(JSON.stringify(config, plain));
}

/** Every path to a value, with the value's type: "mobile.rtp.sent: number". */
export function fieldsOf(value, path = []) {
  if (value === null) return [`${path.join(".")}: null`];
  if (typeof value !== "object") return [`${path.join(".")}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, [...path, key]));
}
