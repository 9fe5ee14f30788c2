import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/index.js";
import { accepted } from "../config/support.js";
import { layOut, meaningOf, RELEASES, storedJson } from "./support.js";

// meaning.json is what the release itself made of the file.
test.each(RELEASES)("a configuration with every key of %s means what it meant then", (release) => {
  expect(meaningOf(accepted(loadConfig(layOut(release))).config)).toMatchObject(
    storedJson(release, "meaning.json"),
  );
});
