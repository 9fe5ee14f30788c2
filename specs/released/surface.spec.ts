import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { iwf, MANIFEST, ROOT } from "../support/iwf.js";
import { RELEASES, storedJson } from "./support.js";

describe.each(RELEASES)("of release %s", (release) => {
  const { commands, exports, types } = storedJson(release, "surface.json");

  test.each(Object.entries(commands))("iwf %s has its flags and choices", async (command, words) => {
    const help = String((await iwf(command, "--help")).stdout);
    expect(help).toContain(`Usage: iwf ${command} `);
    // Whole words, since --pty is also the start of other flags.
    const whole = (word) => new RegExp(String.raw`(^ +|[:,]\s+)${word}[\s,)]`, "m");
    for (const word of words) expect(help).toMatch(whole(word));
  });

  test("the library has its functions and types", async () => {
    const entry = MANIFEST.exports["."];
    const library = await import(join(ROOT, entry.default));
    for (const name of exports) expect(library[name], name).toBeTypeOf("function");
    const lists = readFileSync(join(ROOT, entry.types), "utf8").match(/(?<=^export (type )?\{)[^}]+/gm);
    expect(lists.join().match(/\w+/g)).toEqual(expect.arrayContaining(types));
  });
});
