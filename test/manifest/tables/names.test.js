import { expect, test } from "vitest";
import { Catalog } from "../../../src/model/catalog.js";
import { Problems } from "../../../src/model/problems.js";
import { PortalNames } from "../../../src/resolve/portal-names.js";
import { outcome } from "../reading.js";
import { readGrants } from "./reading.js";

const VALUES = ["1", "7", "250", "1,250", "North", "East", "North, East", "300", "2300"];
const USERS = ["ana.reis", "tom.berg"];

/** Resolves the one row of a table against a portal with these values and users. */
async function resolveRow(holder, cell, ...keys) {
  const content = `Login;Store\n"${holder}";"${cell}"\n`;
  const { grants } = await readGrants(content, { keys: ["columns: { user: Login, value: Store }", ...keys] });
  const catalogOf = (names, more) => new Catalog(names.map((name, id) => ({ id, name, ...more?.(name) })));
  const values = catalogOf(VALUES);
  const user = catalogOf(USERS, (name) => ({ email: `${name}@example.com` }));
  const directory = { dimension: catalogOf(["Store"]), group: catalogOf([]), user, values: () => values };
  const problems = new Problems();
  const known = { portal: "https://bi.example.com", directory, live: new Map(), hierarchy: { levels: new Map() } };
  const names = new PortalNames(known, {}, problems);
  names.find("user", grants[0].holders.user[0]);
  const given = names.valuesOf({ id: 0, name: "Store" }, grants[0]).values;
  return { given: [...given].map((id) => VALUES[id]), ...outcome(problems) };
}

test.each([
  ["1,250", "1,250", []],
  ["1,250, 7", "1,250", ["7"]],
  ["7, north, east", "north, east", ["7"]],
  ["2,300", "2,300", []],
])("split cannot tell what %j means", async (cell, marked, given) => {
  const result = await resolveRow("ana.reis", cell, 'split: ","');
  expect(result).toMatchObject({ given, diagnostics: [{ code: "ambiguous-name", line: 2 }] });
  expect(result.diagnostics[0]).toMatchObject({ severity: "error", excerpt: { marked } });
  expect(result.said).toContain('split: ";"');
});

test.each([
  ["1, 250", ",", ["1", "250"]],
  ["East, North", ",", ["East", "North"]],
  ["1,250; North, East", ";", ["1,250", "North, East"]],
])("split cuts %j at %j", async (cell, split, given) => {
  expect(await resolveRow("ana.reis", cell, `split: "${split}"`)).toMatchObject({ found: [], given });
});

test.each([
  ["ana.reis", "250.0", "with decimals, as some exports do. Write 250"],
  ["ana.reis", "2.300", "thousands separator"],
  ["ana.reis", "X", "looks like a matrix"],
  ["ana.reis", "1\n7", 'split: "\\n"'],
  ["Grand Total", "7", "row of totals"],
  ["Ana Reis <ana.reis@example.com>", "7", "Leave only ana.reis@example.com"],
  ["Reis, Ana <ana.reis@example.com>", "7", "Leave only ana.reis@example.com"],
  ["ana.reis, tom.berg", "7", "several users"],
  ["ana.reis and tom.berg", "7", "several users"],
  ["ana.reis / new.hire", "7", "several users"],
  ["Ana <ana@example.com>; Tom <tom@example.com>", "7", "several users"],
  ["ana.reis (acting)", "7", "Check the user"],
])("the row %j, %j gets a hint that names the cause", async (holder, cell, cause) => {
  const { diagnostics, said } = await resolveRow(holder, cell);
  expect(diagnostics).toHaveLength(1);
  expect(said).toContain(cause);
  expect(said.includes("If they have left")).toBe(cause === "Check the user");
});
