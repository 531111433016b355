import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tidy } from "../../src/workflows/edit/tidy.js";
import { manifestOf } from "../support/folder.js";
import { connectionTo } from "../support/portal.js";
import { GROUPS, grantsOn, USERS } from "../support/world.js";
import { codes, NO_EMEA, ruled, waiver } from "./ruled.js";

describe("where something is unknown", () => {
  const HIDDEN = { valueParent: "hidden" };
  const INHERITS = { "support/Country": "inherited" };

  test.each([
    ["a value of unknown ancestry is refused", {}, { "bob/City": "Tokyo" }, HIDDEN, "what Tokyo lies under"],
    [
      "so is a grant to a group with unknown members",
      {},
      { "managers/Region": "EMEA" },
      { membership: "refused" },
      "who is in which group",
    ],
    [
      "and one that a group may pass down",
      { ...INHERITS },
      { ...INHERITS, "bob/Region": "APAC" },
      {},
      "whether a group passes down",
      "Japan",
    ],
  ])("%s", async (_, live, desired, switches, words, value) => {
    const rule = value ? { ...NO_EMEA, never: { dimension: "Country", values: [value] } } : NO_EMEA;
    const { refusals } = await (await ruled(live, desired, rule, { switches })).plan();
    expect(refusals).toMatchObject([{ code: "rule-undecided", message: expect.stringContaining(words) }]);
  });

  test.each([
    ["a revocation", { ...INHERITS, "support/Region": "EMEA APAC" }, { ...INHERITS, "support/Region": "APAC" }, HIDDEN],
    ["what is inherited from an allowed value", INHERITS, { ...INHERITS, "support/Region": "APAC" }, HIDDEN],
    [
      "the same for someone who breaks the rule already",
      { ...INHERITS, "bob/Region": "EMEA" },
      { ...INHERITS, "bob/Region": "EMEA", "support/Region": "APAC" },
      HIDDEN,
      ["rule-violated"],
    ],
    ["a grant to someone whom the rule is not for", {}, { "ann/City": "Tokyo" }, HIDDEN],
    ["an allowed value, whoever gets it", {}, { "managers/Region": "APAC" }, { membership: "refused" }],
    [
      "a dimension that is not known to lie below",
      {},
      { "bob/City": "Tokyo" },
      { ...HIDDEN, dimensionParent: "hidden" },
    ],
  ])("%s passes with a warning", async (_, live, desired, switches, more = []) => {
    const made = await (await ruled(live, desired, NO_EMEA, { switches })).plan();
    expect([made.refusals, codes(made.warnings)]).toEqual([[], ["rule-undecided", ...more]]);
  });

  test("a grant to an excepted group passes, whoever is in it", async () => {
    const rule = { name: "Only managers", except: { groups: ["managers"] }, never: NO_EMEA.never };
    const { plan } = await ruled({}, { "managers/Region": "EMEA" }, rule, { switches: { membership: "refused" } });
    expect((await plan()).refusals).toEqual([]);
  });

  test("a value that no list shows and nobody holds yet is still the rule's", async () => {
    const [dimension, values] = [{ id: 1 }, [{ id: 101 }]];
    const desired = manifestOf({ ...dimension, grants: [{ groups: [{ id: GROUPS.sales }], values }] });
    const rule = { name: "Nobody", never: { dimension, values } };
    const { plan } = await ruled({}, desired, rule, { switches: { lookups: "refused" } });
    expect(codes((await plan()).refusals)).toEqual(["rule-undecided"]);
  });

  test.each([
    ["the portal contradicts", { EMEA: ["Japan"], APAC: ["France"] }, false],
    ["an edited lock disputes", { EMEA: ["France"], APAC: ["Japan"] }, true],
  ])("a declared hierarchy that %s keeps its dimension under the rule", async (_, values, locked) => {
    const live = { "managers/Region": "APAC", "managers/Country": "inherited" };
    const desired = manifestOf({ id: 2, grants: grantsOn("Country", { ...live, "bob/Country": "France" }) });
    const switches = { ...HIDDEN, dimensionParent: "hidden" };
    const { plan, folder, options } = await ruled(live, desired, NO_EMEA, { switches });
    const hierarchy = [{ dimension: "Country", parent: "Region", values }];
    writeFileSync(join(folder, "access/tree.yaml"), JSON.stringify({ version: 1, hierarchy }));
    if (locked) {
      await tidy({ connection: options.connection, paths: options.paths });
      const lock = join(folder, "access/dimsync.lock");
      writeFileSync(lock, readFileSync(lock, "utf8").replace('"Country" = 2', '"Country" = 3'));
    }
    expect(codes((await plan()).refusals)).toContain("rule-undecided");
  });

  test("a waiver is unneeded for someone who has nothing in doubt", async () => {
    const live = { "bob/City": "Tokyo" };
    const rule = { ...NO_EMEA, waivers: [waiver("bob", 5), waiver("cy", 5)] };
    const { waivers } = await (await ruled(live, live, rule, { switches: HIDDEN })).drift();
    expect(waivers.map(({ state }) => state)).toEqual(["ending", "unneeded"]);
  });

  test("a Power User cannot give what may pass down to a dimension that she cannot read", async () => {
    const live = { "ann/Region": "all edit", "support/Country": "inherited" };
    const grants = [
      { users: [{ id: USERS.ann }], scope: "all", edit: true },
      { groups: ["support"], values: ["EMEA"] },
    ];
    const rule = { ...NO_EMEA, never: { dimension: "Country" } };
    const { plan, portal } = await ruled(live, manifestOf({ name: "Region", grants }), rule);
    const { refusals } = await plan({ connection: connectionTo(portal, { token: portal.tokenFor("ann") }) });
    expect(refusals).toMatchObject([{ message: expect.stringContaining("cannot read who has access to Country") }]);
  });

  test.each([
    [{ people: { users: ["ext.*"] } }, ['No user fits "ext.*", so this pattern puts nobody under the rule']],
    [{ people: { groups: ["sup*", "x*"] } }, ['No group fits "x*", so this pattern puts nobody under the rule']],
    [
      { people: { users: ["B*"] }, except: { users: ["svc.*"] } },
      ['No user fits "svc.*", so this pattern exempts nobody from the rule'],
    ],
  ])("a pattern for nobody is told with what it does to the rule: %j", async (more, messages) => {
    const { warnings } = await (await ruled({}, {}, { ...NO_EMEA, ...more })).plan();
    expect(warnings).toMatchObject(messages.map((message) => ({ code: "empty-pattern", message })));
  });

  test.each([
    { people: { users: ["nobody"] } },
    { never: { dimension: "Region", values: ["Europe"] } },
    { except: { groups: ["HR"] } },
  ])("the unknown name in %j is an error, whatever is skipped", async (more) => {
    const { plan } = await ruled({}, {}, { ...NO_EMEA, ...more });
    await expect(plan({ skipMissing: true })).rejects.toMatchObject({ code: expect.stringMatching(/^unknown-/) });
  });
});
