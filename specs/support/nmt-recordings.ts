import { readFileSync } from "node:fs";
import { sharedData } from "./shared.js";

/** The manifest's entries for the recordings of NMT signalling. */
export function nmtRecordings() {
  const { recordings } = JSON.parse(readFileSync(sharedData("modems/manifest.json"), "utf8"));
  return recordings.filter(({ file }) => file.startsWith("nmt"));
}
