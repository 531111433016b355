import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { inDays, NO_EMEA, rulesOf } from "../rules/ruled.js";
import { writesTo } from "../support/portal.js";
import { editing, kinds, manifest } from "./editing.js";

const region = (grants, keys) => manifest("Region", grants, keys);
const grantsIn = (text) => parse(text).dimensions[0].grants;

async function applied(here) {
  expect((await here.apply()).ok).toBe(true);
  return here.state();
}

test("a grant for two weeks gets its date and reason, names who gains, and leaves the portal alone", async () => {
  const here = await editing({ "ann/Region": "EMEA" }, region("# Sales\n- users: [ann]\n  values: [EMEA]"));
  const { code, stdout } = await here.run([
    "grant",
    "--user",
    "bob",
    "--value",
    "APAC",
    "--expires",
    "2 weeks",
    "--reason",
    "Ticket 7",
  ]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^\+ +- users: \[bob\].*bob gains APAC.*dimsync plan/ms);
  expect(here.text()).toContain("# Sales\n");
  expect(grantsIn(here.text())[1]).toEqual({
    users: ["bob"],
    values: ["APAC"],
    expires: inDays(14),
    reason: "Ticket 7",
  });
  expect(writesTo(here.portal)).toEqual([]);
  expect(await applied(here)).toEqual({ "ann/Region": "EMEA", "bob/Region": "APAC" });
});

test.each([
  [
    "joins a grant of the same value",
    { users: ["bob"], values: ["EMEA"] },
    [{ users: ["ann", "bob"], values: ["EMEA"] }],
  ],
  [
    "adds a value to the holder's own grant",
    { users: ["ann"], values: ["APAC"] },
    [{ users: ["ann"], values: ["EMEA", "APAC"] }],
  ],
  [
    "does not put its reason on someone else's access",
    { users: ["bob"], values: ["EMEA"], reason: "Cover" },
    [
      { users: ["ann"], values: ["EMEA"] },
      { users: ["bob"], values: ["EMEA"], reason: "Cover" },
    ],
  ],
])("the smallest edit %s", async (_, options, grants) => {
  const here = await editing({ "ann/Region": "EMEA" }, region("- { users: [ann], values: [EMEA] }"));
  await here.grant(options);
  expect(grantsIn(here.text())).toEqual(grants);
});

test("access that the person has for as long changes nothing, and a later end extends it", async () => {
  const here = await editing(
    { "ann/Region": "EMEA" },
    region(`- { users: [ann], values: [EMEA], expires: ${inDays(30)} }`),
  );
  const before = here.files();
  const asked = { users: ["ann"], values: ["EMEA"] };
  expect(await here.grant({ ...asked, expires: "7d" })).toMatchObject({
    written: false,
    notes: [expect.stringContaining("already has EMEA")],
  });
  expect(here.files()).toEqual(before);
  expect(kinds((await here.grant({ ...asked, expires: "90d" })).edits)).toEqual(["extended"]);
  expect(grantsIn(here.text())).toEqual([{ ...asked, expires: inDays(90) }]);
});

test("a dimension that no manifest manages starts as listed, and nobody loses anything", async () => {
  const live = { "ann/Product": "Pens", "bob/Product": "Ink" };
  const here = await editing(live, region(""));
  await here.grant({ users: ["bob"], values: ["Paper"] });
  expect(Object.values(here.files()).join()).toContain("manage: listed");
  expect(await applied(here)).toEqual({ ...live, "bob/Product": "Ink Paper" });
});

test("it goes to the file in which such grants are, unless one is named", async () => {
  const here = await editing({}, region("- { groups: [sales], values: [EMEA] }"));
  here.write("people.yaml", region("- { users: [ann], values: [APAC] }"));
  await here.grant({ users: ["cy"], values: ["LATAM"] });
  await here.grant({ users: ["dee"], values: ["LATAM"], file: "access/all.yaml" });
  expect([here.text("people.yaml").includes("cy"), here.text().includes("cy"), here.text().includes("dee")]).toEqual([
    true,
    false,
    true,
  ]);
});

test("it mentions a group that gives exactly that", async () => {
  const here = await editing({ "sales/Region": "APAC" }, region("- { groups: [sales], values: [APAC] }"));
  expect((await here.grant({ users: ["bob"], values: ["APAC"] })).notes).toEqual([
    expect.stringContaining("The group sales"),
  ]);
});

test("--like copies the direct grants and lists the groups", async () => {
  const here = await editing({ "ann/Region": "EMEA" }, region("- { users: [ann], values: [EMEA] }"));
  expect((await here.grant({ users: ["bob"], like: "ann" })).notes.join()).toContain("managers");
  expect(await applied(here)).toEqual({ "ann/Region": "EMEA", "bob/Region": "EMEA" });
});

test("a grant that starts later is not given today, and drift lists it", async () => {
  const here = await editing({}, region(""));
  await here.grant({ users: ["bob"], values: ["APAC"], starts: "10d" });
  expect(await applied(here)).toEqual({});
  const { code, stdout } = await here.run(["drift"]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/start within 14 days.*bob +APAC \(from /s)]);
});

test("it does not override a revocation, and says where that is", async () => {
  const here = await editing(
    {},
    `${region("- { users: [bob], values: { match: '*A*' } }")}    revoked: [{ users: [bob], values: [APAC, LATAM] }]\n`,
  );
  await expect(here.grant({ users: ["bob"], values: ["APAC"] })).rejects.toThrow(
    "all.yaml:6 revokes this from the user bob",
  );
});

test("any reason stays one text", async () => {
  const reason = '"}]: #1 & *x';
  const here = await editing({}, region(""));
  await here.grant({ users: ["bob"], values: ["APAC"], reason });
  expect(grantsIn(here.text())).toEqual([{ users: ["bob"], values: ["APAC"], reason }]);
});

describe("nothing is written", () => {
  test.each([
    [["--user", "bobb", "--value", "APAC"], 1, 'Did you mean "bob"'],
    [["--user", "bob", "--value", "APCA"], 1, 'Did you mean "APAC"'],
    [["--user", "bob", "--value", "APAC", "--expires", "2020-01-01"], 1, "2020-01-01"],
    [["--user", "bob", "--value", "APAC", "--scope", "all"], 1, "--scope"],
    [["--value", "APAC"], 1, "--user"],
    [["--user", "bob", "--value", "EMEA"], 3, "No EMEA"],
    [["--user", "bob", "--value", "APAC", "--dry-run"], 0, "Would write"],
  ])("for %j, which exits %i", async (args, exit, words) => {
    const here = await editing({}, region(""), { members: { support: ["bob"] } });
    here.write("rules.yaml", rulesOf(NO_EMEA));
    const before = here.files();
    const { code, stdout, stderr } = await here.run(["grant", ...args]);
    expect([code, stdout + stderr]).toEqual([exit, expect.stringContaining(words)]);
    expect(here.files()).toEqual(before);
  });
});

test("a rule also judges a grant that only makes today's access last longer", async () => {
  const here = await editing(
    { "ann/Region": "EMEA", "bob/Region": "APAC" },
    region(`- { users: [ann], values: [EMEA], expires: ${inDays(30)} }\n- { users: [bob], values: [APAC] }`),
  );
  here.write("rules.yaml", rulesOf({ name: "Temporary", require: { "expires-within": "90 days" } }));
  const before = here.files();
  const asked = { users: ["ann"], values: ["EMEA"] };
  for (const expires of ["1 year", undefined]) {
    await expect(here.grant({ ...asked, expires })).rejects.toMatchObject({ code: "rule-broken", refused: true });
  }
  expect(here.files()).toEqual(before);
  // Bob's grant broke the rule before, and stops nothing.
  expect((await here.grant({ ...asked, expires: "60d" })).written).toBe(true);
});

test("access that only a table's row gives is told with that row, since the row may go", async () => {
  const here = await editing({}, region("- { table: people.csv, columns: { user: Login, value: Region } }"));
  here.write("people.csv", "Login,Region\nbob,APAC\nbob,EMEA\n");
  const { written, notes } = await here.grant({ users: ["bob"], values: ["EMEA"], expires: "7d" });
  expect([written, notes]).toEqual([false, [expect.stringMatching(/by the table's row at .*people.csv:3,/)]]);
});
