import { expect, test } from "vitest";
import { meaning, read, withGrant } from "./reading.js";

const ann = (...lines) => withGrant("users: [ann]", "scope: all", ...lines);
const table = (...lines) => withGrant("table: t.csv", "columns: { user: A, key: B }", ...lines);
const dimension = (...lines) => `version: 1\ndimensions:\n  - name: Store\n    ${lines.join("\n    ")}\n`;
const revoked = (entry) => dimension("grants: []", "revoked:", `  - ${entry}`);
const rule = (...lines) => `version: 1\nrules:\n  - name: A rule\n    ${lines.join("\n    ")}\n`;
const within = (targets) => rule(`require: { within: ${targets} }`);

test("a bare date under starts is the start of that day", () => {
  expect(read(ann("starts: 1 Feb 2027")).grant.starts).toBe(Date.UTC(2027, 1, 1));
  expect(read(ann()).grant.starts).toBeNull();
});

test.each([
  ["{ users: tom, values: [A] }", { whole: false, edit: false, values: [{ name: "A" }] }],
  ['{ users: tom, values: { match: "A*" } }', { whole: false, values: [], patterns: [{ text: "A*" }] }],
  ["{ groups: [HR], reason: Closed }", { whole: true, edit: false, values: [], reason: "Closed", expires: null }],
  ["{ users: tom, edit: true }", { whole: false, edit: true, values: [] }],
  [
    "{ users: tom, edit: yes, values: A, expires: 2027-03-31 }",
    { whole: false, edit: true, expires: Date.UTC(2027, 2, 31) },
  ],
])("revoked: %s", (entry, expected) => {
  const { found, entries } = read(revoked(entry));
  expect(found).toEqual([]);
  expect(meaning(entries[0].revoked)).toMatchObject([expected]);
});

test("a dimension that says how it is managed may have revoked and no grants", () => {
  const { found, entries } = read(dimension("manage: listed", "revoked: [{ users: tom }]"));
  expect(found).toEqual([]);
  expect(entries).toMatchObject([{ grants: [], revoked: [{ whole: true }] }]);
});

test("a hierarchy item may name only its two dimensions", () => {
  const { found, hierarchy } = read("version: 1\nhierarchy:\n  - { dimension: Store, parent: Country }\n");
  expect(found).toEqual([]);
  expect(meaning(hierarchy)).toEqual([{ dimension: { name: "Store" }, parent: { name: "Country" }, links: [] }]);
});

test("within and the files that it limits", () => {
  const targets = "[{ dimension: A, values: [B], edit: true }, { dimension: C }, { dimension: D, scope: all }]";
  const { found, rules } = read(rule('grants: { files: "france/*" }', `require: { within: ${targets} }`));
  expect(found).toEqual([]);
  expect(rules[0].grants.files).toEqual(["france/*"]);
  expect(meaning(rules[0].within)).toEqual([
    { dimension: { name: "A" }, values: [{ name: "B" }], patterns: [], all: false, edit: true },
    { dimension: { name: "C" }, values: [], patterns: [], all: false, edit: false },
    { dimension: { name: "D" }, values: [], patterns: [], all: true, edit: false },
  ]);
});

test.each([
  ["an expiry that became an item of its own", `${ann()}      - expires: 2027-03-31\n`],
  ["an expiry whose anchor is missing", ann("expires: *end")],
  ["an expiry that is given twice", ann("expires: 2099-01-01", "expires: 2027-03-31")],
  ["a faulty entry under revoked", `${ann()}    revoked: [{ user: ann }]\n`],
])("%s marks the file's dimensions as half read", (_, content) => {
  expect(read(content).entries.map(({ halfRead }) => halfRead)).toEqual([true]);
  expect(read(ann()).entries[0].halfRead).toBeUndefined();
});

// biome-ignore format: one case a line
test.each([
  ["a start that is no date", ann("starts: now"), "7:17 bad-date", 'delete "starts"'],
  ["a start with two readings", ann("starts: 01/02/2027"), "7:17 ambiguous-date", "2027-02-01 or 2027-01-02"],
  ["a blank start", ann("starts:"), "7:9 blank-value", "2027-02-01"],
  ["a start on the day of expiry", ann("starts: 2027-02-01", "expires: 2027-02-01"), "7:17 bad-date", "never count"],
  ["from for starts", ann("from: 2027-02-01"), "7:9 unknown-key", 'Did you mean "starts"?'],
  ["where with no table", ann("where: { A: B }"), "7:9 misplaced-key", "about a table"],
  ["unknown with no table", ann("unknown: wait"), "7:9 misplaced-key", "about a table"],
  ["another word for unknown", table("unknown: skip"), "7:18 bad-value", "wait or error"],
  ["where as a formula", table("where: Status = Active"), "7:16 bad-value", "{ Status: [Active"],
  ["an empty where", table("where: {}"), "7:9 bad-value", "{ Status: [Active"],
  ["where with no texts", table("where: { Status: [] }"), "7:18 bad-value", "no row would be read"],
  ["where with a blank", table("where: { Left: }"), "7:18 blank-value", 'write ""'],
  ["where with keys", table("where: { Status: { not: Left } }"), "7:18 bad-value", "must show"],
  ["where with no brackets", table("where:", "  Status: Active, On leave"), "8:19 missing-brackets", "[Active, On leave]"],
  ["revoked with no values in its list", revoked("{ users: tom, values: [] }"), "6:23 bad-value", 'delete "values"'],
  ["revoked with blank values", revoked("{ users: tom, values: }"), "6:23 blank-value", 'delete "values"'],
  ["revoked with an empty name", revoked('{ users: tom, values: "" }'), "6:31 bad-value", 'delete "values"'],
  ["revoked with a misspelt values", revoked("{ users: tom, value: A }"), "6:23 unknown-key", 'Did you mean "values"?'],
  ["revoked with a scope", revoked("{ users: tom, scope: all }"), "6:23 unknown-key", 'delete "scope"'],
  ["revoked with edit: false", revoked("{ users: tom, edit: false }"), "6:29 bad-value", "only be true"],
  ["revoked from nobody", revoked("{ values: [A] }"), "6:11 missing-key", '"groups" or "users"'],
  ["revoked as a list of names", revoked("tom"), "6:9 bad-value", "who loses what"],
  ["revoked inside a grant", ann("revoked: []"), "7:9 misplaced-key", "belongs to a dimension"],
  ["revoked alone, which would revoke everyone", dimension("revoked: [{ users: tom }]"), "3:5 missing-key", '"grants"'],
  ["within nothing", within("[]"), "4:16 bad-rule", "no target"],
  ["within a time", within("90 days"), "4:24 bad-value", "dimension: Country"],
  ["within no values", within("[{ dimension: A, values: [] }]"), "4:41 bad-rule", "no value"],
  ["within values and all", within("[{ dimension: A, values: B, scope: all }]"), "4:52 bad-rule", "both"],
  ["within beside require", rule("require: { reason: true }", "within: []"), "5:5 unknown-key", 'under "require"'],
  ["a rule about no files", rule("require: { reason: true }", "grants: { files: [] }"), "5:15 bad-rule", "no file"],
])("refuses %s", (_, content, place, cause) => {
  const { found, said } = read(content);
  expect(found).toEqual([place]);
  expect(said).toContain(cause);
});
