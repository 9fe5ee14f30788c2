/** Which tests `iwf nmt run` runs, and with which parameters. */

import { existsSync } from "node:fs";
import { encodeNumber, encodeTrafficArea, isChannel } from "../../codecs/nmt/values.js";
import { parseProcedures } from "../sim/nmt/ss/language/parser.js";
import type { Procedure } from "../sim/nmt/ss/language/syntax.js";
import { ProcedureError } from "../sim/nmt/ss/language/tokens.js";
import type { Library } from "../sim/nmt/ss/library.js";
import { ANY_CHANNEL, Parameters } from "../sim/nmt/ss/parameters.js";
import type { Site } from "./nmt-lines.js";
import type { NmtRunOptions } from "./nmt.js";

function testsNamed(name: string, library: Library): Procedure[] {
  const exact = library.find(name);
  if (exact) return [exact];
  // 3.1 is not the group of 3.10, but 3.5.1 is that of 3.5.1a.
  const isInGroup = (other: string): boolean =>
    other.startsWith(name) && !/^\d\d/.test(other.slice(name.length - 1));
  const group = library.shipped.filter((test) => isInGroup(test.name));
  if (group.length > 0 && name !== "") return group;
  if (existsSync(name) || /\/|\.(nmt|txt)$/i.test(name)) return library.addFile(name);
  const omitted = library.omitted.find((test) => test.name === name || name.startsWith(`${test.name}.`));
  if (omitted) throw new Error(`Test ${name} is not shipped. ${omitted.reason}`);
  throw new Error(`There is no test, group or file named "${name}". See iwf nmt list.`);
}

/** All of them test the same side. */
export function chooseTests(
  names: readonly string[],
  options: NmtRunOptions,
  library: Library,
): { tests: Procedure[]; object: "MS" | "MTX" } {
  const sideOf = ({ object }: Procedure): "MS" | "MTX" => (object === "MTX" ? "MTX" : "MS");
  const given = names.flatMap((name) => testsNamed(name, library));
  if (options.execute !== undefined) given.push(...library.addText(options.execute, "-e", "procedure"));
  // This also finds a mistake in the last test before the others have run.
  const chosen = given.map((test) => library.completed(test));
  const stated = chosen.filter(
    (test, at) => test.object !== undefined || library.shipped.includes(given[at]!),
  );
  const object =
    options.object ?? (stated[0] ? sideOf(stated[0]) : options.config === undefined ? "MS" : "MTX");
  const other = stated.find((test) => sideOf(test) !== object);
  if (other)
    throw new Error(`${other.name} is a test of an ${sideOf(other)}, and this run tests an ${object}.`);
  if (names.length === 0 && options.execute === undefined)
    return { tests: library.shipped.filter((test) => sideOf(test) === object), object };
  if (chosen.length === 0) throw new Error("There is nothing to run: no commands, and no TEST.");
  return { tests: chosen, object };
}

/** The site as its subscriber with priority has it: the one that is named, the usual one, or else the first. */
export function prioritySite(site: Site, named: string | undefined): Site | undefined {
  const all = [site.subscriber, ...(site.config?.nmt?.subscribers ?? [])];
  const subscriber =
    named === undefined
      ? all.find(({ category }) => category === "priority")
      : (all.find(({ number }) => number === named) ?? { ...site.subscriber, number: named });
  return subscriber && { ...site, subscriber };
}

export function startingParameters(site: Site, object: "MS" | "MTX", set = ""): Parameters {
  const { system, lines, subscriber, station } = site;
  const parameters = new Parameters(system);
  if (lines[0]) parameters.set("T1", lines[0].channel);
  if (lines[0]) parameters.set("T2", object === "MTX" ? ANY_CHANNEL : (lines[1]?.channel ?? ANY_CHANNEL));
  if (subscriber.number !== undefined) parameters.setMobile(subscriber.number);
  if (subscriber.password !== undefined)
    parameters.setField(["K1", "K2", "K3"], encodeNumber(subscriber.password));
  if (station) parameters.setField(["Y1", "Y2"], encodeTrafficArea(system, station.trafficArea, 0));
  if (station?.area) parameters.set("AR", station.area);
  for (const statement of parseProcedures(set, "--set").procedures.flatMap(({ body }) => body)) {
    if (statement.kind !== "set" || typeof statement.value !== "number")
      throw new ProcedureError(statement.place, "expected only parameters, each with a number");
    if (/^[TR][12]$/.test(statement.name) && !isChannel(system, statement.value))
      throw new ProcedureError(statement.place, `NMT-${system} has no channel ${statement.value}`);
    parameters.set(statement.name, statement.value);
  }
  return parameters;
}
