import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { randomWorlds } from "../support/random-world.js";
import { scene } from "../support/scene.js";
import { DIMENSIONS, GROUPS, grantsOn, USERS } from "../support/world.js";

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
const ended = (grants, days = 1) => grants.map((grant) => ({ ...grant, expires: daysAgo(days) }));

function declaring(expired, active) {
  const grants = (name) => [...ended(grantsOn(name, expired)), ...grantsOn(name, active)];
  return manifestOf(...Object.keys(DIMENSIONS).map((name) => ({ name, grants: grants(name) })));
}

test.each([
  ["France", "France", "none", undefined],
  ["France Japan", "France", "none", "Japan"],
  ["France Japan", "France Japan", "Japan Brazil", "Japan"],
  ["France", "France", "all", "France"],
  ["France edit", "France edit", "France", "France"],
  ["France edit", "France", "none", "empty edit"],
  ["all", "all", "France", "France"],
  ["all", "all", "inherited", "inherited"],
  ["all edit", "all edit", "none", undefined],
  ["all edit", "all edit", "all", "all"],
  ["all", "France", "none", "all"],
  ["Japan", "all", "none", "Japan"],
  ["inherited", "inherited", "none", undefined],
  ["inherited", "inherited", "France Japan", "France"],
  ["none France", "France", "Japan", "none France"],
])("live %s, expired %s, still granted %s: %s is left", async (live, expired, active, left) => {
  const others = { "ann/Region": "EMEA", "bob/Country": "all" };
  const manifest = declaring({ "ann/Country": expired }, { "ann/Country": active, "cy/Country": "all" });
  const switches = { valueParent: "shown" };
  const { apply, state } = await scene({ ...others, "ann/Country": live }, manifest, { switches });
  expect((await apply({ expiredOnly: true })).ok).toBe(true);
  expect(state()).toEqual({ ...others, "ann/Country": left });
});

test("it never gives anyone a value, and a second run has nothing to do", async () => {
  const everyone = [
    ...Object.values(GROUPS).map((id) => ["group", id]),
    ...Object.values(USERS).map((id) => ["user", id]),
  ];
  const ending = fc.asyncProperty(randomWorlds, async ({ live, desired, parents, members, switches }) => {
    const { portal, apply } = await scene(live, declaring(live, desired), { parents, members, switches });
    const before = everyone.map((who) => portal.sees(...who));
    const gains = [];
    portal.onWrite(() => {
      gains.push(...everyone.flatMap((who, at) => [...portal.sees(...who)].filter((id) => !before[at].has(id))));
    });
    expect([(await apply({ expiredOnly: true })).ok, gains]).toEqual([true, []]);
    expect((await apply({ expiredOnly: true })).calls).toEqual([]);
    await portal.close();
  });
  await fc.assert(ending, { seed: 1, numRuns: 15 });
});

test("an unknown email that is granted the same does not keep an expired grant alive", async () => {
  const grants = [
    ...ended([{ users: "ann", values: "EMEA" }]),
    { users: { email: "left@example.com" }, values: "EMEA" },
  ];
  const { apply, state } = await scene({ "ann/Region": "EMEA" }, manifestOf({ name: "Region", grants }));
  await apply({ expiredOnly: true });
  expect(state()).toEqual({});
});

test("unknown names and broken rules do not stop it", async () => {
  const grants = [
    ...ended([{ users: ["ann", "left"], values: ["EMEA", "Atlantis"] }]),
    { groups: "gone", scope: "all" },
  ];
  const rules = [{ name: "Nobody", people: { groups: ["gone"] }, never: { dimension: "Region" } }];
  const dimensions = [
    { name: "Region", grants },
    { name: "Planet", grants: [] },
  ];
  const { apply, state } = await scene({ "ann/Region": "EMEA" }, JSON.stringify({ version: 1, dimensions, rules }));
  await expect(apply({ skipMissing: true })).rejects.toMatchObject({ refused: false });
  expect([(await apply({ expiredOnly: true })).ok, state()]).toEqual([true, {}]);
});

test("a file that cannot be read holds back the dimensions that it may concern, with exit 1", async () => {
  const live = { "ann/Region": "all", "ann/Product": "all" };
  const { run, apply, folder, state } = await scene(live, declaring(live, {}));
  writeFileSync(join(folder, "access/renewals.yaml"), "<<<<<<< HEAD\n");
  await expect(apply({ expiredOnly: true })).rejects.toMatchObject({ refused: false });
  expect(state()).toEqual(live);

  writeFileSync(join(folder, "access/renewals.yaml"), "version: 1\ndimensions:\n  - name: Product\n    grants: [\n");
  const { code, stdout, stderr } = await run(["apply", "--yes", "--expired-only"]);
  expect([code, state()]).toEqual([1, { "ann/Product": "all" }]);
  expect(stdout).toContain("Applied 1 call.");
  expect(stderr).toMatch(/renewals.yaml.* error .*expiry-held-back: No grant was ended on Product\n/s);
});

test("grants that contradict each other hold back their own dimension alone", async () => {
  const live = { "ann/Region": "all", "ann/Country": "all" };
  const dimensions = [
    { name: "Region", grants: ended(grantsOn("Region", live)) },
    { name: "Country", ignore: { users: "ann" }, grants: ended(grantsOn("Country", live)) },
  ];
  const { apply, state } = await scene(live, manifestOf(...dimensions));
  const errors = [{ code: "ignored-holder" }, { message: "No grant was ended on Country" }];
  expect(await apply({ expiredOnly: true })).toMatchObject({ ok: false, errors });
  expect(state()).toEqual({ "ann/Country": "all" });
});

test.each([
  [89, "all", false],
  [91, "all", true],
  [900, "listed", false],
])("an expiry of %i days ago under manage: %s trips the guard: %s", async (days, manage, refused) => {
  const live = { "ann/City": "Rio", "bob/City": "Rio", "cy/City": "Rio" };
  const manifest = manifestOf({ name: "City", manage, grants: ended(grantsOn("City", live), days) });
  const { portal, plan, apply, applySaved } = await scene(live, manifest);
  const saved = await plan({ maxRevoke: undefined });
  expect(saved.refusals.map(({ hint }) => hint)).toEqual(refused ? [expect.stringContaining("over 90 days ago")] : []);
  const results = [await apply({ expiredOnly: true, maxRevoke: undefined }).catch((error) => error)];
  results.push(await applySaved({ ...saved, refusals: [] }).catch((error) => error));
  expect(results).toMatchObject(Array(2).fill(refused ? { code: "mass-revocation" } : { ok: true }));
  expect(writesTo(portal).length === 0).toBe(refused);
});
