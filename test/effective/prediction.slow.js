import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { apply } from "../../src/workflows/apply/apply.js";
import { plan } from "../../src/workflows/apply/plan.js";
import { folderWith } from "../support/folder.js";
import { DIMENSIONS, RUNS, randomPortal, VALUES, withPortal } from "./random-portal.js";

const hierarchyOf = (values) =>
  DIMENSIONS.filter(({ parent }) => parent).map(({ id, parent }) => {
    const names = (dimension) => values.filter((value) => value.dimension === dimension);
    const children = (above) => names(id).flatMap((value) => (value.parent === above.id ? value.name : []));
    return {
      dimension: DIMENSIONS[id - 1].name,
      parent: DIMENSIONS[parent - 1].name,
      values: Object.fromEntries(
        names(parent)
          .map((above) => [above.name, children(above)])
          .filter(([, some]) => some[0]),
      ),
    };
  });

/** Plans and applies on random portals, and holds each plan's people against what the sandbox then shows. */
async function predictions({ switches, declared }, judge) {
  const folder = folderWith();
  if (declared) writeFileSync(join(folder, "hierarchy.yaml"), JSON.stringify({ version: 1, hierarchy: declared }));
  const total = { exact: 0, hedged: 0 };
  const property = fc.asyncProperty(randomPortal, (world) =>
    withPortal(world, switches, async (portal, connection) => {
      writeFileSync(join(folder, "access.yaml"), world.manifest);
      const sight = () => world.data.users.map(({ id }) => portal.sees("user", id));
      const before = sight();
      const planned = await plan({ connection, paths: [folder], maxRevoke: "100%" });
      expect(planned.warnings.map(({ code }) => code)).not.toContain("hierarchy-contradicted");
      expect((await apply({ connection, plan: planned, journal: join(folder, ".journal") })).ok).toBe(true);
      const after = sight();
      for (const [at, user] of world.data.users.entries()) {
        for (const { id } of DIMENSIONS) {
          const { exact, hedged } = check(planned.people, user.username, id, before[at], after[at]);
          total.exact += exact;
          total.hedged += hedged ? 1 : 0;
          if (hedged) judge(world, user.id, id, planned);
        }
      }
    }),
  );
  await fc.assert(property, RUNS(25));
  return total;
}

/** The mappings that reach a person before or after a plan, and that inherit. */
function inheriting({ data }, user, dimension, { changes }) {
  const planned = changes.map((one) => ({
    ...one.after,
    ...one.holder,
    holder: one.holder.id,
    dimension: one.dimension.id,
  }));
  const reaches = ({ kind, holder }) =>
    kind === "user" ? holder === user : data.members.some((one) => one.user === user && one.group === holder);
  return [...data.mappings, ...planned].filter(
    (one) => one.scope === "inherited" && one.dimension === dimension && reaches(one),
  );
}

test.each([
  ["the portal's ids", { switches: { valueParent: "shown" } }],
  ["a manifest", { switches: { valueParent: "hidden" }, declared: hierarchyOf(VALUES) }],
])("with the hierarchy known from %s, every gain and loss is named and no line is false", async (_, setting) => {
  // All that can stay in doubt is how groups inherit, where nobody's access shows it before the plan.
  const { exact, hedged } = await predictions(setting, (world, user, dimension, planned) => {
    const through = DIMENSIONS.filter(({ id }) => id <= dimension).flatMap(({ id }) =>
      inheriting(world, user, id, planned),
    );
    expect(through.map(({ kind }) => kind)).toContain("group");
  });
  expect(exact).toBeGreaterThan(100);
  expect(hedged).toBeLessThan(exact / 20);
});

test("with it unknown, no plain line is false, every change is mentioned, and only inheritance is in doubt", async () => {
  const { exact, hedged } = await predictions(
    { switches: { valueParent: "hidden" } },
    (world, user, dimension, planned) => {
      expect(inheriting(world, user, dimension, planned)).not.toEqual([]);
    },
  );
  expect(Math.min(exact, hedged)).toBeGreaterThan(20);
});

/** `exact` counts the changes that were named with no reservation. */
function check(people, name, dimension, before, after) {
  const values = VALUES.filter((value) => value.dimension === dimension).map(({ id }) => id);
  const listed = people.dimensions.find((each) => each.dimension.id === dimension)?.effects ?? [];
  const effects = listed.filter((effect) => effect.people.includes(name));
  const plain = effects.filter(({ what }) => what !== "inherited");
  const said = (kind, unsure) =>
    values.filter((id) =>
      plain.some((one) => one.effect === kind && one.unlessInherited === unsure && covers(one, id)),
    );
  const knockOns = people.dimensions
    .flatMap(({ knockOn }) => knockOn)
    .filter((knockOn) => knockOn.dimension.id === dimension && knockOn.people.includes(name));

  expect(said("keep", false).filter((id) => !before.has(id) || !after.has(id))).toEqual([]);
  let [exact, hedged] = [0, false];
  for (const [kind, from, to] of [
    ["gain", before, after],
    ["lose", after, before],
  ]) {
    const real = values.filter((id) => !from.has(id) && to.has(id));
    const [sure, unsure] = [said(kind, false), said(kind, true)];
    const doubts = [...knockOns, ...effects.filter(({ effect, what }) => what === "inherited" && effect === kind)];
    const inDoubt = (id) => doubts.some((one) => !one.values?.length || one.values.some((value) => value.id === id));
    expect(real).toEqual(expect.arrayContaining(sure));
    expect(unsure.filter((id) => !to.has(id))).toEqual([]);
    expect(real.filter((id) => !sure.includes(id) && !unsure.includes(id) && !inDoubt(id))).toEqual([]);
    exact += sure.length;
    hedged ||= doubts.length + unsure.length > 0;
  }
  return { exact, hedged };
}

function covers({ what, values }, id) {
  const named = values.some((value) => value.id === id);
  return what === "all" ? !named : named;
}
