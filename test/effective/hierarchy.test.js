import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { plan } from "../../src/index.js";
import { dimensionParentsIn } from "../../src/portal/wire-parents.js";
import { explainText } from "../../src/render/people/explain-text.js";
import { peopleLines } from "../../src/render/people/people-lines.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { takeSnapshot } from "../../src/workflows/load/take-snapshot.js";
import { portalWith } from "../portal/servers.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { largeCompany } from "../support/large-company.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { manifestFor, worldWith } from "../support/world.js";
import { reportText } from "../workflows/review-portal.js";

const INHERITS = { "managers/Region": "EMEA", "managers/Country": "inherited", "managers/City": "inherited" };
const MOVED = { ...INHERITS, "managers/Region": "APAC" };
const EXACT = ["ann loses EMEA, and with it 1 country and 1 city", "ann gains APAC, and with it 1 country and 1 city"];
const linesOf = ({ people }) => people.dimensions.flatMap((effects) => peopleLines(effects, String));

describe("the portal's hierarchy is found by shape", () => {
  test.each([
    {},
    { valueParentBy: "key" },
    { parentField: "parent_id", noParent: "absent", ids: "string" },
    { dimensionParent: "hidden" },
    { dimensionParent: "hidden", valueParentBy: "key" },
  ])("with %j", async (switches) => {
    const { plan } = await scene(INHERITS, MOVED, { switches: { valueParent: "shown", ...switches } });
    expect(linesOf(await plan())).toEqual(EXACT);
  });

  test.each([
    ["any name with parent in it", [{}, { idOfParent: 1 }], [null, 1]],
    ["zero for none", [{ parent_id: 0 }, { parent_id: "1" }], [null, 1]],
    ["not a flag", [{ has_parent: 0 }, { has_parent: 1 }], []],
    ["not the id of something else", [{ parent_folder: 77 }, { parent_folder: 1 }], []],
    ["not an empty field that may be about something else", [{ parent_folder: null }, { parent_folder: null }], []],
    ["not a loop", [{ parent: 2 }, { parent: 1 }], []],
    [
      "the field that says dimension first",
      [{ parent_x: 2, parent_dimension: null }, { parent_dimension: 1 }],
      [null, 1],
    ],
  ])("dimensions: %s", (_, rows, parents) => {
    expect([...dimensionParentsIn(rows.map((row, at) => ({ id: at + 1, ...row }))).values()]).toEqual(parents);
  });

  test("a dimension's id in each value's row is not taken for a parent value", async () => {
    const portal = await openSandbox({ data: worldWith() });
    const value = (id, dimension, more) => ({ id, dimension, name: `v${id}`, ...more });
    const countries = [3, 4].map((id) => value(id, 2, { parent_dimension: 1, parent_value: id - 2 }));
    const url = await portalWith(portal, { "/api/dimension_value": [value(1, 1), value(2, 1), ...countries] });
    const { hierarchy } = await takeSnapshot({ connection: connectionTo(portal, { url }) });
    expect(Object.fromEntries(hierarchy.levels.get(2).parents)).toEqual({ 3: 1, 4: 2 });
  });
});

describe("a declared hierarchy", () => {
  const declared = (emea, apac) => `version: 1
hierarchy:
  - dimension: Country
    parent: Region
    values:
      EMEA: [${emea}]
      APAC: [${apac}]
      LATAM: [Brazil]
  - { dimension: City, parent: Country, values: { France: [Paris], Japan: [Tokyo], Brazil: [Rio] } }
`;
  async function planned(text, switches) {
    const { plan, options } = await scene(INHERITS, MOVED, { switches });
    return plan({ paths: [...options.paths, join(folderWith({ "tree.yaml": text }), "tree.yaml")] });
  }

  test.each(["shown", "hidden"])("makes a plan exact, with the parents of dimensions %s", async (dimensionParent) => {
    const made = await planned(declared("France", "Japan"), { dimensionParent });
    expect([linesOf(made), made.warnings]).toEqual([EXACT, []]);
  });

  test("is not used where the portal's own answer contradicts it", async () => {
    const made = await planned(declared("Japan", "France"));
    expect(made.warnings).toMatchObject([
      {
        code: "hierarchy-contradicted",
        line: 6,
        message: expect.stringMatching(/^Japan is declared under EMEA, but the portal does not show it to ann/),
      },
      { code: "hierarchy-contradicted", line: 7, message: expect.stringMatching(/^France is .* It lies under EMEA$/) },
    ]);
    // What the answers show takes its place.
    expect(linesOf(made)).toContainEqual(expect.stringMatching(/^ann loses .*(?:France|1 country)/));
  });

  test("gives way to the portal's list", async () => {
    const made = await planned(declared("Japan", "France"), { valueParent: "shown" });
    expect(made.warnings).toMatchObject([{ message: expect.stringContaining("has Japan under APAC, not under EMEA") }]);
    expect(linesOf(made)).toEqual(EXACT);
  });

  test("cannot put a value under two parents", async () => {
    await expect(planned(declared("France", "France"))).rejects.toMatchObject({ code: "bad-hierarchy" });
  });
});

test.each([
  ["holder", "own"],
  ["person", "member"],
])("someone is asked who shows that groups inherit from the %s", async (inheritFrom, groupsInherit) => {
  const data = worldWith({ ...INHERITS, "bob/Region": "APAC" }, { members: { managers: ["ann", "bob", "cy"] } });
  const portal = await openSandbox({ data, switches: { valueParent: "shown", inheritFrom } });
  expect((await takeSnapshot({ connection: connectionTo(portal) })).hierarchy).toMatchObject({ groupsInherit });
});

test("a plan goes on, and says so, where the portal fails to give its own answers", async () => {
  const faults = [{ kind: "status", path: "all=Y", times: 0 }];
  const { apply } = await scene(INHERITS, MOVED, { faults });
  const { ok, plan } = await apply();
  expect([ok, plan.warnings]).toMatchObject([true, [{ message: expect.stringContaining("was not checked") }]]);
});

describe("where the portal shows more than the grants explain", () => {
  function compound() {
    const data = worldWith({ "ann/Region": "EMEA", "managers/Product": "Pens", "bob/Region": "EMEA" });
    data.dimensions.push({ id: 5, name: "Market", combines: [1, 4] });
    data.values.push({ id: 501, dimension: 5, name: "Pens in EMEA", combines: [101, 401] });
    return { data };
  }
  const cascade = () => ({
    data: worldWith({ "ann/Region": "EMEA", "bob/Region": "APAC" }),
    switches: { cascade: "values" },
  });

  test.each([
    ["a compound dimension", compound, "Market", "Pens in EMEA"],
    ["a cascade", cascade, "Country", "France"],
  ])("its answer wins for %s", async (_, world, dimension, value) => {
    const connection = connectionTo(await openSandbox(world()));
    const answer = await explain({ connection, dimensions: [dimension], value });
    expect(answer.people).toMatchObject([{ user: { name: "ann" }, routes: [{ via: "unknown" }] }]);
    expect(answer.missing.join()).toContain(`shows more of ${dimension} than the grants explain`);
    expect(await reportText({ connection, format: "csv" })).toMatch(new RegExp(`^ann,.*,${value},`, "m"));
  });

  test("a plan does not claim a loss that a cascade may undo", async () => {
    const live = { "ann/Region": "EMEA", "ann/Country": "France Japan", "bob/Region": "APAC" };
    const switches = { cascade: "values", valueParent: "shown" };
    const { plan } = await scene(live, { ...live, "ann/Country": "none" }, { switches });
    expect(linesOf(await plan())).toEqual(
      expect.arrayContaining(["ann loses Japan", "ann loses France, unless still inherited"]),
    );
  });
});

test("holders who are absent from the list of users get a note", async () => {
  const data = worldWith({ "ann/Region": "EMEA", "bob/Region": "EMEA" });
  data.users = data.users.filter(({ username }) => username !== "bob");
  const answer = await explain({ connection: connectionTo(await openSandbox({ data })), dimensions: ["Region"] });
  expect(answer.people).toHaveLength(1);
  expect(answer.missing).toEqual([expect.stringContaining("1 user that its list of users lacks (id 22)")]);
});

test("a deleted group gives nothing, though its members and rows are still listed", async () => {
  const data = worldWith({ "managers/Region": "EMEA", "ann/Region": "APAC" });
  data.groups = data.groups.filter(({ name }) => name !== "managers");
  const answer = await explain({ connection: connectionTo(await openSandbox({ data })), user: "ann" });
  expect(answer).toMatchObject({ groups: [], dimensions: [{ routes: [{ via: "direct" }] }] });
  expect(answer.missing.join()).not.toContain("leaves out");
});

test("explain shows the chain behind a value, and what a group gives", async () => {
  const portal = await openSandbox({ data: worldWith(INHERITS), switches: { valueParent: "shown" } });
  const text = async (question) => explainText(await explain({ connection: connectionTo(portal), ...question }), PLAIN);
  expect(await text({ dimensions: ["City"], value: "Paris" })).toContain(
    "Paris, under France, under EMEA, through managers\n",
  );
  expect(await text({ group: "managers", dimensions: ["Country", "Region"] })).toBe(`The group managers
1 member: ann
Gives 1 country, 1 region

Country
  inherited through managers: France
    France, under EMEA, through managers

Region
  through managers: EMEA
`);
});

test("on a large company, each command is exact within 50 requests, and a plan with no changes takes 12", async () => {
  const portal = await openSandbox({ data: largeCompany(), switches: { valueParent: "shown" } });
  const connection = connectionTo(portal);
  const counted = async (work) => {
    portal.requests.length = 0;
    return [await work(), portal.requests.length];
  };
  const managers = (value) => {
    const grants = [{ groups: ["Regional Managers APAC"], values: [value] }];
    const rules = [{ name: "No edits", never: { dimension: "Store", edit: true }, level: "warn" }];
    const files = {
      "a.yaml": manifestOf({ name: "Region", manage: "listed", grants }),
      "b.yaml": JSON.stringify({ version: 1, rules }),
    };
    return { connection, paths: [folderWith(files)] };
  };
  const { values } = portal.snapshot();
  const childrenOf = (parents) => values.filter(({ parent }) => parents.some(({ id }) => id === parent));
  const stores = childrenOf(childrenOf(values.filter(({ name }) => name === "APAC"))).length;

  const [moved, requests] = await counted(() => plan({ ...managers("LATAM"), dimensions: ["Region"] }));
  expect(linesOf(moved).join("\n")).toContain(`APAC, and with it 7 countries and ${stores} stores`);
  expect(moved.people.dimensions.flatMap(({ knockOn }) => knockOn)).toEqual([]);
  expect(requests).toBeLessThanOrEqual(50);
  expect((await counted(() => plan(managers("APAC"))))[1]).toBeLessThanOrEqual(12);
  expect((await counted(() => explain({ connection, dimensions: ["Store"], value: "417" })))[1]).toBeLessThanOrEqual(
    50,
  );
  expect((await counted(() => reportText({ connection })))[1]).toBeLessThanOrEqual(50);
});

test("a declared parent that the answers rule out is drift, and one that they cannot check warns a rule", async () => {
  const live = { "ann/Region": "EMEA", "ann/Country": "inherited" };
  const hierarchy = [{ dimension: "Country", parent: "Region", values: { APAC: ["France"] } }];
  const here = await scene(live, JSON.stringify({ ...JSON.parse(manifestFor(live)), hierarchy }));
  expect(await here.drift()).toMatchObject({
    drifted: true,
    findings: [],
    contradictions: [{ value: { name: "France" }, learned: { name: "EMEA" } }],
  });
  expect(await here.run(["drift"])).toMatchObject({ code: 2, stdout: expect.stringContaining("1 wrong parent") });

  hierarchy[0].values = { APAC: ["Japan"], LATAM: ["Brazil"] };
  const rules = [{ name: "No APAC", people: { users: ["bob"] }, never: { dimension: "Region", values: ["APAC"] } }];
  here.declare(JSON.stringify({ ...JSON.parse(manifestFor(live)), hierarchy, rules }));
  expect((await here.plan()).warnings).toContainEqual(
    expect.objectContaining({ code: "hierarchy-unchecked", message: expect.stringContaining("Japan, Brazil") }),
  );
});
