import { expect, test } from "vitest";
import { diagnosticsGithub } from "../../src/render/diagnostics/diagnostics-github.js";
import { diagnosticsText } from "../../src/render/diagnostics/diagnostics-text.js";
import { driftMarkdown } from "../../src/render/drift/drift-markdown.js";
import { driftText } from "../../src/render/drift/drift-text.js";
import { planMarkdown } from "../../src/render/plan/plan-markdown.js";
import { planText } from "../../src/render/plan/plan-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { manifestOf } from "../support/folder.js";
import { remove, rename } from "../support/portal-events.js";
import { scene } from "../support/scene.js";
import { snapshotOf } from "../support/snapshots.js";
import { worldWith } from "../support/world.js";

const region = (...grants) => manifestOf({ name: "Region", grants });

async function outputs({ plan, drift }, options) {
  const [planned, drifted] = [await plan(options), await drift(options)];
  const plans = [planText(planned, PLAIN), planMarkdown(planned)];
  const drifts = [driftText(drifted, PLAIN), driftMarkdown(drifted)];
  return { planned, drifted, plans, drifts, all: [...plans, ...drifts] };
}

test("what is withheld is in every output, and is drift", async () => {
  const stage = await scene({ "ann/Region": "EMEA" }, region({ users: "ann", values: "EMEA" }));
  stage.portal.change(rename("EMEA", "Old World"));
  const { planned, drifted, all } = await outputs(stage, { skipMissing: true });
  expect(planned).toMatchObject({ calls: [], withheld: [{ what: "revocation", holder: { name: "ann" } }] });
  expect(drifted).toMatchObject({ drifted: true, findings: [], withheld: planned.withheld });
  for (const text of all) {
    expect(text).toMatch(/Withheld\s+(- )?Region: not revoked, because .*EMEA.*user ann \(Old World\)/);
    expect(text).toContain("1 withheld");
    expect(text).not.toMatch(/as it should be|no drift/);
  }
});

test("a dimension whose manifest was deleted is named, with the way to revoke", async () => {
  const { all } = await outputs(await scene({ "ann/City": "all" }, region()));
  for (const text of all) expect(text).toMatch(/City: 1 holder\n.*That access stays. To revoke it, list the dimension/);
});

test("rows of what is deleted are a note with names", async () => {
  const live = { "ann/Region": "EMEA", "bob/Region": "EMEA APAC", "cy/Region": "LATAM" };
  const stage = await scene(live, region({ users: "bob", values: "APAC" }));
  for (const name of ["EMEA", "cy"]) stage.portal.change(remove(name));
  for (const text of (await outputs(stage)).all) {
    expect(text).toContain("Region: the value with id 101 (2 holders: user ann, user bob)");
    expect(text).toContain("Region: the user with id 23 (LATAM)");
    expect(text).not.toMatch(/\{ id|lose/);
  }
});

test.each([
  ["EMEA APAC", { values: "EMEA" }, "EMEA expired 2020-03-31", ["undeclared APAC", "expired EMEA"]],
  ["EMEA edit", { values: "EMEA" }, "EMEA expired 2020-03-31", ["undeclared", "expired EMEA"]],
  ["all edit", { scope: "all" }, "all values expired 2020-03-31", ["undeclared", "expired"]],
  ["all", { values: "EMEA" }, "all values\n", ["undeclared"]],
  ["EMEA", { values: "EMEA" }, "EMEA (expired 2020-03-31)", ["expired EMEA"]],
])("live %s over the expired %j tells the two apart", async (live, grant, words, findings) => {
  const stage = await scene({ "ann/Region": live }, region({ users: "ann", ...grant, expires: "2020-03-31" }));
  const { plans, drifted } = await outputs(stage);
  expect(plans[0]).toContain(words);
  expect(drifted.findings.map(({ kind, values }) => [kind, ...values.map(({ name }) => name)].join(" "))).toEqual(
    findings,
  );
});

test("an undeclared value has neither the reason nor the date of the holder's other grant", async () => {
  const grant = { users: "ann", values: "EMEA", reason: "Audit", expires: "2999-01-01" };
  for (const text of (await outputs(await scene({ "ann/Region": "EMEA APAC" }, region(grant)))).all) {
    expect(text).toMatch(/ann.*APAC/);
    expect(text).not.toMatch(/Audit|2999/);
  }
});

test("drift notes ignored holders who can edit, and the pattern that asks for a missing value", async () => {
  const manifest = manifestOf({
    name: "Region",
    ignore: { users: "*" },
    grants: [{ groups: "sales", values: [{ match: "A*" }] }],
  });
  const { drifts, drifted } = await outputs(await scene({ "ann/Region": "all edit", "bob/Region": "all" }, manifest));
  expect(drifted.ignoredEditors.map(({ holder }) => holder.name)).toEqual(["ann"]);
  for (const text of drifts)
    expect(text).toMatch(/lacks APAC \(asked for by match: "A.*who can edit\s+(- )?Region: user ann\n/s);
});

test("names are shown as people count, and the calls keep their order", async () => {
  const data = worldWith();
  data.values.push({ id: 2, dimension: 1, name: "Area 2" }, { id: 10, dimension: 1, name: "Area 10" });
  const { planned, all } = await outputs(
    await scene({}, region({ users: "ann", values: ["Area 2", "Area 10"] }), { data }),
  );
  expect(planned.calls.map(({ body }) => body.dimension_value)).toEqual([10, 2]);
  for (const text of all) expect(text).not.toContain("Area 10, Area 2");
});

test("from a snapshot, every output gives its time, and the plan cannot be applied", async () => {
  const stage = await scene({}, { "ann/Region": "all" });
  const snapshot = { ...(await snapshotOf(stage.portal)), time: Date.UTC(2026, 2, 31, 2) };
  const live = await stage.plan();
  stage.portal.requests.length = 0;
  const { planned, all } = await outputs(stage, { snapshot });
  expect(planned).toEqual({ ...live, snapshotTime: "2026-03-31T02:00:00.000Z" });
  for (const text of all) expect(text).toContain("as in the snapshot of 2026-03-31 02:00:00 UTC");
  await expect(stage.applySaved(planned)).rejects.toMatchObject({ code: "bad-plan" });
  expect(stage.portal.requests).toEqual([]);
});

test("many warnings of one kind are a few lines and ten annotations, and the JSON keeps them all", async () => {
  const users = Array.from({ length: 60 }, (_, at) => ({ id: at + 1, username: `left${at}`, enabled: false }));
  const data = { ...worldWith(), users, members: [] };
  const { plan } = await scene({}, region({ users: users.map(({ username }) => username), scope: "all" }), { data });
  const planned = await plan();
  const problems = { diagnostics: planned.warnings, omitted: planned.omittedWarnings };
  expect([problems.diagnostics.length, problems.omitted]).toEqual([60, 0]);
  const text = diagnosticsText(problems, PLAIN);
  expect(text.trimEnd().split("\n")).toHaveLength(5);
  for (const shown of [text, planMarkdown(planned)])
    expect(shown).toContain("And 59 more warnings like it: left1, left2");
  const annotations = diagnosticsGithub(problems, String).trimEnd().split("\n");
  expect([annotations.length, annotations.at(-1)]).toEqual([10, expect.stringContaining("And 50 more warnings")]);
});
