// Drives the built `iwf run` over real sockets. docs/performance.md has the method.
//   node bench/gateway.js [cpu] [delay] [hold] [churn] [overload]     all five, if none is named
//     [--calls N] [--seconds N] [--kinds v110,v32] [--workers N] [--setups N]
//     [--iwf OTHER/dist/src/cli/main.js] [--node-flag=FLAG]
import console from "node:console";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { KINDS } from "./gateway/call.js";

const PARTS = ["cpu", "delay", "hold", "churn", "overload"];

function refuse(complaint) {
  console.error(complaint);
  process.exit(2);
}

const text = { type: "string" };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...{ calls: text, seconds: text, kinds: text, workers: text, setups: text, iwf: text },
    "node-flag": { ...text, multiple: true },
  },
});

function count(name) {
  if (values[name] === undefined) return undefined;
  return /^[1-9]\d*$/.test(values[name]) ? Number(values[name]) : refuse(`--${name} takes a whole number.`);
}

function among(known, names) {
  const unknown = names?.find((name) => !known.includes(name));
  return unknown === undefined ? names : refuse(`"${unknown}" is none of ${known.join(", ")}.`);
}

const options = {
  calls: count("calls"),
  seconds: count("seconds"),
  kinds: among(Object.keys(KINDS), values.kinds?.split(",")),
  // As the gateway chooses by itself.
  workers: count("workers") ?? Math.min(availableParallelism(), 4),
  setupsPerS: count("setups") ?? 12,
  iwf: resolve(values.iwf ?? join(import.meta.dirname, "../dist/src/cli/main.js")),
  nodeFlags: values["node-flag"] ?? [],
};
for (const part of positionals.length > 0 ? among(PARTS, positionals) : PARTS)
  await (await import(`./gateway/${part}.js`))[part](options);
process.exit();
