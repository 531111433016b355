import { expect, test } from "vitest";
import { names, read, times, withGrant } from "./reading.js";

const MIB = 1024 * 1024;
const EMPTY = "version: 1\ndimensions: []\n";
const list = (count, prefix) => `[${times(count, (index) => prefix + index).join(", ")}]`;
const nested = (depth) => `x-a: ${"[".repeat(depth)}${"]".repeat(depth)}\n${EMPTY}`;
const doubling = (use) =>
  `x-0: &a0 { k: v }\n${times(40, (n) => `x-${n + 1}: &a${n + 1} ${use(`*a${n}`)}\n`).join("")}`;
const dimensions = (count, rest) => times(count, (index) => `  - { name: d${index}, ${rest} }\n`).join("");

test.each([
  ["brackets", nested(100_000), "nested more than 64"],
  ["dashes", `${"- ".repeat(100_000)}a`, "nested more than 64"],
  ["aliases of aliases", doubling((alias) => `[${alias}, ${alias}]`) + EMPTY, "10,000,000 items"],
  ["merges of merges", doubling((alias) => `{ <<: [${alias}, ${alias}] }`) + EMPTY, "10,000,000 items"],
])("refuses too many %s", (_, text, cause) => {
  const { codes, said } = read(text);
  expect(codes).toEqual(["limit-exceeded"]);
  expect(said).toContain(cause);
});

test("accepts nesting below the limit", () => {
  expect(read(nested(60)).codes).toEqual([]);
});

test.each([
  ["names", withGrant("users: a", `values: ${list(50_000, "v")}`)],
  ["keys", times(10_000, (index) => `x-${index}: a\n`).join("") + EMPTY],
  ["one long text", `x-a: "${"a".repeat(MIB)}"\n${EMPTY}`],
  ["blank lines", `${EMPTY}${"\n".repeat(100_000)}`],
  [
    "holders through an alias",
    `x-a: &a ${list(500, "u")}\nversion: 1\ndimensions:\n${dimensions(100, "grants: [{ users: *a, scope: all }]")}`,
  ],
  [
    "grants through an alias",
    `x-a: &a [${"{ users: a, scope: all },".repeat(200)}]\nversion: 1\ndimensions:\n${dimensions(100, "grants: *a")}`,
  ],
])("stops once %s would fill the memory", (_, text) => {
  const { codes, said, budget } = read(text, 4 * MIB);
  expect(codes).toEqual(["limit-exceeded"]);
  expect(said).toContain("4 MiB of memory");
  expect(budget.used).toBe(Number.POSITIVE_INFINITY);
  expect(read(text, 64 * MIB).codes).toEqual([]);
});

test.each([
  ["in brackets", (values) => [`values: [${values.join(", ")}]`]],
  ["with dashes", (values) => ["values:", values.map((value) => `  - ${value}`).join("\n        ")]],
])("never holds all the tokens of a long list %s", (_, lines) => {
  const values = times(20_000, (index) => `v${index}`);
  const { grant, codes } = read(withGrant("users: a", ...lines(values)), 8 * MIB);
  expect(codes).toEqual([]);
  expect(names(grant.values)).toEqual(values);
});

test.each([
  ["blank items", withGrant("users: a", "values:", ...times(500, () => "  -"))],
  ["unknown keys", times(500, (index) => `k${index}: a\n`).join("") + EMPTY],
  ["broken lines", times(500, (index) => `x-${index}: "\\j"\n`).join("")],
])("cuts a flood of %s to 50, and counts the rest", (_, text) => {
  const { diagnostics, omitted } = read(text);
  expect([diagnostics.length, omitted]).toEqual([50, 450]);
});

test("reports a fault in an anchor once, however often it is used", () => {
  const text = `x-a: &a [""]\nversion: 1\ndimensions:\n${dimensions(100, "grants: [{ users: *a, scope: all }]")}`;
  expect(read(text)).toMatchObject({ found: ["1:10 bad-value"], omitted: 0 });
});
