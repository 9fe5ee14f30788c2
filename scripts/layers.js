// The import rules of docs/architecture.md, as ESLint configuration.
import { builtinModules } from "node:module";

const MAY_IMPORT = {
  codecs: [],
  dsp: [],
  "src/core": ["codecs"],
  "src/media": ["core", "codecs", "dsp"],
  "src/signalling": ["core", "codecs"],
  "src/config": ["core"],
  "src/admin": ["core"],
  "src/sim": ["codecs", "dsp", "core", "media", "signalling", "config", "admin", "gateway"],
  "src/gateway": ["codecs", "dsp", "core", "media", "signalling", "config", "admin", "sim", "cli"],
  "src/cli": ["codecs", "dsp", "core", "media", "signalling", "config", "admin", "sim", "gateway"],
};
const PURE = ["codecs", "src/core"];
const IMPURE_GLOBALS = [
  "Buffer",
  "Date",
  "crypto",
  "fetch",
  "performance",
  "process",
  "setImmediate",
  "setInterval",
  "setTimeout",
];

const nameOf = (folder) => folder.replace("src/", "");

function rulesFor(folder) {
  const forbidden = [...Object.keys(MAY_IMPORT).map(nameOf), "specs", "bench"].filter(
    (name) => name !== nameOf(folder) && !MAY_IMPORT[folder].includes(name),
  );
  const patterns = forbidden.map((name) => ({
    regex: `^(\\.\\./)+(src/)?${name}/`,
    allowTypeImports: folder === "src/core" && name === "dsp",
    message: `${folder} may not import ${name}: see docs/architecture.md.`,
  }));
  patterns.push({
    regex: "^(iwf-gateway|(\\.\\./)+(src/)?index\\.js)$",
    message: `${folder} may not import the library entry, which leads to every layer.`,
  });
  if (!PURE.includes(folder)) return { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] };

  const message = `${folder} takes time, randomness and the network as inputs.`;
  patterns.push({ regex: `^(node:.*|koffi|${builtinModules.join("|")})$`, message });
  return {
    "@typescript-eslint/no-restricted-imports": ["error", { patterns }],
    "no-restricted-globals": ["error", ...IMPURE_GLOBALS.map((name) => ({ name, message }))],
    "no-restricted-properties": ["error", { object: "Math", property: "random", message }],
    "no-restricted-syntax": ["error", { selector: "ImportExpression", message }],
  };
}

export const layers = Object.keys(MAY_IMPORT).map((folder) => ({
  files: [`${folder}/**/*.ts`],
  rules: rulesFor(folder),
}));
