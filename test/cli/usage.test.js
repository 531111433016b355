import { expect, test } from "vitest";
import { dimsync } from "../support/command.js";

const SECRET = "Zx9-s3cret";

test.each([
  ["plna", "Unknown command plna", 'Did you mean "plan"?'],
  ["plan --formt=json", "Unknown flag --formt", 'Did you mean "--format"?'],
  ["plan -format json", "Unknown flag -f", 'Did you mean "--format"?'],
  ["plan --format jsno", "--format takes one of text, json, markdown, diff, calls, csv", 'Did you mean "json"?'],
  ["--allow-http plan", "Unknown flag --allow-http", "Put it after the command."],
  ["apply --dry-run", "Unknown flag --dry-run", "The dry run is dimsync plan."],
  ["apply --yes=no", "--yes takes no value", "See dimsync apply --help."],
  ["apply --concurrency 0", "--concurrency cannot take that value", "Give a whole number from 1 to 256."],
  ["show", "Missing required argument 'file'", "See dimsync show --help."],
  ["completion powershell", "dimsync completion takes one of bash, zsh, fish", "See dimsync completion --help."],
  ["plan --token x", "Unknown flag --token", "No secret is a flag. See dimsync --help for the variables."],
])("dimsync %s says what to do", async (line, message, hint) => {
  const stderr = `error usage: ${message}\n  ${hint}\n`;
  expect(await dimsync(line.split(" "))).toMatchObject({ code: 1, stdout: "", stderr });
});

test.each([
  "@",
  "plan --token @",
  "plan --token=@",
  "plan --token@",
  "plan -t@",
  "plan --format @",
  "plan --timeout @",
  "plan --url @",
  "apply --yes=@",
  "doctor @",
  "completion @",
])("dimsync %s does not repeat a secret", async (line) => {
  const { code, stdout, stderr } = await dimsync(line.replace("@", SECRET).split(" "));
  expect(code).toBe(1);
  expect(stdout + stderr).not.toContain("s3cret");
});

test.each([
  ["plan --format json --nope", "usage"],
  ["plna --format=json", "usage"],
  ["apply --format json", "bad-connection"],
  ["drift --format json", "bad-connection"],
  ["import --format json", "bad-connection"],
  ["show absent.json --format json", "unreadable-file"],
  ["validate absent --format json", "no-manifests"],
])("dimsync %s gives its error as JSON", async (line, code) => {
  const ended = await dimsync(line.split(" "));
  expect(ended.code).toBe(1);
  expect(JSON.parse(ended.stdout)).toMatchObject({ version: 1, ok: false, diagnostics: [{ code }], omitted: 0 });
});
