import { expect, test } from "vitest";
import { belowWords, folded, summed, treesOf } from "../../src/render/report/page/fold.js";
import { openReport, peopleOn, possibleRoutesTo, routesTo } from "../../src/render/report/page/report.js";
import { largeCompany } from "../support/large-company.js";
import { reportText, reviewPortal } from "../workflows/review-portal.js";

/** What the page's script works from. */
async function reportOf({ dimensions, ...setup }) {
  const { portal, connection } = await reviewPortal(setup);
  const page = await reportText({ connection, dimensions });
  const data = JSON.parse(/id="data">(.*?)<\/script>/s.exec(page)[1]);
  const report = openReport(data);
  return { portal, data, report, values: report.dimensions.flatMap((each) => (each.covered ? each.values : [])) };
}

const idsOn = (routes) => Array.from(peopleOn(routes), ({ id }) => id).sort();

function seersOf(portal) {
  const seen = portal.snapshot().users.map(({ id }) => [id, portal.sees("user", id)]);
  return (value) => seen.flatMap(([id, values]) => (values.has(value.id) ? id : [])).sort();
}

const KNOWN = { valueParent: "shown" };
const company = () => largeCompany({ scale: 0.05 });

test.each([
  ["the hierarchy is known", { switches: KNOWN }],
  ["groups inherit from their members", { switches: { ...KNOWN, inheritFrom: "person" } }],
  ["only the portal's answers tell", {}],
  ["the portal shows more than the grants explain", { switches: { ...KNOWN, cascade: "values" } }],
  ["one dimension is covered", { switches: KNOWN, dimensions: ["Store"] }],
])("the page names exactly those who see each value where %s", async (_, setup) => {
  const { portal, values } = await reportOf({ data: company(), ...setup });
  const seers = seersOf(portal);
  expect(values.length).toBeGreaterThanOrEqual(40);
  for (const value of values) {
    expect(idsOn(routesTo(value)), value.name).toEqual(seers(value));
    expect(seers(value)).toEqual(expect.arrayContaining(idsOn(possibleRoutesTo(value))));
  }
});

test("without the hierarchy, a group is never said to bring what another one brings", async () => {
  // Whoever is in one group is in a second one too, so no answer tells those two apart.
  const data = company();
  const inheriting = data.mappings.filter(({ kind, scope }) => kind === "group" && scope === "inherited");
  const [one, other] = inheriting
    .filter(({ dimension }) => dimension === inheriting.at(-1).dimension)
    .map(({ holder }) => holder);
  const both = new Set(data.members.filter(({ group }) => group === one || group === other).map(({ user }) => user));
  data.members = data.members.filter(({ group }) => group !== one && group !== other);
  for (const user of both) data.members.push({ group: one, user }, { group: other, user });
  const { portal, values } = await reportOf({ data });
  const inherited = values.flatMap((value) =>
    routesTo(value)
      .filter(({ what, grants }) => what === "inherited" && grants.every(({ holder }) => holder.kind === "group"))
      .map(({ grants }) => ({ value, groups: grants.map(({ holder }) => holder.id) })),
  );
  expect(inherited.some(({ groups }) => groups.length > 1)).toBe(true);
  expect(inherited.filter(({ value, groups }) => !groups.some((id) => portal.sees("group", id).has(value.id)))).toEqual(
    [],
  );
});

test("whoever the portal will not answer for may inherit, and is not counted", async () => {
  const { portal, report } = await reportOf({ faults: [{ kind: "status", status: 403, path: "all=Y", times: 0 }] });
  const seers = seersOf(portal);
  for (const value of report.dimensions.find(({ name }) => name === "City").values) {
    const [sure, possible] = [idsOn(routesTo(value)), idsOn(possibleRoutesTo(value))];
    expect(seers(value)).toEqual(expect.arrayContaining(sure));
    expect([...sure, ...possible]).toEqual(expect.arrayContaining(seers(value)));
    expect(possible).not.toEqual([]);
  }
});

test("each list of values is stored once, and folds under what it lies in", async () => {
  const { data, report } = await reportOf({ data: largeCompany({ scale: 0.2 }), switches: KNOWN });
  for (const { sets } of data.dimensions) expect(new Set(sets.map(String)).size).toBe(sets.length);

  const [regions, , stores] = report.dimensions;
  const apac = regions.values.find(({ name }) => name === "APAC");
  const under = apac.children.flatMap(({ children }) => children);
  const [, ...allButOne] = under;
  const count = under.length;
  expect(treesOf([apac, ...apac.children, ...under]).map(belowWords)).toEqual([`7 of 7 countries, ${count} stores`]);
  expect(treesOf(allButOne).map(belowWords)).toEqual([`${count - 1} of ${count} stores`]);
  expect(folded(new Set(under))).toEqual([{ value: apac, count }]);
  expect(folded(new Set(allButOne)).reduce((sum, part) => sum + (part.count ?? 1), 0)).toBe(count - 1);
  expect(summed(new Set(allButOne), stores)).toBe(`APAC: ${count - 1} of ${count} stores`);
});
