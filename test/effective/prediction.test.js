import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { startPortal } from "../../src/sandbox/start-portal.js";
import { apply } from "../../src/workflows/apply.js";
import { plan } from "../../src/workflows/plan.js";
import { folderWith } from "../support/folder.js";
import { DIMENSIONS, randomPortal, VALUES } from "./random-portal.js";

test("the gains and losses that a plan predicts are what apply does to the portal's computed access", async () => {
  const folder = folderWith();
  const file = join(folder, "access.yaml");
  let exactChanges = 0;

  const property = fc.asyncProperty(randomPortal, async ({ data, manifest, switches }) => {
    writeFileSync(file, manifest);
    const portal = await startPortal({ data, switches });
    try {
      const connection = { url: portal.url, token: portal.token };
      const sight = () => data.users.map(({ id }) => portal.sees("user", id));
      const before = sight();
      const planned = await plan({ connection, paths: [file], maxRevoke: "100%" });
      expect((await apply({ connection, plan: planned, journal: join(folder, "journal") })).ok).toBe(true);
      const after = sight();
      for (const [at, { username }] of data.users.entries()) {
        for (const { id } of DIMENSIONS) exactChanges += check(planned.people, username, id, before[at], after[at]);
      }
    } finally {
      await portal.close();
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  expect(exactChanges).toBeGreaterThan(100);
});

/** Returns how many changes were predicted with no reservation. */
function check(people, name, dimension, before, after) {
  const values = VALUES.filter((value) => value.dimension === dimension).map(({ id }) => id);
  const listed = people.dimensions.find((each) => each.dimension.id === dimension)?.effects ?? [];
  const effects = listed.filter((effect) => effect.people.includes(name));
  const said = (kind, unsure) =>
    values.filter((id) =>
      effects.some((one) => one.effect === kind && one.unlessInherited === unsure && covers(one, id)),
    );
  const flowsDown = people.dimensions
    .flatMap(({ knockOn }) => knockOn)
    .some((knockOn) => knockOn.dimension.id === dimension && knockOn.people.includes(name));

  expect(said("keep", false).filter((id) => !before.has(id) || !after.has(id))).toEqual([]);
  let exact = 0;
  for (const [kind, from, to] of [
    ["gain", before, after],
    ["lose", after, before],
  ]) {
    const real = values.filter((id) => !from.has(id) && to.has(id));
    const [sure, unsure] = [said(kind, false), said(kind, true)];
    expect(real).toEqual(expect.arrayContaining(sure));
    expect(unsure.filter((id) => !to.has(id))).toEqual([]);
    // Only where the plan says that inherited values move may something happen that it does not name.
    if (flowsDown || effects.some(({ effect, what }) => what === "inherited" && effect === kind)) continue;
    expect(real.filter((id) => !unsure.includes(id))).toEqual(sure);
    exact += sure.length;
  }
  return exact;
}

function covers({ what, values }, id) {
  const named = values.some((value) => value.id === id);
  return what === "all" ? !named : named;
}
