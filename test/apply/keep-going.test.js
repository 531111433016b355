import { describe, expect, onTestFinished, test, vi } from "vitest";
import { codes, NO_EMEA, rulesOf } from "../rules/ruled.js";
import { manifestFor } from "../support/world.js";
import { editing, manifest } from "../workflows/editing.js";

const held = ({ withheld }) => withheld.map(({ cause, what, holder }) => `${cause} ${what} ${holder?.name}`);
const night = async (here, more) => (await here.apply({ keepGoing: true, ...more })).plan;
const table = (keys = "") =>
  manifest("Region", `- { table: hr.csv, columns: { user: Login, value: Region }, ${keys} }`);

test("a row that breaks a rule is withheld, the rest goes out, and the run exits 2", async () => {
  const here = await editing({ "dee/Region": "LATAM" }, table(), { members: { support: ["bob"] } });
  here.write("hr.csv", "Login,Region\nbob,EMEA\nbob,APAC\ncy,EMEA\n");
  here.write("rules.yaml", rulesOf(NO_EMEA));
  expect((await here.run(["apply", "--yes"])).code).toBe(3);
  const { code, stdout } = await here.run(["apply", "--yes", "--keep-going"]);
  expect([code, stdout]).toEqual([2, expect.stringMatching(/Withheld\n.*No EMEA.*bob \(EMEA\).*waiver.*1 withheld/s)]);
  expect(stdout).not.toContain("merge");
  expect(here.state()).toEqual({ "bob/Region": "APAC", "cy/Region": "EMEA" });
});

test("a grant that breaks a rule which the same merge deletes is told to wait for the next", async () => {
  const here = await editing({}, manifestFor({ "cy/Region": "EMEA" }), { members: { support: ["bob"] } });
  here.write("rules.yaml", rulesOf(NO_EMEA));
  await night(here, { commit: "first" });
  here.write("rules.yaml", manifestFor({ "bob/Region": "EMEA" }));
  const { withheld } = await night(here, { commit: "second", judgedByState: true });
  expect(withheld).toMatchObject([{ cause: "rule", fix: expect.stringContaining("The next merge clears this") }]);
});

test("the guard holds back one dimension's revocations, night after night", async () => {
  const region = Object.fromEntries(["ann", "bob", "cy", "dee"].map((name) => [`${name}/Region`, "EMEA"]));
  const here = await editing({ ...region, "ann/Product": "Ink" }, manifestFor({ "bob/Product": "Pens" }));
  for (let count = 0; count < 2; count++) {
    expect(held(await night(here, { maxRevoke: undefined }))).toEqual(
      ["ann", "bob", "cy", "dee"].map((name) => `guard revocation ${name}`),
    );
    expect(here.state()).toEqual({ ...region, "bob/Product": "Pens" });
  }
  // Nothing tells where that access came from.
  expect(new Set((await here.drift()).findings.map(({ changedIn }) => changedIn))).toEqual(new Set(["unknown"]));
});

test.each([
  ["an unknown group", manifest("Region", "- { groups: [slaes], values: [EMEA] }"), true],
  ["a file that cannot be read, and may hold a rule", "version: 1\nrules: [", false],
])("%s holds back what it may concern", async (_, text, grants) => {
  const here = await editing({ "sales/Region": "EMEA" }, manifest("Product", "- { users: [bob], values: [Pens] }"));
  here.write("region.yaml", manifest("Region", ""));
  here.write("faulty.yaml", text);
  expect(held(await night(here))).toContain("error revocation sales");
  expect(here.state()).toEqual({ "sales/Region": "EMEA", ...(grants && { "bob/Product": "Pens" }) });
});

test("a replaced manager loses the store tonight, and the new hire gets it with the account", async () => {
  const here = await editing({}, table("unknown: wait"));
  here.write("hr.csv", "Login,Region\nbob,EMEA\n");
  await night(here);
  here.write("hr.csv", "Login,Region\nnew.hire,EMEA\n");
  expect(await night(here)).toMatchObject({ waiting: [{ name: "new.hire" }], warnings: [], problems: [] });
  expect(here.state()).toEqual({});

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 15 * 86_400_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(codes((await night(here)).warnings)).toEqual(["waiting-holder"]);
  here.portal.change(({ users }) => users.push({ id: 30, username: "new.hire", type: "regular" }));
  await night(here);
  expect([...here.portal.sees("user", 30)]).toEqual([101]);
});

test("a skipped name does not protect someone whom the state knows", async () => {
  const here = await editing({}, table());
  here.write("hr.csv", "Login,Region\nbob,EMEA\n");
  await night(here);
  here.write("hr.csv", "Login,Region\nnew.hire,EMEA\n");
  await night(here);
  expect(here.state()).toEqual({});
});

describe("in HR's export", () => {
  test("leavers and ignored holders are left out", async () => {
    const grant = "- { table: hr.csv, columns: { user: Login, value: Region }, where: { Status: [Active] } }";
    const here = await editing({}, manifest("Region", grant, "ignore: { users: [dee] }"));
    here.write("hr.csv", "Login,Region,Status\nbob,EMEA, active \ngone,Nowhere,Left\ndee,APAC,Active\n");
    expect(codes((await here.apply()).plan.warnings)).toEqual(["skipped-row"]);
    expect(here.state()).toEqual({ "bob/Region": "EMEA" });
  });

  test.each([
    ["a blank value", "bob,,", ["bob", "support"]],
    ["a bad date", "bob,APAC,soon", ["bob", "support"]],
    ["an error in the holder's cell", "#N/A,APAC,", ["bob", "dee", "support"]],
    ["an unknown holder and a blank value", "robert,,", ["bob", "dee", "support"]],
    ["a cell too many", "bob,APAC,,x", ["bob", "dee", "support"]],
  ])("a row with %s holds back the revocations of whoever it may concern", async (_, row, kept) => {
    const grant = "- { table: hr.csv, columns: { user: Login, value: Region, expires: Until } }";
    const live = { "bob/Region": "APAC", "dee/Region": "EMEA", "support/Region": "LATAM" };
    const here = await editing(live, manifest("Region", grant), { members: { support: ["bob"] } });
    here.write("hr.csv", `Login,Region,Until\ncy,EMEA,\n${row}\n`);
    expect(held(await night(here)).sort()).toEqual(kept.map((name) => `error revocation ${name}`));
    expect(Object.keys(here.state()).sort()).toEqual([...kept, "cy"].sort().map((name) => `${name}/Region`));
  });

  test("a row that conflicts with inherited holds back that holder alone", async () => {
    const grants =
      "- { users: [bob], scope: inherited }\n- { table: hr.csv, columns: { user: Login, value: Country } }";
    const here = await editing({ "bob/Country": "inherited", "dee/Country": "Japan" }, manifest("Country", grants));
    here.write("hr.csv", "Login,Country\nbob,France\ncy,France\n");
    const plan = await night(here);
    expect(codes(plan.problems)).toEqual(["scope-conflict"]);
    expect(held(plan)).toEqual(["error grant bob"]);
    expect(plan.withheld[0].access.values).toMatchObject([{ name: "France" }]);
    expect(here.state()).toEqual({ "bob/Country": "inherited", "cy/Country": "France" });
  });
});

test("a value that cannot be revoked from all values is listed as withheld", async () => {
  const revoked = "revoked: [{ users: [bob], values: [EMEA] }]";
  const here = await editing({ "bob/Region": "all" }, manifest("Region", "- { users: [bob], scope: all }", revoked));
  const plan = await night(here);
  expect([codes(plan.problems), held(plan)]).toEqual([["cannot-revoke"], ["error revocation bob"]]);
});

test("a revocation does not wait for a grant above that its holder will no longer inherit from", async () => {
  const live = { "support/Country": "inherited", "bob/Country": "all" };
  const desired = manifestFor({ "support/Country": "all", "bob/Region": "EMEA" });
  const here = await editing(live, desired, { members: { support: ["bob"] } });
  const rule = { name: "Regions need a reason", grants: { dimension: "Region" }, require: { reason: true } };
  here.write("rules.yaml", rulesOf(rule));
  expect(held(await night(here))).toEqual(["rule grant bob"]);
  expect(here.state()).toEqual({ "support/Country": "all" });
});

test("a harmless rename does not count as withheld", async () => {
  const here = await editing({}, manifestFor({ "bob/Region": "EMEA" }));
  await night(here);
  here.rename({ bob: "robert" });
  const { code, stdout } = await here.run(["plan", "--keep-going"]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/\nNo changes\.\n$/)]);
  expect(stdout).not.toMatch(/withheld/i);
});
