import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { plan } from "../../src/index.js";
import { listCsv, listText } from "../../src/render/names/list-formats.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { list } from "../../src/workflows/audit/list.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { snapshotOf } from "../support/snapshots.js";

const listOn = (portal, kind, more) => list({ connection: connectionTo(portal), kind, ...more });
const textOn = async (...args) => listText(await listOn(...args), PLAIN);

test("each line of the text, pasted into a manifest, means that entry and no other", async () => {
  const portal = await openSandbox();
  const odd = [
    "Korea, Republic of",
    "007",
    "no",
    "a: b # c",
    "*",
    "Berlin",
    "::stop::",
    "##[error]",
    "tab\tend",
    "=1+1",
    " ",
    "\u001b[2J",
  ];
  portal.change(({ values }) =>
    values.push(...odd.map((name, at) => ({ id: 9000 + at, dimension: 79, name, key: `k${at}` }))),
  );
  const lines = (await textOn(portal, "values", { dimensions: ["City"] })).trimEnd().split("\n").slice(1);
  const head =
    "version: 1\ndimensions:\n- name: City\n  manage: listed\n  grants:\n  - users: [svc-etl]\n    values:\n";
  const paths = [folderWith({ "city.yaml": head + lines.map((line) => `    - ${line}\n`).join("") })];
  const { changes } = await plan({ connection: connectionTo(portal), paths });
  const cities = portal.snapshot().values.filter(({ dimension }) => dimension === 79);
  expect(new Set(changes[0].after.values.map(({ id }) => id))).toEqual(new Set(cities.map(({ id }) => id)));
  expect(lines.filter((line) => /^::|##\[|\p{Cc}/u.test(line))).toEqual([]);
});

test.each([
  ["groups", { text: "EXEC" }, "Executives  # All Access\n"],
  ["users", { text: "tom baker" }, "tom.baker  # Tom Baker, tom.baker@example.com, disabled\n"],
  ["users", { text: "sam.lee@" }, /^sam.lee {6}# .*\nsam.lee.ops {2}# .*\n$/],
  ["dimensions", { dimensions: ["City"] }, "City  # under Country\n"],
  ["values", { text: "007" }, '# Cost Center\n"007"  # key 7\n'],
  ["values", { text: "springfield-il" }, "# City\n{ key: springfield-il }  # Springfield\n"],
  ["values", { text: "nowhere" }, ""],
])("%s with %j", async (kind, options, expected) => {
  const text = await textOn(await openSandbox(), kind, options);
  expect(text).toEqual(typeof expected === "string" ? expected : expect.stringMatching(expected));
});

test("the CSV has the names as they are, and no formula", async () => {
  const portal = await openSandbox();
  portal.change(({ groups }) => groups.push({ id: 99, name: "=SUM(A1), too", allAccess: true }));
  const rows = parse(listCsv(await listOn(portal, "groups", { text: "sum" })), { bom: true, columns: true });
  expect(rows).toEqual([{ Group: "'=SUM(A1), too", "All Access": "yes", Id: "99" }]);
});

test.each(["groups", "users", "dimensions", "values"])(
  "a snapshot gives the same %s, and says its time",
  async (kind) => {
    const portal = await openSandbox({ switches: { valueParent: "shown" } });
    const snapshot = { ...(await snapshotOf(portal)), time: Date.parse("2027-03-31T02:00:07Z") };
    const live = await textOn(portal, kind);
    await portal.close();
    const note = `# From the snapshot of ${portal.url} taken at 2027-03-31 02:00:07 UTC.`;
    expect(await textOn(portal, kind, { snapshot })).toBe(`${note}\n\n${live}`);
  },
);

test("a list that the portal refuses is an error, and the others still work", async () => {
  const portal = await openSandbox();
  const connection = connectionTo(portal, { token: portal.tokenFor("maria.keller") });
  await expect(list({ connection, kind: "users" })).rejects.toMatchObject({ code: "lookup-refused" });
  expect((await list({ connection, kind: "groups" })).entries).toHaveLength(7);
  await expect(listOn(portal, "values", { dimensions: ["Citty"] })).rejects.toMatchObject({
    code: "unknown-dimension",
  });
  await expect(listOn(portal, "users", { dimensions: ["City"] })).rejects.toMatchObject({ code: "usage" });
});
