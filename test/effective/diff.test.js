import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { diffSnapshots } from "../../src/effective/diff.js";
import { parseSnapshot } from "../../src/files/parse-snapshot.js";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { changeWords, whyWords } from "../../src/render/history/diff-words.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { randomWorlds } from "../support/random-world.js";
import { snapshotOf } from "../support/snapshots.js";
import { DIMENSIONS, GROUPS, USERS, VALUES, worldWith } from "../support/world.js";

const saved = async (portal, options) => parseSnapshot("file", snapshotText(await snapshotOf(portal, options)));
const withId = (list, id) => list.find((entry) => entry.id === id);

// Each edit is a function of the sandbox's data.
const set = (list, id, fields) => (data) => Object.assign(withId(data[list], id) ?? {}, fields);
const drop = (list, fits) => (data) => Object.assign(data, { [list]: data[list].filter((entry) => !fits(entry)) });
const both =
  (...edits) =>
  (data) =>
    edits.map((edit) => edit(data));
const leave = (user, group) => drop("members", (member) => member.user === user && member.group === group);
const join = (user, group) => both(leave(user, group), (data) => data.members.push({ user, group }));
const remove = (list, field, id) =>
  both(
    drop(list, (entry) => entry.id === id),
    drop("members", (member) => member[field] === id),
  );
const newValue = (id, dimension, parent) => (data) => data.values.push({ id, dimension, name: `New ${id}`, parent });
const grant = (live) => (data) => {
  for (const list of ["mappings", "valueRows"]) data[list] = worldWith(live)[list].map(({ id: _, ...row }) => row);
};

const { ann, bob, cy } = USERS;
const { managers } = GROUPS;
const START = {
  "managers/Region": "EMEA",
  "managers/Country": "inherited",
  "sales/Product": "all edit",
  "bob/City": "Rio",
};

async function diffAfter(edit, { live = START, switches = { valueParent: "shown" }, first = () => {} } = {}) {
  const portal = await openSandbox({
    data: worldWith(live, { members: { managers: ["ann"], sales: ["cy"] } }),
    switches,
  });
  portal.change(first);
  const before = await saved(portal);
  portal.change(edit);
  return diffSnapshots(before, await saved(portal));
}

const linesOf = ({ changes }) =>
  changes.map((change) => {
    const who = change.people.map(({ name }) => name).join(", ");
    return `${who} ${change.effect} ${changeWords(change)} (${whyWords(change)})`;
  });

describe("the cause is named", () => {
  test.each([
    [
      "a grant, also below it",
      grant({ ...START, "managers/Region": "APAC" }),
      [
        "ann gain Country: Japan (the grant to managers on Region was changed)",
        "ann gain Region: APAC (the grant to managers on Region was changed)",
        "ann lose Country: France (the grant to managers on Region was changed)",
        "ann lose Region: EMEA (the grant to managers on Region was changed)",
      ],
    ],
    [
      "a narrowed scope",
      grant({ ...START, "sales/Product": "Ink" }),
      [
        "cy lose Product: all values other than Ink (the grant to sales on Product was changed)",
        "cy lose Product: the right to edit (the grant to sales on Product was changed)",
      ],
    ],
    [
      "two causes, each for its own values",
      both(join(bob, managers), grant({ ...START, "bob/Country": "Japan" })),
      [
        "bob gain Country: France (joined managers)",
        "bob gain Country: Japan (a direct grant on Country was added)",
        "bob gain Region: EMEA (joined managers)",
      ],
    ],
    [
      "leaving",
      leave(ann, managers),
      ["ann lose Country: France (left managers)", "ann lose Region: EMEA (left managers)"],
    ],
    [
      "a deleted group",
      remove("groups", "group", managers),
      [
        "ann lose Country: France (the group managers was deleted)",
        "ann lose Region: EMEA (the group managers was deleted)",
      ],
    ],
    [
      "a new value",
      both(newValue(204, 2, 101), newValue(404, 4)),
      ["ann gain Country: New 204 (new in the portal)", "cy gain Product: New 404 (new in the portal)"],
    ],
    ["a deleted value", drop("values", ({ id }) => id === 303), ["bob lose City: Rio (no longer in the portal)"]],
    ["a moved value", set("values", 202, { parent: 101 }), ["ann gain Country: Japan (Japan moved from APAC to EMEA)"]],
    ["a disabled account", set("users", bob, { enabled: false }), ["bob lose City: Rio (the account was disabled)"]],
    ["a deleted account", remove("users", "user", bob), ["bob lose City: Rio (the account was deleted)"]],
    [
      "a Power User no more",
      set("users", cy, { type: "regular" }),
      ["cy lose Product: the right to edit (now a Regular user)"],
    ],
    [
      "nothing, for renames",
      both(
        set("users", ann, { username: "anne" }),
        set("groups", managers, { name: "heads" }),
        set("values", 101, { name: "Europe" }),
        set("dimensions", 1, { name: "Area" }),
      ),
      [],
    ],
    ["nothing, for the same access by another route", grant({ ...START, "managers/Country": "France" }), []],
  ])("%s", async (_, edit, expected) => {
    const found = await diffAfter(edit);
    expect(linesOf(found).sort()).toEqual(expected);
    expect(found).toMatchObject({ changed: expected.length > 0, missing: [] });
  });

  test("a value that moved two levels up", async () => {
    const found = await diffAfter(set("values", 202, { parent: 101 }), {
      live: { ...START, "managers/City": "inherited" },
    });
    expect(linesOf(found)).toContain("ann gain City: Tokyo (Japan moved from APAC to EMEA)");
  });

  test("a move, where only the portal's answers tell of it", async () => {
    const found = await diffAfter(set("values", 202, { parent: 101 }), { switches: {} });
    expect(linesOf(found)).toEqual(["ann gain Country: Japan (Japan moved to EMEA)"]);
  });
});

test("gains of Admin rights, all and edit come first, and losses last", async () => {
  const first = both(set("users", cy, { type: "administrator" }), set("groups", GROUPS.support, { allAccess: true }));
  const edit = both(leave(ann, managers), join(bob, managers), set("users", USERS.dee, { type: "administrator" }));
  const { changes } = await diffAfter(edit, { first });
  expect([...new Set(changes.map(({ effect, what }) => `${effect} ${what}`))]).toEqual([
    "gain admin",
    "gain all",
    "gain edit",
    "gain values",
    "lose values",
  ]);
});

test.each([
  [
    "a Power User's",
    (portal) => saved(portal, { connection: connectionTo(portal, { token: portal.tokenFor("maria.keller") }) }),
  ],
  ["a memberless", (portal) => saved(Object.assign(portal.switches, { membership: "refused" }) && portal)],
  ["a nameless", (portal) => saved(Object.assign(portal.switches, { lookups: "refused" }) && portal)],
])("what %s snapshot was not shown passes for no change, and is said", async (_, takeLess) => {
  const portal = await openSandbox({ switches: { valueParent: "shown" } });
  const [whole, less] = [await saved(portal), await takeLess(portal)];
  for (const found of [diffSnapshots(whole, less), diffSnapshots(less, whole)]) {
    expect(linesOf(found)).toEqual([]);
    expect(found.missing.join()).toMatch(/snapshot lacks the list of/);
  }
});

test("a list that one snapshot lacks in part does not undo the names that it has", async () => {
  const portal = await openSandbox({ data: worldWith({ "ann/Region": "EMEA APAC edit" }) });
  const byAnn = () => saved(portal, { connection: connectionTo(portal, { token: portal.tokenFor("ann") }) });
  const before = await byAnn();
  portal.change(grant({ "ann/Region": "EMEA APAC edit", "bob/Region": "APAC" }));
  portal.change(set("values", VALUES.Region.APAC, { name: "Asia" }));
  expect(linesOf(diffSnapshots(before, await byAnn()))).toEqual([
    "bob gain Region: Asia (a direct grant on Region was added)",
  ]);
});

test("without the list of members, joining a group with a grant shows, and a first grant is not taken for joining", async () => {
  const edit = both(join(bob, managers), grant({ ...START, "support/Region": "APAC" }));
  const switches = { valueParent: "shown", membership: "refused" };
  expect(linesOf(await diffAfter(edit, { switches, first: join(cy, GROUPS.support) }))).toEqual([
    "bob gain Region: EMEA (joined managers)",
    "cy gain Region: APAC (the grant to support on Region was added)",
    "bob gain Country: France (joined managers)",
  ]);
});

describe("by the sandbox's own reckoning", () => {
  const [user, group] = [USERS, GROUPS].map((ids) => fc.constantFrom(...Object.values(ids)));
  const dimension = fc.constantFrom(...Object.keys(DIMENSIONS));
  const events = fc.array(
    fc.oneof(
      fc.tuple(fc.constantFrom("join", "leave"), user, group),
      fc.tuple(fc.constantFrom("move", "move", "add", "delete"), dimension, fc.nat(2), fc.nat(2)),
      fc.tuple(fc.constantFrom("disable", "enable", "admin", "regular", "rename", "remove"), user),
      fc.tuple(fc.constantFrom("allAccess", "dissolve"), group),
    ),
    { maxLength: 4 },
  );

  function happen(list, { parents }, firstId) {
    const nth = (name, at) => Object.values(VALUES[name] ?? {})[at];
    const edits = {
      join,
      leave,
      move: (name, at, to) => set("values", nth(name, at), { parent: nth(parents[name], to) }),
      add: (name, _, to, id) => newValue(id, DIMENSIONS[name], nth(parents[name], to)),
      delete: (name, at) => drop("values", ({ id }) => id === nth(name, at)),
      disable: (id) => set("users", id, { enabled: false }),
      enable: (id) => set("users", id, { enabled: true }),
      admin: (id) => set("users", id, { type: "administrator" }),
      regular: (id) => set("users", id, { type: "regular" }),
      rename: (id) => set("users", id, { username: `renamed${id}` }),
      remove: (id) => remove("users", "user", id),
      allAccess: (id) => set("groups", id, { allAccess: true }),
      dissolve: (id) => remove("groups", "group", id),
    };
    const tidy = (data) =>
      drop("members", (one) => !withId(data.users, one.user) || !withId(data.groups, one.group))(data);
    return both(...list.map(([name, ...args], at) => edits[name](...args, firstId + at)), tidy);
  }

  const seen = (portal) =>
    portal
      .snapshot()
      .users.flatMap(({ id, enabled }) =>
        enabled === false ? [] : [...portal.sees("user", id)].map((value) => `${id} ${value}`),
      );

  /** Whether the sandbox's data differs as a cause says. */
  function isTrue(cause, person, [was, is]) {
    const differs = (read) => JSON.stringify(read(was)) !== JSON.stringify(read(is));
    const rows = (list) =>
      list
        .filter((row) => row.holder === cause.holder.id && row.dimension === cause.dimension.id)
        .map(({ id: _, ...row }) => row);
    if (cause.kind === "grant") return differs((data) => [rows(data.mappings), rows(data.valueRows)]);
    if (cause.kind === "joined" || cause.kind === "left")
      return differs((data) => data.members.some((one) => one.user === person && one.group === cause.group.id));
    if (cause.group) return differs((data) => withId(data.groups, cause.group.id));
    if (cause.value) return differs((data) => withId(data.values, cause.value.id).parent);
    return cause.kind.endsWith("-value")
      ? differs((data) => data.values)
      : differs((data) => withId(data.users, person));
  }

  test.each([
    ["known", { valueParent: "shown", dimensionParent: "shown" }],
    ["unknown", { valueParent: "hidden" }],
  ])(
    "with the hierarchy %s, every gain and loss is named once, none is false, and each has a true cause",
    async (_, told) => {
      const portal = await openSandbox({ record: false });
      const property = fc.asyncProperty(
        randomWorlds,
        events,
        events,
        fc.boolean(),
        async (world, earlier, later, regrant) => {
          const { inheritFrom, dimensionParent } = world.switches;
          Object.assign(portal.switches, { inheritFrom, dimensionParent, ...told });
          portal.change((data) => {
            const admin = withId(data.users, 1);
            Object.assign(data, worldWith({}, world)).users.push(admin);
            both(grant(world.live), happen(earlier, world, 1000))(data);
          });
          const [before, had, was] = [await saved(portal), seen(portal), portal.snapshot()];
          portal.change(both(regrant ? grant(world.desired) : () => {}, happen(later, world, 2000)));
          const [after, has, is] = [await saved(portal), seen(portal), portal.snapshot()];

          const { changes } = diffSnapshots(before, after);
          const named = (effect) =>
            changes
              .filter((change) => change.effect === effect)
              .flatMap(({ people, values }) =>
                people.flatMap((person) => values.map((value) => `${person.id} ${value.id}`)),
              );
          expect(named("gain").sort()).toEqual(has.filter((pair) => !had.includes(pair)).sort());
          expect(named("lose").sort()).toEqual(had.filter((pair) => !has.includes(pair)).sort());
          for (const change of changes) {
            const doubtful = change.unlessInherited || change.what === "inherited";
            const wrong = change.causes.filter(
              (cause) => cause.kind === "unexplained" || change.people.some(({ id }) => !isTrue(cause, id, [was, is])),
            );
            expect({ change, doubtful, wrong }).toEqual({ change, doubtful: false, wrong: [] });
          }
        },
      );
      await fc.assert(property, { seed: 16, numRuns: 25 });
    },
  );
});
