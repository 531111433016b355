import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { validate } from "../../src/index.js";
import { Problems } from "../../src/model/problems.js";
import { driftMetrics } from "../../src/render/drift/drift-metrics.js";
import { driftText } from "../../src/render/drift/drift-text.js";
import { planMarkdown } from "../../src/render/plan/plan-markdown.js";
import { planText } from "../../src/render/plan/plan-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { weakenedRules } from "../../src/resolve/weakened-rules.js";
import { rollback } from "../../src/workflows/apply/rollback.js";
import { adopt } from "../../src/workflows/edit/adopt.js";
import { readManifests } from "../../src/workflows/load/read-manifests.js";
import { ROOT } from "../support/command.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { connectionTo, writesTo } from "../support/portal.js";
import { GROUPS, USERS } from "../support/world.js";
import { codes, inDays, NO_EMEA, ruled, rulesOf, TEMPORARY, waiver, who } from "./ruled.js";

describe("a new violation", () => {
  const SALES = `version: 1
dimensions:
  - name: Country
    grants:
      - { groups: [sales], values: [Japan] }
      - { groups: [sales], values: [France] }
  - name: City
    grants:
      - { groups: [sales], scope: inherited }
`;

  test("is one refusal for each cause, on the line of the grant", async () => {
    const { plan, apply, portal } = await ruled({ "sales/City": "inherited" }, SALES, NO_EMEA);
    const made = await plan();
    const message =
      'Against the rule "No EMEA", 2 people would see France in Country and Paris in City, through sales: bob, cy';
    expect(made.refusals).toMatchObject([{ code: "rule-broken", message, line: 6 }]);
    expect(who(made.violations)).toEqual(["new bob France", "new bob Paris", "new cy France", "new cy Paris"]);
    expect(planMarkdown(made)).toMatch(/breaks a rule[^#]*#### New violations \(1\)/);
    await expect(apply()).rejects.toMatchObject({ code: "rule-broken", refused: true });
    expect(writesTo(portal)).toEqual([]);
  });

  test("is found by a run on another dimension, and by one that skips names", async () => {
    const { plan } = await ruled({}, SALES, { ...NO_EMEA, never: { dimension: "City", values: ["Paris"] } });
    expect(codes((await plan({ dimensions: ["Country"] })).refusals)).toEqual([]);
    const inheriting = await ruled({ "sales/City": "inherited" }, SALES, { ...NO_EMEA, never: { dimension: "City" } });
    expect(codes((await inheriting.plan({ dimensions: ["Country"], skipMissing: true })).refusals)).toContain(
      "rule-broken",
    );
  });

  test.each([
    ["at level warn", { level: "warn" }, [], ["rule-violated"]],
    ["with waivers", { waivers: [waiver("bob", 5), waiver("cy", 5)] }, [], []],
    ["with a waiver that has ended", { waivers: [waiver("bob", 5), waiver("cy", -1)] }, ["rule-broken"], []],
    ["for people who are excepted", { except: { users: ["b*", "cy", "left.already"] } }, [], ["unknown-user"]],
  ])("%s", async (_, more, refusals, warnings) => {
    const made = await (await ruled({}, { "sales/Region": "EMEA" }, { ...NO_EMEA, ...more })).plan();
    expect([codes(made.refusals), codes(made.warnings)]).toEqual([refusals, warnings]);
  });

  test.each([
    [{ always: { dimension: "Region", scope: "all" } }, "all", "EMEA", "would lose all values of Region"],
    [{ always: { dimension: "Region" } }, "EMEA", "none", "would lose EMEA in Region, held through managers"],
    [{ never: { dimension: "Region", scope: "all" } }, "EMEA", "all", "would have all values of Region"],
    [{ never: { dimension: "Region", edit: true } }, "EMEA", "EMEA edit", "would have the right to edit Region"],
    [{ never: { dimension: "Region", values: [{ match: "em*" }] } }, "APAC", "EMEA", "would see EMEA in Region"],
  ])("of %j", async (kind, from, to, words) => {
    const rule = { name: "Rule", people: { groups: ["managers"] }, ...kind };
    const { plan } = await ruled({ "managers/Region": from }, { "managers/Region": to }, rule);
    expect((await plan()).refusals).toMatchObject([
      { code: "rule-broken", message: expect.stringContaining(`ann ${words}`) },
    ]);
  });
});

test("an old violation warns, and the plan says which it fixes", async () => {
  const live = { "bob/Country": "France", "cy/City": "Paris" };
  const made = await (await ruled(live, { "cy/City": "Paris" }, NO_EMEA)).plan();
  expect([codes(made.refusals), who(made.violations)]).toEqual([[], ["old cy Paris"]]);
  expect(made.warnings).toMatchObject([{ message: 'The rule "No EMEA" is already broken by cy' }]);
  expect(planText(made, PLAIN)).toContain('Violations that this plan fixes\n  "No EMEA" for bob\n');
});

test("a disabled user is held to never, by what they would see once enabled, but not to always", async () => {
  const needed = { name: "Needed", people: { users: ["bob"] }, always: { dimension: "Product" } };
  const { plan, portal } = await ruled({ "bob/Product": "Pens" }, { "sales/Region": "EMEA" }, [NO_EMEA, needed]);
  portal.change(({ users }) => Object.assign(users[1], { enabled: false }));
  const { refusals, violations } = await plan();
  expect(refusals).toMatchObject([{ message: expect.stringMatching(/No EMEA.*: bob \(disabled\), cy$/) }]);
  expect(violations.map(({ user, disabled }) => [user.name, disabled])).toEqual([
    ["bob", true],
    ["cy", undefined],
  ]);
});

test("each member of an All Access group is given their own group as the route", async () => {
  const { drift, portal } = await ruled({}, {}, { ...NO_EMEA, people: { users: ["ann", "dee"] } });
  portal.change(({ groups }) => groups.slice(0, 2).map((group) => Object.assign(group, { allAccess: true })));
  const ways = (await drift()).violations.map(({ user, routes }) => `${user.name} ${routes[0].group.name}`);
  expect([...new Set(ways)]).toEqual(["ann managers", "dee sales"]);
});

test("lowering and widening a rule in a pull request does not hide what the main branch refuses", async () => {
  const soft = { name: "No EMEA", level: "warn", never: { dimension: "Region" } };
  const { plan } = await ruled({}, { "bob/Region": "EMEA", "sales/Region": "APAC" }, soft);
  const { refusals } = await plan({ alsoJudgedBy: [folderWith({ "rules.yaml": rulesOf(NO_EMEA) })] });
  expect(refusals).toMatchObject([{ code: "rule-broken", message: expect.stringContaining("bob would see EMEA") }]);
});

test.each([
  ["a first route", { "bob/Country": "France" }, {}],
  ["a second route", { "bob/Country": "France", "sales/Country": "France" }, { "sales/Country": "France" }],
])("adopt does not take in %s to what is forbidden, and takes in the rest", async (_, live, desired) => {
  const { options } = await ruled({ ...live, "cy/Country": "Japan" }, desired, NO_EMEA);
  const { connection, paths } = options;
  const message = expect.stringContaining("bob would see France in Country, by a direct grant");
  await expect(adopt({ connection, paths })).rejects.toMatchObject({ code: "rule-broken", message });
  expect((await adopt({ connection, paths, users: ["cy"] })).written).toBe(true);
});

test("a move between the sides of apart is allowed, with a word on the moment between", async () => {
  const apart = ["Pens", "Ink"].map((value) => ({ dimension: "Product", values: [value] }));
  const move = async (to) =>
    (await ruled({ "bob/Product": "Pens" }, { "bob/Product": to }, { name: "Apart", apart })).plan();
  expect(await move("Ink")).toMatchObject({
    refusals: [],
    warnings: [{ code: "rule-overlap", hint: expect.stringContaining("Two runs") }],
  });
  expect(codes((await move("Pens Ink")).refusals)).toEqual(["rule-broken"]);
});

describe("drift", () => {
  const LIVE = { "managers/Region": "EMEA", "sales/City": "Tokyo" };

  test.each([
    [
      "joins a group",
      ({ members }) => members.push({ user: USERS.bob, group: GROUPS.managers }),
      "bob sees EMEA in Region, through managers",
    ],
    ["becomes an Admin", ({ users }) => Object.assign(users[1], { type: "administrator" }), "as an Admin"],
    [
      "has a city that moves",
      ({ values }) =>
        Object.assign(
          values.find(({ name }) => name === "Tokyo"),
          { parent: 201 },
        ),
      "2 people see Tokyo in City",
    ],
  ])("finds someone who %s", async (_, change, words) => {
    const { portal, drift } = await ruled(LIVE, LIVE, NO_EMEA);
    const token = portal.tokenFor("sandbox-admin");
    expect((await drift()).drifted).toBe(false);
    portal.change(change);
    const found = await drift({ connection: connectionTo(portal, { token }) });
    expect(found).toMatchObject({ drifted: true, findings: [] });
    expect(driftText(found, PLAIN)).toContain(words);
    expect(driftMetrics(found, 0, 0)).toMatch(/^dimsync_rule_violations\{rule="No EMEA",level="error"\} [12]$/m);
  });

  test("only notes what is waived or warns, and waivers to look at", async () => {
    const live = { "bob/Region": "EMEA" };
    const waivers = [waiver("bob", 5), waiver("cy", 50), waiver("cy", -1)];
    const found = await (
      await ruled(live, live, [
        { ...NO_EMEA, waivers },
        { ...NO_EMEA, name: "Soft", level: "warn" },
      ])
    ).drift();
    expect([found.drifted, who(found.waived), found.violations.map(({ rule }) => rule)]).toEqual([
      false,
      ["old bob EMEA"],
      ["Soft"],
    ]);
    expect(found.waivers.map(({ state }) => state)).toEqual(["ending", "unneeded", "ended"]);
  });
});

test("require refuses a grant that the plan gives, and warns of one that is live", async () => {
  const grants = [
    { users: ["ann"], values: ["EMEA"] },
    { users: ["bob"], values: ["EMEA"], reason: "Cover", expires: inDays(100) },
    { users: ["cy"], values: ["EMEA"], reason: "Cover", expires: inDays(80) },
    { groups: ["sales"], values: ["APAC"] },
  ];
  const { plan, drift, options, setRules } = await ruled(
    { "ann/Region": "EMEA" },
    manifestOf({ name: "Region", grants }),
    TEMPORARY,
  );
  const made = await plan();
  expect(made.refusals).toMatchObject([{ message: expect.stringContaining("to bob lacks an expiry within 90 days") }]);
  expect(made.warnings).toMatchObject([{ message: 'The rule "Temporary" is already broken by 1 grant' }]);
  expect(who((await drift()).violations)).toEqual(["new bob EMEA", "old ann EMEA"]);
  expect(codes((await validate(options)).diagnostics)).toEqual(["rule-unmet", "rule-unmet"]);
  setRules({ ...TEMPORARY, except: { files: ["access/a*"] } });
  expect(await plan()).toMatchObject({ refusals: [], violations: [] });
});

test.each([
  ["open", "rule-broken"],
  ["refused", "rule-undecided"],
])("require for a group is for its members' direct grants too, with membership %s", async (membership, code) => {
  const rule = { ...TEMPORARY, people: { groups: ["support"] } };
  const desired = { "bob/Region": "APAC", "ann/Region": "APAC" };
  const { plan, applySaved } = await ruled({}, desired, rule, { switches: { membership } });
  const made = await plan();
  const { refusals, violations } = made;
  await expect(applySaved(made)).rejects.toMatchObject({ code });
  expect([codes(refusals), who(violations)]).toEqual([[code], membership === "open" ? ["new bob APAC"] : []]);
});

test("a rollback and an expiry warn and go on", async () => {
  const { apply, options, journal, state } = await ruled({ "bob/Region": "EMEA" }, {}, NO_EMEA);
  await apply();
  const undone = await rollback({ connection: options.connection, from: journal, journal });
  expect([undone.ok, codes(undone.plan.warnings), state()]).toEqual([
    true,
    ["rule-violated"],
    { "bob/Region": "EMEA" },
  ]);

  const lapsed = manifestOf({ name: "Region", grants: [{ users: ["bob"], values: ["EMEA"], expires: inDays(-1) }] });
  const needed = { name: "Needed", people: { users: ["bob"] }, always: { dimension: "Region" } };
  const ended = await (await ruled({ "bob/Region": "EMEA" }, lapsed, needed)).apply({ expiredOnly: true });
  expect([ended.ok, ended.counts.done > 0, codes(ended.plan.warnings)]).toEqual([true, true, ["rule-violated"]]);
});

test.each([
  [{ level: "warn" }, "only warns now"],
  [{ name: "Other" }, "is deleted or renamed"],
  [{ people: { groups: ["sales"] } }, "no longer applies to the group support"],
  [{ except: { admins: true } }, "now excepts Admins"],
  [{ never: { dimension: "Region", values: ["APAC"] } }, "no longer says: never EMEA in Region"],
  [
    { waivers: [{ users: ["bob"], reason: "Cover", expires: "2999-01-01" }] },
    'is waived for the user bob until 2999-01-01: "Cover"',
  ],
  [{ people: undefined, never: { dimension: "Region", values: ["APAC", "EMEA"] } }, null],
])("a reviewer is told where %j weakens a rule", async (change, words) => {
  const read = (rule) => readManifests([folderWith({ "rules.yaml": rulesOf(rule) })], new Problems());
  const sentences = weakenedRules(await read(NO_EMEA), await read({ ...NO_EMEA, ...change }));
  expect(sentences).toEqual(words ? [`The rule "No EMEA" ${words}.`] : []);
});

test("every recipe in docs/rules.md is valid", async () => {
  const recipes = Array.from(
    readFileSync(`${ROOT}docs/rules.md`, "utf8").matchAll(/^```yaml\n(.*?)^```/gms),
    ([, text]) => text,
  );
  const paths = [folderWith({ "rules.yaml": recipes.join("---\n") })];
  expect(await validate({ paths })).toMatchObject({ ok: true, rules: recipes.length, diagnostics: [] });
});
