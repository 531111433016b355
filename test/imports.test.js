import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { transformSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { ROOT } from "./support/command.js";

const PURE = [
  "model",
  "manifest",
  "resolve",
  "plan",
  "effective",
  "rules",
  "edit",
  "state",
  "findings",
  "propose",
  "history",
  "review",
  "render",
];
const MAY_IMPORT = {
  model: [],
  manifest: ["model"],
  resolve: ["manifest", "model"],
  plan: ["model"],
  effective: ["model"],
  rules: ["effective", "model"],
  edit: ["manifest", "model"],
  state: ["plan", "manifest", "model"],
  findings: ["rules", "effective", "plan", "model"],
  propose: ["findings", "edit", "rules", "effective", "plan", "resolve", "manifest", "model"],
  history: ["effective", "plan", "model"],
  review: ["history", "findings", "rules", "effective", "resolve", "manifest", "model"],
  render: PURE,
  portal: ["model"],
  files: ["model"],
  hosting: ["model"],
  apply: ["plan", "portal", "files", "model"],
  workflows: [...PURE, "portal", "files", "hosting", "apply"],
  cli: ["workflows", "render", "files", "model"],
  sandbox: [],
  "index.ts": ["workflows", "portal", "model"],
};
const PURE_PACKAGES =
  /^(?:node:(?:buffer|crypto|util|zlib)|yaml|diff|fastest-levenshtein|fflate|saxen|string-width|write-excel-file\/(?:node|utility)|csv-(?:parse|stringify)(?:\/sync)?)$/;
const DISK_AND_GIT = /^(?:node:)?(?:fs|child_process)\b/;
const MAY_USE_DISK = ["files", "sandbox"];
const IMPURE = [
  /\b(?:process|performance|console|globalThis|Intl|crypto)[.[]\w+/g,
  /\b(?:fetch|require|setTimeout|setInterval|setImmediate|localeCompare|toLocale\w+|styleText|random[A-Z]\w+)\(/g,
  /\bDate\.now|\bnew Date\b(?!\([^)])|(?<!new )\bDate\(|\bMath\.random|\bimport\.meta/g,
];
const OUTPUT = /\bconsole\.\w+|\bprocess\.(?:exit\w*|std\w+|on|once|emitWarning)\b/g;

function faultsOf(file, source) {
  const [folder] = file.split("/");
  // The review's own script runs in a browser.
  const pure = PURE.includes(folder) && !file.startsWith("render/report/page/");
  const code = transformSync(source, { loader: "ts", minifyWhitespace: true }).code;
  const imports = Array.from(source.matchAll(/(?:\bfrom |\bimport ?\(?)"([^" ]+)"[;)]/g), ([, path]) => path);
  const patterns = pure ? IMPURE : folder === "cli" ? [] : [OUTPUT];
  return [
    ...imports.filter((path) => !(path.startsWith(".") ? mayReach(file, path) : !pure || PURE_PACKAGES.test(path))),
    ...imports.filter((path) => !pure && !MAY_USE_DISK.includes(folder) && DISK_AND_GIT.test(path)),
    ...patterns.flatMap((pattern) => code.match(pattern) ?? []),
  ];
}

function mayReach(file, path) {
  const [from] = file.split("/");
  const [to] = posix.join(posix.dirname(file), path).split("/");
  return to === from || MAY_IMPORT[from].includes(to) || (file === "workflows/start-sandbox.ts" && to === "sandbox");
}

const files = readdirSync(`${ROOT}src`, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts"));

test("every part of src/ has a rule", () => {
  expect(readdirSync(`${ROOT}src`).sort()).toEqual(Object.keys(MAY_IMPORT).sort());
});

test.each(Object.keys(MAY_IMPORT))("%s imports and touches only what its layer may", (part) => {
  const own = files.filter((file) => file.split("/")[0] === part);
  const faults = own.flatMap((file) =>
    faultsOf(file, readFileSync(`${ROOT}src/${file}`, "utf8")).map((fault) => `${file}: ${fault}`),
  );
  expect(own).not.toEqual([]);
  expect(faults).toEqual([]);
});

describe("the check finds", () => {
  test.each([
    ["plan/a.ts", 'import type { Client } from "../portal/client.js";'],
    ["sandbox/a.ts", 'export { a } from "../model/a.js";'],
    ["workflows/a.ts", 'await import("../sandbox/a.js");'],
    ["cli/commands/a.ts", 'import "../../portal/writer.js";'],
    ["manifest/a.ts", 'import { readFileSync } from "node:fs";'],
    ["resolve/a.ts", "export const now = Date.now();"],
    ["resolve/a.ts", "export const now = new Date();"],
    ["render/a.ts", "export const plain = process.env.NO_COLOR;"],
    ["plan/a.ts", 'import { randomUUID } from "node:crypto"; export const id = randomUUID();'],
    ["workflows/a.ts", 'console.log("done");'],
    ["workflows/a.ts", 'import { readFile } from "node:fs/promises";'],
    ["cli/a.ts", 'import { spawn } from "node:child_process";'],
    ["apply/a.ts", "process.exit(1);"],
  ])("in %s: %s", (file, source) => {
    expect(faultsOf(file, source)).toHaveLength(1);
  });
});
