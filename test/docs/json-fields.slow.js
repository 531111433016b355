import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { NO_EMEA, ruled } from "../rules/ruled.js";
import { ROOT } from "../support/command.js";

const inCode = (text) => Array.from(text.matchAll(/`([^`]+)`/g), ([, code]) => code);

/** The manual's fields, by the first command of each row. */
function documented() {
  const [, table] = /^\| From .*\n.*\n((?:\|.*\n)+)/m.exec(readFileSync(`${ROOT}docs/commands.md`, "utf8"));
  const rows = table
    .trim()
    .split("\n")
    .map((line) => line.split("|"));
  return Object.fromEntries(
    rows.map(([, from, fields]) => [
      inCode(from)[0] ?? from.trim(),
      inCode(fields)
        .map((one) => one.split(":")[0])
        .sort(),
    ]),
  );
}

const COMMANDS = {
  validate: "validate",
  plan: "plan",
  drift: "drift",
  apply: "apply --yes",
  import: "import --out imported",
  tidy: "tidy",
  grant: "grant --user cy --value APAC",
  revoke: "revoke --user cy --value APAC",
  log: "log",
  "list groups": "list groups",
  "explain --user": "explain --user ann",
  "explain --group": "explain --group sales",
  "explain --dimension": "explain --dimension Region",
  diff: "diff before.jsonl",
  doctor: "doctor --try-writes managers",
  "An error": "plan nowhere",
};

test("each command's JSON has the fields that the manual lists, and no others", async () => {
  const { run } = await ruled({}, { "ann/Region": "EMEA" }, NO_EMEA, { members: { support: ["bob"] } });
  await run(["snapshot", "--out", "before.jsonl"]);
  const printed = {};
  for (const [row, command] of Object.entries(COMMANDS)) {
    const { version, ...fields } = JSON.parse((await run([...command.split(" "), "--format", "json"])).stdout);
    expect(version).toBe(1);
    printed[row] = Object.keys(fields).sort();
  }
  expect(printed).toEqual(documented());
});
