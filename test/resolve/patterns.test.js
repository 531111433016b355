import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { asApplication } from "../support/portal.js";
import { codesIn, moving, withheldIn } from "./moving-portal.js";

const TOLD = { switches: { valueParent: "shown" } };
const HIERARCHY = [
  { dimension: "Country", parent: "Region", values: { EMEA: ["France"], APAC: ["Japan"], LATAM: ["Brazil"] } },
  { dimension: "City", parent: "Country", values: { France: ["Paris"], Japan: ["Tokyo"] } },
];

const cities = (grant, more) =>
  JSON.stringify({ version: 1, dimensions: [{ name: "City", grants: [{ users: "ann", ...grant }] }], ...more });

async function seenAfter(here, options) {
  await here.apply(options);
  return here.state()["ann/City"];
}

test.each([
  [{ values: { match: "*O" } }, "Tokyo Rio"],
  [{ values: [{ match: "paris" }, "Rio"] }, "Paris Rio"],
  [{ values: { match: "*" }, except: ["Rio", { match: "T*" }] }, "Paris"],
  [{ values: [{ under: "France" }, { under: "APAC" }] }, "Paris Tokyo"],
  [{ values: { match: "*" }, except: { under: "EMEA" } }, "Tokyo Rio"],
])("%j gives %s", async (grant, values) => {
  expect(await seenAfter(await moving({}, cities(grant), TOLD))).toBe(values);
});

test.each([
  [{ values: { match: "Par" } }, "empty-pattern"],
  [{ values: "Paris", except: { match: "Z*" } }, "empty-pattern"],
  [{ values: { match: "*" }, except: "Roi" }, "unknown-value"],
  [{ values: { under: "Paris" } }, "unknown-value"],
])("%j is %s, even with skipMissing", async (grant, code) => {
  await expect((await moving({}, cities(grant), TOLD)).plan({ skipMissing: true })).rejects.toMatchObject({ code });
});

test("a name with a star is told of match", async () => {
  const hint = expect.stringContaining('write { match: "P*" }');
  await expect((await moving({}, cities({ values: "P*" }))).plan()).rejects.toMatchObject({ diagnostics: [{ hint }] });
});

test("under is refused where the hierarchy is unknown", async () => {
  const here = await moving({}, cities({ values: { under: "France" } }));
  await expect(here.plan()).rejects.toMatchObject({ code: "unknown-hierarchy" });
});

test("a pattern is refused where the list of values may be cut", async () => {
  const here = await moving({}, cities({ users: { id: 21 }, values: { match: "*" } }), {
    switches: { userManagement: false },
  });
  await expect(here.plan({ connection: asApplication(here.portal) })).rejects.toMatchObject({ code: "lookup-refused" });
});

test("drift says which pattern asks for a new value", async () => {
  const here = await moving({ "ann/City": "Paris" }, cities({ values: { match: "P*" } }));
  here.rename("Rio", "Porto");
  expect(JSON.stringify((await here.drift()).findings)).toContain(JSON.stringify('match: "P*"'));
});

test("under serves a run that is narrowed to its dimension", async () => {
  const here = await moving({}, cities({ values: { under: "EMEA" } }, { hierarchy: HIERARCHY }));
  expect(await seenAfter(here, { dimensions: ["City"] })).toBe("Paris");
});

test.each([
  [{ values: { under: "EMEA" } }, "Tokyo Rio", "Paris Rio", ["revocation ann/City Rio"]],
  [{ values: { under: "EMEA" }, except: "Rio" }, "Rio", "Paris", []],
  [{ values: { match: "*" }, except: { under: "APAC" } }, "Tokyo", "Paris", ["grant ann/City Rio"]],
  [{ values: { match: "*" }, except: { under: "APAC" } }, "Rio", "Paris Rio", []],
])("where Rio's parent is unknown, %j takes %s to %s", async (grant, held, left, withheld) => {
  const here = await moving({ "ann/City": held }, cities(grant, { hierarchy: HIERARCHY }));
  expect(withheldIn(await here.plan())).toEqual(withheld);
  expect(await seenAfter(here)).toBe(left);
});

describe("with a lock", () => {
  test.each([{ match: "P*" }, { under: "France" }])("%j may come to match nothing", async (pattern) => {
    const here = await moving({}, cities({ values: [pattern, "Rio"] }), TOLD);
    await here.lock();
    here.remove("Paris");
    await here.lock();
    expect(codesIn(await here.plan())).toEqual(["empty-pattern"]);
    expect(await seenAfter(here)).toBe("Rio");
  });

  test.each([
    ["renamed", (here) => here.rename("Rio", "Recife"), "Paris Tokyo"],
    ["gone", (here) => here.remove("Rio"), "Paris Tokyo"],
    ["replaced", (here) => [here.rename("Rio", "Recife"), here.rename("Tokyo", "Rio")], "Paris"],
  ])("an excepted value that is %s stays excepted", async (_, change, left) => {
    const here = await moving({}, cities({ values: { match: "*" }, except: "Rio" }));
    await here.lock();
    change(here);
    expect(await seenAfter(here)).toBe(left);
  });

  test.each([
    [{ values: [{ under: "France" }, "Rio"] }, "Paris", "Paris Rio"],
    [{ values: { match: "*" }, except: { under: "France" } }, "Rio", "Tokyo Rio"],
  ])("%j neither takes nor gives a value whose parent is gone", async (grant, held, left) => {
    const here = await moving({ "ann/City": held }, cities(grant), TOLD);
    await here.lock();
    here.remove("France");
    expect(await seenAfter(here)).toBe(left);
  });

  test.each(["EMEA", "France", "Paris"])("under gives nothing by way of the renamed %s", async (name) => {
    const here = await moving({ "ann/City": "Tokyo" }, cities({ values: { under: "EMEA" } }, { hierarchy: HIERARCHY }));
    await here.lock();
    here.rename(name, "Other");
    expect(await seenAfter(here)).toBe("empty");
  });
});

describe("beside a table", () => {
  async function withTable(rows, ...grants) {
    const table = { table: "managers.csv", columns: { user: "Login", value: "City" } };
    const here = await moving(
      {},
      JSON.stringify({ version: 1, dimensions: [{ name: "City", grants: [table, ...grants] }] }),
    );
    writeFileSync(`${here.folder}/access/managers.csv`, `Login,City\n${rows}\n`);
    return here;
  }

  test("what a manifest repeats is one warning", async () => {
    const here = await withTable("ann,Paris\nbob,Paris\ncy,Rio", { users: ["ann", "bob", "cy"], values: "Paris" });
    expect((await here.plan()).warnings).toMatchObject([
      { code: "repeated-grant", message: expect.stringContaining("in 1 more place"), excerpt: { marked: '"ann"' } },
    ]);
  });

  test.each([
    ["7", 'Excel may have dropped leading zeros: the portal has "007"'],
    ['"Paris, Tokyo"', 'add split: ","'],
    ["*", 'add all: "*"'],
  ])("the cell %s gets a hint that suits a table", async (cell, hint) => {
    const here = await withTable(`ann,${cell}`);
    here.rename("Rio", "007");
    await expect(here.plan()).rejects.toMatchObject({
      diagnostics: [{ line: 2, hint: expect.stringContaining(hint) }],
    });
  });
});
