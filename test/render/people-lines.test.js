import { expect, test } from "vitest";
import { peopleLines } from "../../src/render/people/people-lines.js";

const names = (count, prefix) => Array.from({ length: count }, (_, at) => `${prefix}${at}`);
const effect = (kind, people, values, through = null) => ({
  effect: kind,
  what: "values",
  values: values.map((name, id) => ({ id, name })),
  people,
  unlessInherited: false,
  through,
});

test("long lists of people and values are cut, with a count", () => {
  const effects = [effect("gain", names(1200, "p"), names(7, "v"))];
  expect(peopleLines({ effects, knockOn: [] }, String)).toEqual([
    "1,200 people gain v0, v1, v2, v3, v4 and 2 more: p0, p1, p2, p3, p4 and 1,195 more",
  ]);
});

test("many losses do not hide a gain", () => {
  const losses = names(20, "v").map((value, at) => effect("lose", [`p${at % 8}`], [value]));
  const lines = peopleLines({ effects: [effect("gain", ["ann"], ["EMEA"]), ...losses], knockOn: [] }, String);
  expect(lines.slice(4)).toEqual(["p4 loses v4", "and 15 more losses, for 8 people", "ann gains EMEA"]);
});

test("all of the portal's text is escaped", () => {
  const effects = [effect("keep", ["ann"], ["EMEA"], "through Sales")];
  const knockOn = [{ dimension: { id: 1, name: "City" }, people: ["bob"] }];
  expect(peopleLines({ effects, knockOn }, (raw) => `[${raw}]`)).toEqual([
    "[ann] keeps [EMEA] [through Sales]",
    "[bob] may also gain or lose what they inherit in [City]",
  ]);
});
