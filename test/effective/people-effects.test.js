import { describe, expect, test } from "vitest";
import { peopleEffects } from "../../src/effective/people-effects.js";
import { Catalog } from "../../src/model/catalog.js";
import { Membership } from "../../src/model/membership.js";
import { changeOf } from "../../src/plan/change.js";
import { peopleLines } from "../../src/render/people/people-lines.js";
import { company, grants } from "./company.js";

function effectsOf(lines, { narrowed = false, ...options } = {}) {
  const snapshot = company(options);
  const { live, changes } = grants(lines, snapshot.directory);
  const { missing, dimensions } = peopleEffects(changes, {
    ...snapshot,
    live,
    rowsRead: narrowed ? new Set(live.keys()) : null,
  });
  return { missing, lines: dimensions.flatMap((effects) => peopleLines(effects, String)) };
}

test.each([
  [
    "a group's grant reaches its enabled members",
    ["Region Sales: none -> APAC EMEA"],
    ["2 people gain APAC, EMEA: ann, bob"],
  ],
  [
    "nobody gains what they have",
    ["Region Sales: none -> APAC EMEA", "Region ann: EMEA"],
    ["2 people gain APAC: ann, bob", "bob gains EMEA"],
  ],
  ["losses come first", ["Region bob: EMEA -> APAC"], ["bob loses EMEA", "bob gains APAC"]],
  ["a group undoes a revocation", ["Region ann: EMEA -> none", "Region Sales: EMEA"], ["ann keeps EMEA through Sales"]],
  [
    "a direct grant undoes one",
    ["Region Sales: EMEA -> none", "Region ann: all"],
    ["bob loses EMEA", "ann keeps EMEA through a direct grant"],
  ],
  [
    "a value that moves between groups is kept",
    ["Region Sales: EMEA -> none", "Region Leads: none -> EMEA"],
    ["bob loses EMEA", "ann keeps EMEA through Leads", "cy gains EMEA"],
  ],
  [
    "an Admin loses nothing",
    ["Region root: EMEA edit -> none"],
    ["root keeps EMEA as an Admin", "root keeps the right to edit as an Admin"],
  ],
  [
    "All Access covers seeing, not editing",
    ["Region vic: all edit -> none"],
    ["vic loses the right to edit", "vic keeps all values through the All Access group Board"],
  ],
  ["edit means nothing to a Regular user", ["Region Sales: EMEA -> EMEA edit"], ["ann gains the right to edit"]],
  ["widening leaves out what was there", ["Region bob: EMEA -> all"], ["bob gains all values other than EMEA"]],
  [
    "narrowing names what another route keeps",
    ["Region cy: all -> APAC", "Region Leads: EMEA"],
    ["cy loses all values other than APAC, EMEA", "cy keeps EMEA through Leads"],
  ],
  [
    "inheritance may cover a loss",
    ["Country bob: Japan -> none", "Country Sales: inherited", "Region Sales: APAC"],
    ["bob loses Japan, unless still inherited"],
  ],
  [
    "inherited values are not guessed",
    ["Region bob: EMEA", "Country bob: none -> inherited"],
    ["bob may gain inherited values"],
  ],
  ["nobody inherits from nothing", ["Country bob: none -> inherited"], []],
  [
    "a change flows down",
    ["Region bob: EMEA -> none", "Country Sales: inherited"],
    ["bob loses EMEA", "bob may also gain or lose what they inherit in Country"],
  ],
  [
    "a group's change flows down to a member who keeps the value",
    ["Region Leads: EMEA -> none", "Region ann: EMEA", "Region cy: EMEA", "Country Leads: inherited"],
    [
      "2 people keep EMEA through a direct grant: ann, cy",
      "2 people may also gain or lose what they inherit in Country: ann, cy",
    ],
  ],
  [
    "inheritance that changes hands may bring other values",
    ["Region bob: EMEA", "Region Sales: APAC", "Country bob: inherited -> none", "Country Sales: none -> inherited"],
    ["bob may lose inherited values, unless still inherited another way", "ann may gain inherited values"],
  ],
  ["a change does not flow sideways", ["Line bob: all -> none", "Country Sales: inherited"], ["bob loses all values"]],
  ["a disabled user gains nothing", ["Region old: none -> all"], []],
])("%s", (_, lines, expected) => {
  // Nothing tells the parents of the countries here, and the plan says so wherever it cannot name them.
  const isVague = expected.some((line) => line.includes(" may "));
  const missing = isVague ? expect.stringContaining("do not show the parent of 2 values of Country") : null;
  expect(effectsOf(lines)).toEqual({ missing, lines: expected });
});

describe("with the hierarchy known", () => {
  const under = { Country: { France: "EMEA", Japan: "APAC" }, City: { Paris: "France" } };
  const INHERITS = ["Country Sales: inherited", "City Sales: inherited"];

  test.each([
    [
      "what lies below goes with a value",
      ["Region Sales: EMEA APAC -> APAC", ...INHERITS],
      "own",
      ["2 people lose EMEA, and with it 1 country and 1 city: ann, bob"],
    ],
    [
      "people are told apart by what goes with it",
      ["Region Sales: none -> EMEA", "City bob: Paris", ...INHERITS],
      "own",
      ["ann gains EMEA, and with it 1 country and 1 city", "bob gains EMEA, and with it 1 country"],
    ],
    [
      "a value is counted under the change that brings it, and no other",
      ["Region bob: none -> EMEA", "Country bob: none -> France", "City bob: inherited"],
      "own",
      ["bob gains France, and with it 1 city", "bob gains EMEA"],
    ],
    [
      "a revoked value may still be inherited",
      ["Region Sales: APAC", "Country bob: Japan -> none", ...INHERITS],
      "own",
      ["bob keeps Japan by inheritance through Sales"],
    ],
    [
      "a group does not pass down its member's grant",
      ["Region bob: none -> APAC", ...INHERITS],
      "own",
      ["bob gains APAC"],
    ],
    [
      "unless groups inherit from their members",
      ["Region bob: none -> APAC", ...INHERITS],
      "member",
      ["bob gains APAC, and with it 1 country"],
    ],
    [
      "where that is not known, only the difference is in doubt",
      ["Region bob: none -> APAC", "Region Sales: none -> EMEA", "Country Sales: inherited"],
      null,
      [
        "2 people gain EMEA, and with it 1 country: ann, bob",
        "bob gains APAC",
        "bob may also gain or lose Japan in Country",
      ],
    ],
  ])("%s", (_, lines, groupsInherit, expected) => {
    expect(effectsOf(lines, { under, groupsInherit }).lines).toEqual(expected);
  });

  test("a value with no known parent is in doubt alone", () => {
    const lines = ["Region bob: EMEA -> none", "Country bob: inherited"];
    expect(effectsOf(lines, { under: { Country: { France: "EMEA" } } }).lines).toEqual([
      "bob loses EMEA, and with it 1 country",
      "bob may also gain or lose Japan in Country",
    ]);
  });
});

test("a change reaches a grandchild only through an unbroken chain", () => {
  const lines = ["Region bob: EMEA -> none", "City Sales: inherited"];
  expect(effectsOf(lines).lines).toEqual(["bob loses EMEA"]);
  expect(effectsOf([...lines, "Country bob: inherited"]).lines).toContain(
    "bob may also gain or lose what they inherit in City",
  );
});

test("any dimension may be a child where the portal hides parents", () => {
  const { lines } = effectsOf(["Line bob: all -> none", "Country Sales: inherited"], { parents: false });
  expect(lines).toContain("bob may also gain or lose what they inherit in Country");
});

test("a narrowed plan warns of unread children, and only where there are some", () => {
  expect(effectsOf(["Region bob: EMEA -> none"], { narrowed: true }).lines).toContain(
    "bob may also gain or lose what they inherit in dimensions that this run did not read",
  );
  expect(effectsOf(["Line bob: all -> none"], { narrowed: true }).lines).toEqual(["bob loses all values"]);
});

test.each([
  ["members", "who is in which group", ["Region Sales: none -> APAC", "Region cy: none -> EMEA"], ["cy gains EMEA"]],
  ["user", "Admins", ["Region root: EMEA -> none"], ["root loses EMEA"]],
  ["group", "All Access", ["Region vic: EMEA -> none"], ["vic loses EMEA"]],
])("a refused %s list is owned up to", (list, words, lines, expected) => {
  expect(effectsOf(lines, { refused: [list] })).toEqual({ missing: expect.stringContaining(words), lines: expected });
});

test("an answer too large to save is left out and named", () => {
  const range = (length, make) => Array.from({ length }, (_, id) => make(id));
  const named = (length) => new Catalog(range(length, (id) => ({ id, name: `n${id}` })));
  const values = named(2000);
  const directory = { user: named(2000), group: named(1), dimension: named(1), values: () => values };
  const grant = (kind, id, ids) => {
    const after = { scope: "specific", edit: false, values: new Set(ids) };
    const target = { dimension: { id: 0, name: "Store" }, holder: { kind, id, name: "" }, after };
    return changeOf({ ...target, stored: { mapping: null, rows: [] } }, values.named);
  };
  const membership = new Membership(range(2000, (user) => ({ user, group: 0 })));
  const context = { ...company({ parents: false }), live: new Map(), directory, membership };
  const everyone = grant("group", 0, range(2000, Number));

  expect(peopleEffects([everyone], context).dimensions[0].effects).toHaveLength(1);
  const eachDiffers = new Map(
    range(2000, (id) => [`user:${id}`, { kind: "user", id, mapping: { scope: "specific" }, rows: [{ value: id }] }]),
  );
  expect(peopleEffects([everyone], { ...context, live: new Map([[0, eachDiffers]]) })).toEqual({
    missing: expect.stringContaining("to list on n0"),
    dimensions: [],
  });
});
