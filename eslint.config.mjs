import js from "@eslint/js";
import globals from "globals";

// Every script is linted, except these older ones. Take a name out when its script is rewritten.
const OLDER = ["csv.js"];

export default [
  { ignores: [".venv/", "reports/", ...OLDER.map((name) => `templates/${name}`)] },
  js.configs.recommended,
  {
    // A page joins its scripts into one, so each says what it takes and gives in `global` and `exported` comments.
    files: ["templates/*.js"],
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: { eqeqeq: "error", "no-eval": "error", "no-nested-ternary": "error", "no-var": "error", "prefer-const": "error" },
  },
];
