import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML", "write"];

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: "error", "no-eval": "error", "prefer-const": "error" } },
  { files: ["browser/*.js"], languageOptions: { globals: globals.node } },
  // Names from users' files must stay text.
  { rules: { "no-restricted-properties": ["error", ...markup.map((property) => ({ property }))] } },
];
