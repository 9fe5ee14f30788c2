import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";
import { layers } from "./scripts/layers.js";

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { eqeqeq: "error", "max-lines": ["error", 400] } },
  {
    files: ["codecs/**/*.ts", "dsp/**/*.ts", "src/**/*.ts"],
    ignores: ["dsp/assembly/**"],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
      // The data path indexes typed arrays within bounds that it has just established.
      "@typescript-eslint/no-non-null-assertion": "off",
    },
  },
  { files: ["dsp/assembly/**/*.ts"], rules: { "@typescript-eslint/explicit-function-return-type": "error" } },
  layers,
);
