import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { editing, manifest } from "../workflows/editing.js";
import { codes, rulesOf } from "./ruled.js";

const TEAM = "teams/france/access.yaml";
const limit = (target = {}) => ({
  name: "French team",
  grants: { files: ["teams/france/*"] },
  require: { within: [{ dimension: "Country", values: ["France"], ...target }] },
});

async function team(text, target) {
  // Nobody's answers could show the cities' parents in so small a portal.
  const here = await editing({}, rulesOf(limit(target)), { switches: { valueParent: "shown" } });
  here.write(TEAM, text);
  return here;
}

const refusalsOf = (here) =>
  here.plan().then(
    ({ refusals }) => codes(refusals),
    ({ code }) => [code],
  );
const toBob = (dimension, what) => manifest(dimension, `- { users: [bob], ${what} }`, "manage: listed");

test.each([
  ["its own value", toBob("Country", "values: [France]")],
  ["what lies under it", toBob("City", "values: [Paris]")],
  ["edit, where the limit allows it", toBob("City", "values: [Paris], edit: true"), { edit: true }],
])("a team may grant %s", async (_, text, target) => {
  expect(await refusalsOf(await team(text, target))).toEqual([]);
});

test.each([
  ["another value", toBob("City", "values: [Tokyo]")],
  ["the value above", toBob("Region", "values: [EMEA]")],
  ["another dimension", toBob("Product", "values: [Pens]")],
  ["all", toBob("City", "scope: all")],
  ["inherited", toBob("City", "scope: inherited")],
  ["edit", toBob("City", "values: [Paris], edit: true")],
  ["a pattern", toBob("City", 'values: { match: "*" }')],
])("a team may not grant %s", async (_, text) => {
  expect(await refusalsOf(await team(text))).toEqual(["rule-broken"]);
});

test.each([
  ["ignore", manifest("City", "", "ignore: { users: [ann] }")],
  ["revoked", manifest("City", "", "revoked: [{ users: [ann] }]")],
  ["rules", rulesOf({ name: "Mine", never: { dimension: "City" } })],
  ["hierarchy", "version: 1\nhierarchy: [{ dimension: City, parent: Country }]\n"],
])("a team's file may not have %s", async (_, text) => {
  expect(await refusalsOf(await team(text))).toEqual(["limited-file"]);
});

test("a table outside the team's folder is limited by the file that names it", async () => {
  const here = await team(manifest("City", "- { table: ../../wide.csv, columns: { user: Who, value: City } }"));
  here.write("wide.csv", "Who,City\nbob,Tokyo\n");
  expect(await refusalsOf(here)).toEqual(["rule-broken"]);
});

test("the limit holds for a renamed file, and for a run on the team's folder alone", async () => {
  const here = await team(toBob("City", "values: [Tokyo]"));
  renameSync(`access/${TEAM}`, "access/teams/france/other.yml");
  expect(await refusalsOf(here)).toEqual(["rule-broken"]);
  expect(codes((await here.plan({ paths: ["access/teams/france"] })).refusals)).toEqual(["rule-broken"]);
});

test("a value that moves out of the limit is reported, and is given to nobody new", async () => {
  const here = await team(toBob("City", "values: [Paris]"));
  await here.apply();
  here.portal.change(({ values }) =>
    Object.assign(
      values.find(({ name }) => name === "Paris"),
      { parent: 202 },
    ),
  );
  expect(await here.drift()).toMatchObject({ drifted: true, violations: [{ rule: "French team" }] });
  here.write(TEAM, manifest("City", "- { users: [bob, cy], values: [Paris] }", "manage: listed"));
  expect(await refusalsOf(here)).toEqual(["rule-broken"]);
});

test("grant does not let a team's file take over access that would end", async () => {
  const here = await team(toBob("City", "values: [Paris]"));
  here.write("cover.yaml", toBob("City", "values: [Tokyo], expires: 2099-01-01"));
  await here.apply();
  await expect(here.grant({ users: ["bob"], values: ["Tokyo"], file: `access/${TEAM}` })).rejects.toMatchObject({
    code: "rule-broken",
    diagnostics: [{ hint: expect.stringContaining("choose another manifest with --file") }],
  });
});
