import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { connectionTo, writesTo } from "../support/portal.js";
import { GROUPS, USERS } from "../support/world.js";
import { NO_EMEA, ruled, TEMPORARY, waiver } from "./ruled.js";

describe("a saved plan", () => {
  test("is judged again on the portal of that moment, by the hierarchy that it carries", async () => {
    const { plan, applySaved, portal, folder } = await ruled({}, { "managers/Country": "France" }, NO_EMEA, {
      switches: { valueParent: "hidden" },
    });
    const hierarchy = [{ dimension: "Country", parent: "Region", values: { EMEA: ["France"] } }];
    writeFileSync(join(folder, "access/tree.yaml"), JSON.stringify({ version: 1, hierarchy }));
    const saved = JSON.parse(JSON.stringify(await plan()));
    expect(saved.refusals).toEqual([]);
    portal.change(({ members }) => members.push({ user: USERS.ann, group: GROUPS.support }));
    await expect(applySaved(saved)).rejects.toMatchObject({ code: "rule-broken" });
    expect(writesTo(portal)).toEqual([]);
  });

  test("is refused for an account that cannot match the pattern of a rule", async () => {
    const live = { "ann/Product": "all edit" };
    const rule = { name: "No pens", people: { users: ["c*"] }, never: { dimension: "Product", values: ["Pens"] } };
    const { plan, applySaved, portal } = await ruled(live, { ...live, "managers/Product": "Pens" }, rule);
    const saved = await plan({ dimensions: ["Product"] });
    expect(saved.refusals).toEqual([]);
    const connection = connectionTo(portal, { token: portal.tokenFor("ann") });
    await expect(applySaved(saved, { connection })).rejects.toMatchObject({ code: "rule-undecided" });
  });

  test("stays refused for a grant that breaks require", async () => {
    const { plan, applySaved } = await ruled({}, { "bob/Region": "APAC" }, TEMPORARY);
    await expect(applySaved({ ...(await plan()), refusals: [] })).rejects.toMatchObject({ code: "rule-broken" });
  });
});

describe("a saved plan with a lasting direct grant, where those of a group's members must end", () => {
  const FOR_SUPPORT = { ...TEMPORARY, people: { groups: ["support"] } };

  async function savedThen(joiner, rule = FOR_SUPPORT) {
    const here = await ruled({}, { "ann/Region": "APAC" }, rule);
    const saved = JSON.parse(JSON.stringify(await here.plan()));
    expect([saved.refusals, saved.violations]).toEqual([[], []]);
    here.portal.change(({ members }) => members.push({ user: USERS[joiner], group: GROUPS.support }));
    return { ...here, saved };
  }

  test("is refused once its user has joined", async () => {
    const { applySaved, saved, portal } = await savedThen("ann");
    await expect(applySaved(saved)).rejects.toMatchObject({ code: "rule-broken" });
    expect(writesTo(portal)).toEqual([]);
  });

  test.each([
    ["someone else has joined", "dee", FOR_SUPPORT],
    ["its user has a waiver", "ann", { ...FOR_SUPPORT, waivers: [waiver("ann", 5)] }],
  ])("goes out if %s", async (_, joiner, rule) => {
    const { applySaved, saved, state } = await savedThen(joiner, rule);
    await applySaved(saved);
    expect(state()).toEqual({ "ann/Region": "APAC" });
  });

  test("is refused where the portal no longer tells who has joined", async () => {
    const { saved } = await savedThen("dee");
    const { applySaved, portal } = await ruled({}, {}, [], { switches: { membership: "refused" } });
    await expect(applySaved({ ...saved, portal: portal.url })).rejects.toMatchObject({ code: "rule-undecided" });
  });
});
