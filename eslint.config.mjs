import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** Keeps a layer from importing the layers above it. */
function layer(folder, forbiddenFolders, extraPatterns = []) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbiddenFolders.join("|")})/`,
      message: "Imports point one way; see docs/architecture.md.",
    },
    ...extraPatterns,
  ];
  return { files: [`${folder}/**`], rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

const noEditor = { regex: "^vscode$", message: "Only the client talks to the editor." };
const noProtocol = { regex: "^vscode-language", message: "Only the server and the client speak LSP." };
const onlyServerMessages = {
  regex: "^(\\.\\./)+server/(?!protocol)",
  message: "The client takes only message types from the server.",
};

export default defineConfig(
  { ignores: ["dist/", "**/generated/", ".vscode-test/", "test/**/fixtures/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
      // The vendor's enums have several names for one value.
      "@typescript-eslint/no-duplicate-enum-values": "off",
    },
  },
  {
    files: ["{simulator,bridge,server,client,cli,scripts}/**/*.{ts,tsx}"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: { process: "readonly", console: "readonly" } } },
  layer("simulator", ["bridge", "server", "client", "cli"], [noEditor, noProtocol]),
  layer("bridge", ["server", "client", "cli"], [noEditor, noProtocol]),
  layer("server", ["client", "cli"], [noEditor]),
  layer("cli", ["client"], [noEditor]),
  layer("client", ["cli", "bridge"], [onlyServerMessages]),
);
