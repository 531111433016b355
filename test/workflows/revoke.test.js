import { describe, expect, test } from "vitest";
import { inDays, NO_EMEA, rulesOf } from "../rules/ruled.js";
import { manifestFor } from "../support/world.js";
import { editing, kinds, manifest } from "./editing.js";

const region = (grants, keys) => manifest("Region", grants, keys);
const BOTH = { "bob/Region": "EMEA APAC", "cy/Region": "EMEA APAC" };
const TABLE = "- { table: people.csv, columns: { user: Login, value: Region } }";
const ROWS = "Login,Region\nbob,EMEA\nbob,APAC\ncy,EMEA\ncy,APAC\n";

test.each([
  ["a grant that holders share", region("- { users: [bob, cy], values: [EMEA, APAC] }")],
  ["an anchor", region("- { users: [bob], values: &both [EMEA, APAC] }\n- { users: [cy], values: *both }")],
  ["a pattern", region('- { users: [bob, cy], values: [{ match: "EM*" }, APAC] }')],
  ["a table's row", region(TABLE)],
  ["live access under manage: listed", region("", "manage: listed")],
  ["a dimension that no manifest manages", manifest("Product", "")],
])("it takes one value out of %s, and nobody else's access changes", async (_, text) => {
  const here = await editing(BOTH, text);
  if (text.includes("table")) here.write("people.csv", ROWS);
  expect(await here.revoke({ users: ["bob"], values: ["EMEA"], reason: "Moved" })).toMatchObject({
    written: true,
    remaining: [],
  });
  await here.apply();
  expect(here.state()).toEqual({ ...BOTH, "bob/Region": "APAC" });
  expect((await here.revoke({ users: ["bob"], values: ["EMEA"] })).written).toBe(false);
});

test("it exits 2 and names the route while the person would still see the data", async () => {
  const live = { "ann/Region": "EMEA", "managers/Region": "EMEA" };
  const here = await editing(live, manifestFor(live));
  const { code, stdout } = await here.run(["revoke", "--user", "ann", "--value", "EMEA"]);
  expect([code, stdout]).toEqual([2, expect.stringContaining("Remove ann from the group managers in the portal")]);
  await here.apply();
  expect(here.state()).toEqual({ "managers/Region": "EMEA" });
});

test.each([
  [{ "bob/Country": "all" }, "all"],
  [{ "bob/Region": "EMEA", "bob/Country": "inherited" }, "inherited"],
])("one value cannot be taken out of %j", async (live, what) => {
  const here = await editing(live, manifestFor(live));
  const { written, remaining } = await here.revoke({ users: ["bob"], values: ["France"] });
  expect([written, remaining]).toMatchObject([false, [{ route: { what } }]]);
});

test.each([false, true])("--everything is the whole job for a leaver; account deleted: %s", async (deleted) => {
  const here = await editing({ ...BOTH, "bob/Product": "Ink" }, region(TABLE));
  here.write("people.csv", ROWS);
  here.write("product.yaml", manifest("Product", "- { users: [bob], values: [Ink] }"));
  await here.tidy();
  if (deleted) here.remove("bob");
  expect((await here.run(["revoke", "--user", "bob", "--everything", "--reason", "Left"])).code).toBe(0);
  await here.apply();
  expect(here.state()).toEqual({ "cy/Region": "EMEA APAC" });
  expect(here.text("product.yaml")).not.toContain("bob");
});

test("--rule clears the direct grants behind its violations, and lists those through groups", async () => {
  const live = { "bob/Region": "EMEA APAC", "sales/Region": "EMEA" };
  const here = await editing(live, manifestFor(live), { members: { support: ["bob", "cy"], sales: ["cy"] } });
  here.write("rules.yaml", rulesOf(NO_EMEA));
  const { remaining } = await here.revoke({ rule: "No EMEA" });
  expect(remaining).toMatchObject([{ holder: { name: "cy" }, advice: expect.stringContaining("sales") }]);
  await here.apply();
  expect(here.state()).toEqual({ ...live, "bob/Region": "APAC" });
});

test("--rule also clears a grant of no values", async () => {
  const here = await editing({}, region("- { users: [bob], values: [] }\n- { users: [cy], values: [EMEA] }"));
  here.write("rules.yaml", rulesOf({ name: "Reasons", require: { reason: true } }));
  expect(await here.revoke({ rule: "Reasons" })).toMatchObject({ remaining: [] });
  expect(here.text()).toBe(region(""));
});

describe("an entry under revoked", () => {
  const withEntry = (entry) => `${region(TABLE)}    revoked:\n      - ${entry}\n`;

  test("holds nothing back once it has expired", async () => {
    const here = await editing({}, withEntry(`{ users: [bob], expires: ${inDays(-2)} }`));
    here.write("people.csv", ROWS);
    await here.apply();
    expect(here.state()).toEqual(BOTH);
  });

  test("is tidied away only when no grant gives the access and the portal no longer has it", async () => {
    const here = await editing(BOTH, withEntry("{ users: [bob], reason: Dismissed }"));
    here.write("people.csv", "Login,Region\ncy,EMEA\ncy,APAC\n");
    expect(kinds((await here.tidy()).edits)).toEqual([]);
    await here.apply();
    here.write("people.csv", ROWS);
    expect(kinds((await here.tidy()).edits)).toEqual([]);
    expect((await here.plan()).calls).toEqual([]);
    here.write("people.csv", "Login,Region\ncy,EMEA\ncy,APAC\n");
    expect(kinds((await here.tidy()).edits)).toEqual(["revoked"]);
    expect(here.text()).not.toContain("bob");
  });

  test("cannot take one value out of all", async () => {
    const text = `${region("- { users: [bob], scope: all }")}    revoked: [{ users: [bob], values: [EMEA] }]\n`;
    await expect((await editing({}, text)).plan()).rejects.toMatchObject({ code: "cannot-revoke" });
  });
});

describe("tidy --redundant", () => {
  const members = { sales: ["ann", "bob", "cy", "dee"] };

  test("removes what a group's grant covers, and the next plan does not trip the guard", async () => {
    const live = {
      "sales/Region": "EMEA",
      ...Object.fromEntries(members.sales.map((name) => [`${name}/Region`, "EMEA"])),
    };
    const here = await editing(live, manifestFor(live), { members });
    expect(kinds((await here.tidy({ redundant: true })).edits)).toEqual(Array(4).fill("redundant"));
    expect((await here.apply({ maxRevoke: undefined })).ok).toBe(true);
    expect(here.state()).toEqual({ "sales/Region": "EMEA" });
  });

  test.each([
    ["the right to edit", { "sales/Region": "EMEA", "ann/Region": "EMEA edit" }],
    ["what the user inherits from", { "sales/Region": "EMEA", "ann/Region": "EMEA", "ann/Country": "inherited" }],
  ])("keeps %s", async (_, live) => {
    const here = await editing(live, manifestFor(live), { members });
    const before = here.portal.sees("user", 21);
    await here.tidy({ redundant: true });
    await here.apply();
    expect(here.portal.sees("user", 21)).toEqual(before);
    if (live["ann/Region"].includes("edit")) expect(here.state()).toEqual(live);
  });

  test("keeps a grant whose cover will expire", async () => {
    const text = region(
      `- { groups: [sales], values: [EMEA], expires: ${inDays(30)} }\n- { users: [ann], values: [EMEA] }`,
    );
    const here = await editing({ "sales/Region": "EMEA", "ann/Region": "EMEA" }, text, { members });
    expect((await here.tidy({ redundant: true })).edits).toEqual([]);
  });
});

test("a group that keeps the value by its scope is told so", async () => {
  const here = await editing({}, region("- { groups: [sales], scope: all }"));
  const { code, stdout } = await here.run(["revoke", "--group", "sales", "--value", "EMEA"]);
  expect([code, stdout]).toEqual([
    2,
    expect.stringContaining("sales still has all values on Region by its own grant."),
  ]);
});

test("it says that a deleted grant keeps no reason, also where a table's row gets an entry that does", async () => {
  const here = await editing({}, region(`${TABLE}\n- { users: [bob], values: [LATAM] }`));
  here.write("people.csv", ROWS);
  const { edits, notes } = await here.revoke({ users: ["bob"], everything: true, reason: "Left" });
  expect(kinds(edits).sort()).toEqual(["removed", "revoked"]);
  expect(notes).toEqual([expect.stringContaining("no place for the reason")]);
});

test("a disabled user in a table's row is not sent to tidy, which cannot edit the row", async () => {
  const here = await editing({}, region(TABLE));
  here.write("people.csv", "Login,Region\nbob,EMEA\n");
  here.portal.change(({ users }) => {
    users.find(({ username }) => username === "bob").enabled = false;
  });
  expect((await here.plan()).warnings).toMatchObject([
    { code: "disabled-user", hint: expect.stringContaining("dimsync revoke") },
  ]);
});
