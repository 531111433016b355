import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { tidy } from "../../src/workflows/edit/tidy.js";
import { openSandbox } from "../support/portal.js";
import { randomWorlds } from "../support/random-world.js";
import { DIMENSIONS, GROUPS, grantsOn, notation, parsed, USERS, VALUES, worldWith } from "../support/world.js";
import { moving } from "./moving-portal.js";

/** The names that can be mistaken for each other, with their ids. */
const FAMILIES = [GROUPS, USERS, ...Object.values(VALUES)];
const HOLDERS = [
  ...Object.values(GROUPS).map((id) => ["group", id]),
  ...Object.values(USERS).map((id) => ["user", id]),
];

const pairs = fc.array(fc.tuple(fc.nat(999), fc.nat(999), fc.nat(999)), { maxLength: 3 });

/** Swaps names, or gives new ones. Returns whose name each name of the manifests is now, in the first names. */
function rename(here, changes) {
  const bearers = new Map(FAMILIES.flatMap(Object.keys).map((name) => [name, name]));
  for (const [family, first, second] of changes) {
    const names = Object.keys(FAMILIES[family % FAMILIES.length]).filter((name) => bearers.has(name));
    const [a, b] = [names[first % names.length], names[second % names.length]];
    here.rename(a, `was ${bearers.get(a)}`);
    const owner = bearers.get(a);
    bearers.delete(a);
    if (a === b) continue;
    here.rename(b, a);
    here.rename(`was ${owner}`, b);
    bearers.set(a, bearers.get(b)).set(b, owner);
  }
  return bearers;
}

/** Points lines at other ids of their kind, or at one that never was. */
function edit(file, changes) {
  const lines = readFileSync(file, "utf8").split("\n");
  const named = lines.flatMap((line, index) => (line.includes(" = ") ? index : []));
  for (const [which, to] of changes) {
    const at = named[which % named.length];
    const name = /"(.*)"/.exec(lines[at])[1];
    const ids = [...Object.values([DIMENSIONS, ...FAMILIES].find((family) => name in family)), 9999];
    lines[at] = lines[at].replace(/\d+$/, ids[to % ids.length]);
  }
  writeFileSync(file, lines.join("\n"));
}

/** What the manifests give by the portal's present names. */
function byPresentNames(desired, bearers) {
  const entries = Object.entries(desired).map(([key, text]) => parsed(key, text));
  return Object.fromEntries(
    entries
      .filter(({ name }) => bearers.has(name))
      .map(({ name, dimension, scope, values, edit }) => {
        const present = values.flatMap((value) => bearers.get(value) ?? []);
        return [`${bearers.get(name)}/${dimension}`, notation(scope, present, edit)];
      }),
  );
}

function rightsOn(portal) {
  const edits = portal.snapshot().mappings.filter((mapping) => mapping.edit);
  return [
    ...HOLDERS.flatMap(([kind, id]) => Array.from(portal.sees(kind, id), (value) => `${id} sees ${value}`)),
    ...edits.map(({ holder, dimension }) => `${holder} edits ${dimension}`),
  ];
}

test("no lock, however edited, gives access that the manifests and the present names do not", async () => {
  const runs = 25;
  let withholding = 0;
  const check = async ({ live, desired, parents, members, switches }, renames, edits) => {
    const sandbox = { switches: { ...switches, userManagement: true, cascade: "none" } };
    const here = await moving(live, desired, { parents, members, ...sandbox });
    await here.lock();
    const present = byPresentNames(desired, rename(here, renames));
    edit(here.lockFile, edits);
    const wanted = await openSandbox({ data: worldWith(present, { parents, members }), ...sandbox });
    const allowed = new Set([...rightsOn(here.portal), ...rightsOn(wanted)]);

    const result = await here.apply({ skipMissing: true }).catch((error) => {
      // An edited lock can make two grants contradict each other, and then nothing is written.
      if (edits.length === 0 || !["scope-conflict", "no-parent"].includes(error.code)) throw error;
    });
    if (result?.plan.withheld.length > 0 && result.calls.length > 0) withholding++;
    expect(rightsOn(here.portal).filter((right) => !allowed.has(right))).toEqual([]);
    await Promise.all([wanted.close(), here.portal.close()]);
  };
  await fc.assert(fc.asyncProperty(randomWorlds, pairs, pairs, check), { seed: 13, numRuns: runs, endOnFailure: true });
  expect(withholding).toBeGreaterThan(runs / 3);
}, 60_000);

const HIERARCHY = [
  { dimension: "Country", parent: "Region", values: { EMEA: ["France"], APAC: ["Japan"] } },
  { dimension: "City", parent: "Country", values: { France: ["Paris"], Japan: ["Tokyo"], Brazil: ["Rio"] } },
];

const cityLists = fc.subarray(["Paris", "Rio", { match: "*o" }, { under: "EMEA" }, { under: "Japan" }], {
  maxLength: 2,
});
const cityGrants = fc.record({
  users: fc.subarray(["ann", "bob"], { minLength: 1 }),
  values: cityLists.filter((values) => values.length > 0),
  except: cityLists.map((values) => (values.length > 0 ? values : undefined)),
});
const patternWorlds = fc.record({
  grants: fc.array(cityGrants, { minLength: 1, maxLength: 2 }),
  manage: fc.constantFrom("all", "listed"),
  held: fc.array(fc.constantFrom("none", "all", "inherited", "Paris", "Tokyo Rio"), { minLength: 3, maxLength: 3 }),
  region: fc.constantFrom("none", "EMEA", "all"),
});

test("nor does it by way of patterns, the hierarchy or a tidy", async () => {
  let applied = 0;
  const check = async ({ grants, manage, held, region }, edits) => {
    const live = Object.fromEntries(["ann", "bob", "cy"].map((name, at) => [`${name}/City`, held[at]]));
    const dimensions = [
      { name: "City", manage, grants },
      { name: "Region", grants: grantsOn("Region", { "managers/Region": region }) },
    ];
    const scene = [
      { ...live, "ann/Country": "inherited" },
      JSON.stringify({ version: 1, hierarchy: HIERARCHY, dimensions }, null, 2),
    ];
    const [here, unlocked] = [await moving(...scene), await moving(...scene)];
    await unlocked.apply();
    const allowed = new Set([...rightsOn(here.portal), ...rightsOn(unlocked.portal)]);
    await here.lock();
    edit(here.lockFile, edits);
    const { connection, paths } = here.options;
    for (const step of [here.apply, () => tidy({ connection, paths }), here.apply]) {
      await step().then(
        () => applied++,
        (error) => expect(error.code).not.toBeOneOf([undefined, "internal"]),
      );
      expect(rightsOn(here.portal).filter((right) => !allowed.has(right))).toEqual([]);
    }
  };
  const runs = 10;
  await fc.assert(fc.asyncProperty(patternWorlds, pairs, check), { seed: 15, numRuns: runs, endOnFailure: true });
  expect(applied).toBeGreaterThan(runs * 2);
}, 60_000);
