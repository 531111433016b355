import { describe, expect, test } from "vitest";
import { writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";

const SCOPES = {
  "All Dimension Values": "all",
  "Specific Dimension Values": "specific",
  "Inherited from Parent": "inherited",
};

/** Such as "2 POST value 201" or "3 PUT all Y". A deleted value row is shown by its id, which starts at 900. */
function short({ wave, method, path, body }) {
  const what = path.includes("_value") ? `value ${body?.dimension_value ?? path.split("/").at(-1)}` : "mapping";
  return [wave, method, body?.scope_of_access ? `${SCOPES[body.scope_of_access]} ${body.edit_access}` : what].join(" ");
}

// biome-ignore format: a table
const ROWS = [
  ["none", "France Japan", ["2 POST value 201", "2 POST value 202"]],
  ["none", "France edit", ["2 POST specific Y", "2 POST value 201"]],
  ["none", "empty", ["2 POST specific N"]],
  ["none Brazil", "France", ["2 DELETE value 900", "2 POST value 201"]],
  ["none France Brazil", "France", ["2 DELETE value 901", "2 POST specific N"]],
  ["France Japan", "Japan Brazil", ["2 POST value 203", "3 DELETE value 900"]],
  ["France", "empty", ["3 DELETE value 900"]],
  ["none", "all", ["2 POST all N"]],
  ["France", "all", ["2 PUT all N", "3 DELETE value 900"]],
  ["France edit", "all", ["2 PUT all N", "3 DELETE value 900"]],
  ["inherited France", "all edit", ["2 PUT all Y", "3 DELETE value 900"]],
  ["all Brazil", "France", ["3 DELETE value 900", "3 PUT specific N", "3 POST value 201"], "gap"],
  ["all France", "inherited", ["3 PUT inherited N", "3 DELETE value 900"], "gap"],
  ["inherited France", "France Japan", ["1 DELETE value 900", "1 PUT specific N", "2 POST value 201", "2 POST value 202"], "gap"],
  ["inherited France", "none", ["1 DELETE value 900", "1 DELETE mapping"]],
  ["none", "inherited", ["4 POST inherited N"]],
  ["France", "inherited", ["4 PUT inherited N", "4 DELETE value 900"], "gap"],
  ["all France", "none", ["3 DELETE value 900", "3 DELETE mapping"]],
  ["France Japan", "none", ["3 DELETE value 900", "3 DELETE value 901", "3 DELETE mapping"]],
  ["France", "France edit", ["2 PUT specific Y"]],
  ["all edit", "all", ["3 PUT all N"]],
  ["inherited", "inherited edit", ["2 PUT inherited Y"]],
  ["all France", "all", ["3 DELETE value 900"]],
  ["none France", "none", ["3 DELETE value 900"]],
];

describe.each(["managers", "bob"])("for %s", (holder) => {
  const key = `${holder}/Country`;

  test.each(ROWS)("%s to %s", async (live, desired, expected, gap) => {
    for (const dormantRows of ["keep", "delete"]) {
      const { portal, plan, apply, state } = await scene(
        { [key]: live },
        { [key]: desired },
        { switches: { dormantRows } },
      );
      const { calls, changes } = await plan();
      expect(calls.map(short)).toEqual(expected);
      expect(changes.map((change) => change.gap)).toEqual([gap === "gap"]);

      expect((await apply({ concurrency: 1 })).ok).toBe(true);
      const sent = writesTo(portal).map(({ method, path, body }) => ({ method, path, body: body ?? null }));
      expect(sent).toEqual(calls.map(({ wave, ...call }) => call));
      expect(state()).toEqual(desired === "none" ? {} : { [key]: desired });
      expect((await plan()).calls).toEqual([]);
    }
  });
});

test("a holder stops inheriting before it is given all of the parent", async () => {
  const live = { "managers/Region": "EMEA", "managers/Country": "inherited" };
  const { plan } = await scene(live, { "managers/Region": "all", "managers/Country": "France" });
  const expected = ["1 PUT specific N", "2 POST value 201", "2 PUT all N", "3 DELETE value 900"];
  expect((await plan()).calls.map(short)).toEqual(expected);
});

test("old rows go before the scope where inheritance starts on several dimensions", async () => {
  const desired = { "managers/Country": "inherited", "managers/City": "inherited" };
  const { plan } = await scene({ "managers/Country": "Japan" }, desired);
  expect((await plan()).calls.map(short)).toEqual(["3 DELETE value 900", "4 POST inherited N", "4 PUT inherited N"]);
});

test("a portal that refuses inheritance costs nobody their values", async () => {
  const switches = { dimensionParent: "hidden" };
  const { apply, state } = await scene({ "bob/Product": "Pens" }, { "bob/Product": "inherited" }, { switches });
  expect((await apply()).counts).toMatchObject({ failed: 1, held: 1, done: 0 });
  expect(state()).toEqual({ "bob/Product": "Pens" });
});

test("the value that creates a mapping is answered before the others are sent", async () => {
  const faults = [{ kind: "delay", method: "WRITE", delayMs: 30 }];
  const { portal, apply } = await scene({}, { "bob/Region": "EMEA APAC LATAM" }, { faults });
  const received = [];
  portal.onWrite(() => received.push(writesTo(portal).length));
  await apply();
  expect(received[0]).toBe(1);
});
