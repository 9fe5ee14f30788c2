import { readFileSync } from "node:fs";
import { sharedData } from "./shared.js";

/** The manifest's entries for the recordings of NMT signalling. */
export function nmtRecordings() {
  const { recordings } = JSON.parse(readFileSync(sharedData("modems/manifest.json"), "utf8"));
  return recordings.filter(({ file }) => file.startsWith("nmt"));
}

/** Each has the plain header of 44 octets, and 16-bit samples. */
export function samplesOf(file) {
  const wav = readFileSync(sharedData(`modems/${file}`));
  return Int16Array.from({ length: (wav.length - 44) / 2 }, (_, i) => wav.readInt16LE(44 + 2 * i));
}
