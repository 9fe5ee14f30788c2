// Installs what is missing and builds dist/, so that a fresh clone needs nothing but Node.
import { execFileSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { undoGlobalLink } from "./global-install.js";

process.chdir(join(import.meta.dirname, ".."));

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const SOURCES = ["codecs", "dsp", "src", "tsconfig.json", "package.json"];
const PAGE = "src/admin/page";
// Built last, so its age is that of the last complete build.
const LAST_OUTPUT = manifest.imports["#wasm"];

// Standard output stays clean for `npm pack --json` and for whatever `npm start` prints.
function run(command, ...args) {
  try {
    execFileSync(command, args, { stdio: ["ignore", 2, 2] });
  } catch {
    process.stderr.write(`The build failed at: ${command} ${args.join(" ")}\n`);
    process.exit(1);
  }
}

function newest(path) {
  const entry = statSync(path);
  if (!entry.isDirectory()) return entry.mtimeMs;
  return Math.max(entry.mtimeMs, ...readdirSync(path).map((name) => newest(join(path, name))));
}

function isInstalled(name) {
  const file = join("node_modules", name, "package.json");
  if (!existsSync(file)) return false;
  if (!existsSync("package-lock.json")) return true;
  const locked = JSON.parse(readFileSync("package-lock.json", "utf8")).packages[`node_modules/${name}`];
  return JSON.parse(readFileSync(file, "utf8")).version === locked?.version;
}

undoGlobalLink(manifest.name);

if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
  // No dependency needs an install script, and our own `prepare` would start this file again.
  run("npm", "ci", "--global=false", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
}

const fresh = existsSync(LAST_OUTPUT) && newest(LAST_OUTPUT) > Math.max(...SOURCES.map(newest));
if (!(fresh && process.argv.includes("--if-stale"))) {
  process.stderr.write("Building iwf-gateway\n");
  rmSync("dist", { recursive: true, force: true });
  run(process.execPath, "node_modules/typescript/bin/tsc");
  // The page's script runs in a browser, so it has other globals than the rest.
  run(process.execPath, "node_modules/typescript/bin/tsc", "-p", PAGE);
  cpSync(PAGE, join("dist", PAGE), { recursive: true, filter: (path) => !/\.(ts|json)$/.test(path) });
  chmodSync(manifest.bin.iwf, 0o755);
  run(process.execPath, "node_modules/assemblyscript/bin/asc.js", "--config", "dsp/asconfig.json");
}

// Its descriptions come from the manual.
const SCHEMA = manifest.exports["./iwf.schema.json"];
if (!existsSync(SCHEMA) || newest(SCHEMA) < newest("docs"))
  writeFileSync(SCHEMA, execFileSync(process.execPath, [manifest.bin.iwf, "schema"]));
