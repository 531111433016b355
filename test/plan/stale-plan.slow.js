import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { giveAway, remove, rename } from "../support/portal-events.js";
import { scene } from "../support/scene.js";
import { USERS } from "../support/world.js";

const LIVE = { "ann/Region": "EMEA", "bob/Product": "Pens Ink", "sales/Product": "Ink", "dee/City": "Rio" };
const DESIRED = { "managers/Region": "EMEA", "bob/Product": "Pens", "sales/Product": "Ink", "dee/City": "Rio" };

describe("a saved plan, when the portal's names have moved", () => {
  test.each([
    [giveAway("managers", rename("managers", "old")), "group managers has been renamed old"],
    [giveAway("managers", remove("managers")), "group managers has been deleted"],
    [rename("ann", "e10442"), "user ann has been renamed e10442"],
    [remove("ann", { rows: "go" }), "user ann has been deleted"],
    [rename("EMEA", "Old World"), "value EMEA has been renamed Old World"],
    [giveAway("Ink", remove("Ink")), "value Ink has been deleted"],
    [rename("Region", "Area"), "dimension Region has been renamed Area"],
    [remove("Product", { rows: "go" }), "dimension Product has been deleted"],
    [(data) => data.members.pop(), "ann no longer keeps access to Region through managers"],
    [remove("sales"), "a group or a user with access to Product has been deleted"],
  ])("is stale (%#)", async (event, words) => {
    const { portal, plan, applySaved } = await scene(LIVE, DESIRED);
    const saved = await plan();
    portal.change(event);
    const refusal = { code: "stale-plan", refused: true, message: expect.stringContaining(words) };
    await expect(applySaved(saved)).rejects.toMatchObject(refusal);
    expect(writesTo(portal)).toEqual([]);
  });

  test("stays fresh if it names none of them", async () => {
    const { portal, plan, applySaved, state } = await scene(LIVE, DESIRED);
    const saved = await plan();
    for (const event of [rename("dee", "e7"), rename("Rio", "Rio de Janeiro"), remove("support")]) portal.change(event);
    expect([(await applySaved(saved)).ok, state()]).toEqual([true, DESIRED]);
  });

  test("tells what it means for the people of today", async () => {
    const { portal, plan, applySaved } = await scene({}, { "managers/Region": "EMEA" });
    const saved = await plan();
    portal.change((data) => Object.assign(data.members[0], { user: USERS.bob }));
    const [{ effects }] = (await applySaved(saved)).plan.people.dimensions;
    expect(effects).toMatchObject([{ effect: "gain", people: ["bob"] }]);
  });

  test("is stale once a value whose rows it deletes is back", async () => {
    const { portal, plan, applySaved } = await scene({ "bob/Product": "Pens Ink" }, { "bob/Product": "Pens" });
    portal.change(remove("Ink"));
    const saved = await plan();
    portal.change((data) => data.values.push({ id: 402, dimension: 4, name: "Ink" }));
    await expect(applySaved(saved)).rejects.toMatchObject({ message: expect.stringContaining("is back as Ink") });
  });

  test("a rename while the question waits stops the run too", async () => {
    const { portal, apply } = await scene(LIVE, DESIRED);
    const confirm = () => portal.change(rename("managers", "old")) ?? true;
    await expect(apply({ confirm })).rejects.toMatchObject({ code: "stale-plan" });
  });
});

describe("a plan whose work has been undone", () => {
  const GRANTED = { "ann/Region": "all" };

  test.each([
    ["a later run", (stage) => stage.apply()],
    ["a rollback", (stage) => stage.rollback()],
    ["someone else", (stage) => stage.tamper({})],
  ])("by %s is refused, and the same plan made anew is not", async (_, revoke) => {
    const stage = await scene({}, GRANTED);
    const saved = await stage.plan();
    await stage.applySaved(saved);
    stage.declare({});
    await revoke(stage);
    const refusal = {
      code: "stale-plan",
      message: expect.stringContaining("user ann on Region has been made and undone"),
    };
    await expect(stage.applySaved(saved)).rejects.toMatchObject(refusal);
    expect(stage.state()).toEqual({});

    stage.declare(GRANTED);
    const fresh = await stage.plan();
    expect([fresh, (await stage.applySaved(fresh)).ok]).toEqual([saved, true]);
  });

  test("is refused by the journals in .dimsync, also as a copy or without its time", async () => {
    const { run, plan, folder, declare, state } = await scene({}, GRANTED);
    writeFileSync(join(folder, "untimed.json"), JSON.stringify(await plan()));
    await run(["plan", "--out", "plan.json"]);
    await run(["apply", "--plan", "plan.json"]);
    declare({});
    await run(["apply", "--yes"]);
    copyFileSync(join(folder, "plan.json"), join(folder, "copy.json"));
    for (const file of ["copy.json", "untimed.json"]) expect((await run(["apply", "--plan", file])).code).toBe(3);
    expect(state()).toEqual({});
  });

  test("is not one whose write the portal dropped", async () => {
    const { portal, plan, applySaved, state } = await scene({}, GRANTED);
    const saved = await plan();
    portal.inject({ kind: "ignore", method: "POST" });
    expect([(await applySaved(saved)).ok, (await applySaved(saved)).ok, state()]).toEqual([false, true, GRANTED]);
  });
});

describe("the portal key", () => {
  const manifest = (portal) => JSON.stringify({ ...JSON.parse(manifestOf({ name: "Region", grants: [] })), portal });

  test.each(["plan", "drift", "apply"])("refuses %s on another portal", async (command) => {
    const stage = await scene({ "ann/Region": "all" }, manifest("staging.example.com"));
    const message = `This manifest is for staging.example.com, and this run is for ${new URL(stage.portal.url).host}`;
    await expect(stage[command]()).rejects.toMatchObject({ code: "other-portal", refused: true, message });
    await expect(stage[command]({ expiredOnly: command === "apply" })).rejects.toMatchObject({ code: "other-portal" });
    stage.declare(manifest(["staging.example.com", new URL(stage.portal.url).host]));
    await expect(stage[command]()).resolves.toMatchObject({ version: 1 });
  });
});
