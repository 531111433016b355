import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { apply, drift, plan } from "../../src/index.js";
import { DIMENSIONS, RUNS, randomPortal, VALUES, withPortal } from "../effective/random-portal.js";
import { folderWith } from "../support/folder.js";

const valuesOn = (dimension) => VALUES.filter((value) => value.dimension === dimension.id);
const isUnder = (value, top) =>
  value !== undefined &&
  (value === top ||
    isUnder(
      VALUES.find(({ id }) => id === value.parent),
      top,
    ));

const target = fc.constantFrom(...DIMENSIONS).chain((dimension) =>
  fc.record({
    dimension: fc.constant(dimension),
    values: fc.subarray(valuesOn(dimension), { minLength: 1, maxLength: 2 }),
  }),
);
const group = fc.option(fc.constantFrom(1, 2, 3), { nil: undefined, freq: 2 });
const rule = fc.record({
  kind: fc.constantFrom("never", "always", "apart"),
  targets: fc.tuple(target, target),
  people: group,
  except: group,
  admins: fc.boolean(),
  waived: fc.option(fc.constantFrom(2, 3, 4), { nil: undefined, freq: 2 }),
});

function written({ kind, targets, people, except, admins, waived }, at, level) {
  const [one, other] = targets.map(({ dimension, values }) => ({
    dimension: dimension.name,
    values: values.map(({ name }) => name),
  }));
  return {
    name: `rule${at}`,
    level,
    [kind]: kind === "apart" ? [one, other] : one,
    ...(people && { people: { groups: [{ id: people }] } }),
    ...((except || admins) && { except: { ...(except && { groups: [{ id: except }] }), ...(admins && { admins }) } }),
    ...(waived && { waivers: [{ users: [{ id: waived }], reason: "Handover", expires: "2999-01-01" }] }),
  };
}

/** "rule0 user1 City2" for each value that someone must not see and sees, or must see and does not. */
function bruteForce(rules, { users, members }, portal) {
  const found = new Set();
  for (const [at, { kind, targets, people, except, admins, waived }] of rules.entries()) {
    for (const user of users) {
      const isIn = (id) => members.some((one) => one.user === user.id && one.group === id);
      const exempt = user.type === "administrator" || isIn(9);
      if ((people && !isIn(people)) || isIn(except) || (admins && exempt) || waived === user.id) continue;
      if (kind === "always" && user.enabled === false) continue;
      const sees = portal.sees("user", user.id);
      const [one, other] = targets.map(({ values }) =>
        VALUES.filter((value) => sees.has(value.id) && values.some((top) => isUnder(value, top))),
      );
      const lacking = targets[0].values.filter(({ id }) => !sees.has(id));
      const broken = { never: one, always: lacking, apart: one[0] && other[0] ? [...one, ...other] : [] }[kind];
      for (const value of broken) found.add(`rule${at} ${user.username} ${value.name}`);
    }
  }
  return found;
}

const told = (violations) =>
  new Set(violations.flatMap(({ rule, user, values }) => values.map(({ name }) => `${rule} ${user.name} ${name}`)));
const without = (set, other) => new Set([...set].filter((item) => !other.has(item)));

/** One of the board, since the portal is never asked how a disabled user inherits. */
function withOneDisabled({ data, ...rest }) {
  return { ...rest, data: { ...data, users: data.users.map((user) => ({ ...user, enabled: user.id !== 6 })) } };
}

/** Judges a random plan by random rules, applies it with the rules as warnings, and hands over what is true. */
async function judged(switches, runs, check) {
  const folder = folderWith();
  const property = fc.asyncProperty(randomPortal, fc.array(rule, { minLength: 1, maxLength: 3 }), (world, rules) =>
    withPortal(withOneDisabled(world), switches, async (portal, connection) => {
      const data = portal.snapshot();
      const options = { connection, paths: [folder], maxRevoke: "100%", journal: join(folder, ".journal") };
      const write = (level) =>
        writeFileSync(
          join(folder, "rules.yaml"),
          JSON.stringify({ version: 1, rules: rules.map((one, at) => written(one, at, level)) }),
        );
      writeFileSync(join(folder, "access.yaml"), world.manifest);
      write("error");
      const before = bruteForce(rules, data, portal);
      const [planned, today] = [await plan(options), await drift(options)];
      write("warn");
      expect((await apply(options)).ok).toBe(true);
      check({ planned, today, later: await drift(options), before, after: bruteForce(rules, data, portal) });
    }),
  );
  await fc.assert(property, RUNS(runs));
}

test("with the hierarchy known, the violations are those that brute force finds, before and after the apply", async () => {
  const seen = { fresh: 0, decided: 0 };
  await judged({ valueParent: "shown" }, 20, ({ planned, today, later, before, after }) => {
    expect(told(today.violations.filter((one) => !one.new))).toEqual(before);
    expect(told(later.violations)).toEqual(after);
    const fresh = without(after, before);
    expect(planned.refusals.length > 0 || fresh.size === 0).toBe(true);
    // Where nobody's access shows how groups inherit, the plan may not know.
    if (
      planned.people.dimensions.some(
        ({ knockOn, effects }) => knockOn[0] || effects.some((one) => one.unlessInherited || one.what === "inherited"),
      )
    )
      return;
    expect(told(planned.violations)).toEqual(after);
    expect(told(planned.violations.filter((one) => one.new))).toEqual(fresh);
    expect(told(planned.fixedViolations)).toEqual(without(before, after));
    expect(planned.refusals.map(({ code }) => code)).toEqual(planned.refusals.map(() => "rule-broken"));
    expect(planned.refusals.length > 0).toBe(fresh.size > 0);
    seen.fresh += fresh.size;
    seen.decided++;
  });
  expect(seen.fresh).toBeGreaterThan(5);
  expect(seen.decided).toBeGreaterThan(10);
});

test("with the parents of values unknown, no violation is false and no plan that breaks a rule passes", async () => {
  let breaking = 0;
  await judged({ valueParent: "hidden", dimensionParent: "shown" }, 20, ({ planned, today, before, after }) => {
    expect(without(told(today.violations.filter((one) => !one.new)), before)).toEqual(new Set());
    expect(without(told(planned.violations), after)).toEqual(new Set());
    if (without(after, before).size === 0) return;
    breaking++;
    expect(planned.refusals).not.toEqual([]);
  });
  expect(breaking).toBeGreaterThan(3);
});
