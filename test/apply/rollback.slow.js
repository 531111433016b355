// Rollback on a portal that has moved since the run.
import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { giveAway, remove, rename } from "../support/portal-events.js";
import { scene } from "../support/scene.js";

/** Makes a journal look as the first release wrote it. */
function withoutNewFields(journal) {
  const records = readFileSync(journal, "utf8").trimEnd().split("\n").map(JSON.parse);
  writeFileSync(journal, records.map(({ accessBefore, dropped, ...old }) => `${JSON.stringify(old)}\n`).join(""));
}

describe.each(["shown", "hidden"])("with the parents of values %s", (valueParent) => {
  const INHERITING = { "managers/Region": "EMEA", "managers/Country": "inherited" };
  const FRANCE = { "managers/Region": "EMEA", "managers/Country": "France" };
  const CHAIN = { "managers/Region": "EMEA APAC" };

  test.each([
    ["a parent that was widened", INHERITING, FRANCE, { "managers/Region": "all" }, true],
    ["a parent that gained a value", INHERITING, FRANCE, { "managers/Region": "EMEA APAC" }, true],
    ["a child that began to inherit", CHAIN, { "managers/Region": "EMEA" }, { "managers/Country": "inherited" }, true],
    ["a member who began to inherit", CHAIN, { "managers/Region": "EMEA" }, { "ann/Country": "inherited" }, true],
    ["a parent that was narrowed", INHERITING, FRANCE, { "managers/Region": "empty" }, false],
    ["another group's parent", INHERITING, FRANCE, { "sales/Region": "all" }, false],
    ["an unrelated dimension", INHERITING, FRANCE, { "managers/Product": "all" }, false],
    ["a member who has it by now", CHAIN, {}, { "ann/Country": "all" }, false],
  ])("a rollback after %s", async (_, before, after, since, refused) => {
    const { apply, tamper, rollback, state } = await scene(before, after, { switches: { valueParent } });
    await apply();
    await tamper({ ...after, ...since });
    const result = await rollback().catch((error) => error);
    expect(result).toMatchObject(refused ? { code: "rollback-widens", refused } : { ok: true });
    expect(state()).toEqual({ ...(refused ? after : before), ...since });
  });

  test.each([
    ["a narrowed run", { dimensions: ["Country"] }, () => {}],
    ["an older journal", {}, withoutNewFields],
  ])("%s is judged too", async (_, options, edit) => {
    const { apply, tamper, rollback, journal } = await scene(INHERITING, FRANCE, { switches: { valueParent } });
    await apply(options);
    edit(journal);
    await tamper({ ...FRANCE, "managers/Region": "all" });
    await expect(rollback()).rejects.toMatchObject({ code: "rollback-widens" });
    await tamper(FRANCE);
    expect((await rollback()).ok).toBe(true);
  });
});

test.each(["all", "EMEA APAC", "EMEA edit"])(
  "%s does not go to someone who has joined the group since",
  async (had) => {
    const { portal, apply, rollback } = await scene({ "managers/Region": had }, { "managers/Region": "EMEA" });
    await apply();
    const confirm = () => portal.change((data) => void data.members.push({ group: 11, user: 22 })) ?? true;
    const refusal = { code: "rollback-widens", message: expect.stringContaining("bob") };
    await expect(rollback({ confirm })).rejects.toMatchObject(refusal);
    await expect(rollback()).rejects.toMatchObject(refusal);
  },
);

test("where membership is hidden, anyone may be a member", async () => {
  const switches = { membership: "refused" };
  const { apply, tamper, rollback } = await scene({ "sales/Region": "all" }, {}, { switches });
  await apply();
  await tamper({ "bob/Country": "inherited" });
  await expect(rollback()).rejects.toMatchObject({ code: "rollback-widens" });
  await tamper({ "bob/Country": "France" });
  expect((await rollback()).ok).toBe(true);
});

describe("after a write that the portal accepted and dropped", () => {
  const BEFORE = { "managers/Region": "EMEA LATAM", "bob/Product": "Ink edit" };
  const AFTER = { "managers/Region": "EMEA APAC", "cy/Product": "Pens edit" };
  const calls = [0, 1, 2, 3, 4, 5];

  test.each(calls)("it undoes the rest (call %i)", async (skip) => {
    const { portal, apply, rollback, journal, state } = await scene(BEFORE, AFTER);
    portal.inject({ kind: "ignore", method: "WRITE", skip });
    await apply({ concurrency: 1 });
    if (skip % 2) withoutNewFields(journal);
    expect([(await rollback()).ok, state()]).toEqual([true, BEFORE]);
  });

  test("also where another call failed", async () => {
    const { portal, apply, rollback, state } = await scene(BEFORE, AFTER);
    portal.inject({ kind: "ignore", body: { dimension_value: 102 } });
    portal.inject({ kind: "status", status: 400, body: { dimension_value: 401 } });
    await apply();
    expect([(await rollback()).ok, state()]).toEqual([true, BEFORE]);
  });

  test("it still notices a later change to what did land", async () => {
    const { portal, apply, rollback, tamper, state } = await scene(BEFORE, AFTER);
    portal.inject({ kind: "ignore", body: { dimension_value: 102 } });
    await apply();
    await tamper({ ...state(), "cy/Product": "empty edit" });
    await expect(rollback()).rejects.toMatchObject({ code: "changed-since" });
  });
});

describe("a rollback that fell short", () => {
  const BEFORE = { "sales/Region": "EMEA APAC LATAM" };

  test.each([
    ["by a second one", ({ rollback }) => rollback()],
    ["by hand", ({ tamper, rollback }) => tamper(BEFORE).then(() => rollback())],
    ["not at all", () => {}],
  ])("and was finished %s overwrites no later change", async (_, finish) => {
    const stage = await scene(BEFORE, {});
    await stage.apply();
    stage.portal.inject({ kind: "ignore", body: { dimension_value: 103 } });
    expect((await stage.rollback()).ok).toBe(false);
    await finish(stage);
    const later = { "sales/Region": stage.state()["sales/Region"].replace(/ \w+$/, "") };
    await stage.tamper(later);
    await expect(stage.rollback()).rejects.toMatchObject({ code: "changed-since" });
    expect(stage.state()).toEqual(later);
  });

  test("or that was itself rolled back can be made again", async () => {
    const { apply, rollback, journal, state } = await scene(BEFORE, {});
    await apply();
    await rollback();
    await rollback({ run: JSON.parse(readFileSync(journal, "utf8").trimEnd().split("\n").at(-1)).run });
    expect([state(), (await rollback()).ok, state()]).toEqual([{}, true, BEFORE]);
  });
});

describe.each(["stay", "go"])("where the rows of what is deleted %s", (rows) => {
  const BEFORE = { "sales/Region": "EMEA APAC", "bob/Region": "LATAM", "cy/Product": "all" };

  test.each([
    ["APAC", { "sales/Region": "EMEA" }, "The group sales on Region does not get back what has been deleted: APAC"],
    ["LATAM", { "bob/Region": undefined }, "The user bob on Region does not get back what has been deleted: LATAM"],
    ["bob", { "bob/Region": undefined }, "The user bob has been deleted, so its access to Region is not put back"],
  ])("it restores all but %s, which is back under another id, and says so", async (name, lacking, message) => {
    const { portal, apply, rollback, state } = await scene(BEFORE, { "sales/Region": "EMEA" });
    await apply();
    portal.change(giveAway(name, remove(name, { rows })));
    expect(await rollback()).toMatchObject({ ok: true, plan: { warnings: [{ code: "not-restored", message }] } });
    expect(state()).toEqual({ ...BEFORE, ...lacking });
  });

  test("a deleted value or dimension is nobody's change", async () => {
    const { portal, apply, rollback, state } = await scene(BEFORE, {
      "sales/Region": "EMEA LATAM",
      "cy/Product": "Ink",
    });
    await apply();
    portal.change(remove("LATAM", { rows }));
    portal.change(remove("Product", { rows: "go" }));
    expect([(await rollback()).ok, state()]).toEqual([true, { "sales/Region": "EMEA APAC" }]);
  });
});

test("it goes by today's names, and counts a holder that was renamed into ignore", async () => {
  const manifest = manifestOf({
    name: "Region",
    ignore: { users: "svc*" },
    grants: [{ users: ["ann", "bob"], scope: "all" }],
  });
  const { portal, apply, rollback } = await scene({}, manifest);
  await apply();
  portal.change(rename("bob", "svc-bob"));
  await expect(rollback({ maxRevoke: "50%" })).rejects.toMatchObject({
    message: expect.stringMatching(/^2 of 2 holders \(100%\)/),
  });
  expect((await rollback()).plan.changes.map(({ holder }) => holder.name)).toEqual(["ann", "svc-bob"]);
});
