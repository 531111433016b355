import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { openWorkbook } from "../../src/manifest/tables/workbook.js";
import { report } from "../../src/workflows/audit/report.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { snapshotOf } from "../support/snapshots.js";
import { worldWith } from "../support/world.js";
import { allNamed, reportText, reviewPortal, SOON, saveSnapshot } from "./review-portal.js";

async function csvLines(setup, options = {}) {
  const { connection, paths, portal } = await reviewPortal(setup);
  const text = await reportText({
    connection,
    format: "csv",
    expand: options.expand,
    ...(options.declared && { paths }),
  });
  return { portal, text, lines: text.replaceAll(paths[0], "region.yaml").split("\r\n") };
}

test("the CSV has a byte order mark, CRLF and a row for each person and value", async () => {
  const { text, lines } = await csvLines({}, { declared: true });
  expect(lines[0]).toBe("\ufeffUser,Name,Type,Status,Dimension,Scope,Value,Value id,Can edit,Route,Manifest");
  expect(text).not.toMatch(/[^\r]\n/);
  expect(lines.filter((line) => /^(john|maria|oliver|tom).*,Region,/.test(line))).toEqual([
    `john.powers,John Powers,Power User,enabled,Region,specific,LATAM,1206,no,direct,"region.yaml:8, expires ${SOON}: Covers the desk"`,
    "maria.keller,Maria Keller,Power User,enabled,Region,all,(all values),,yes,direct,region.yaml:7",
    'oliver.brown,Oliver Brown,Regular user,enabled,Region,specific,EMEA,1204,no,"direct; through Regional Managers","region.yaml:11; region.yaml:5"',
    "oliver.brown,Oliver Brown,Regular user,enabled,Region,specific,LATAM,1206,no,through Regional Managers,region.yaml:5",
    "tom.baker,Tom Baker,Regular user,disabled,Region,specific,EMEA,1204,no,direct,nothing declares it",
  ]);
  expect(text).toContain("City,inherited,Zürich");
});

test("the CSV's rows are all that the portal computes, for everyone", async () => {
  const { portal, lines } = await csvLines();
  const { users, dimensions, values } = portal.snapshot();
  const rows = lines.map((line) => line.split(","));
  const everyValue = (name) =>
    values.filter(({ dimension }) => dimensions.find(({ id }) => id === dimension).name === name);
  for (const { id, username } of users) {
    const own = rows.filter(([user]) => user === username);
    const ids = own.flatMap((row) => (row[5] === "all" ? everyValue(row[4]).map((value) => value.id) : Number(row[7])));
    expect(ids.sort(), username).toEqual([...portal.sees("user", id)].sort());
  }
});

test.each([
  ["=1+1", "'=1+1"],
  ["+1", "'+1"],
  ["-1", "'-1"],
  ["@SUM(A1)", "'@SUM(A1)"],
  [" =1", "' =1"],
  ["＝1", "'＝1"],
  ["a;=1", `"a;'=1"`],
  ["a\n=1", `"a\n'=1"`],
  ["a\u001bb", "a\\u001bb"],
  ['say "a-b"', '"say ""a-b"""'],
])("the name %j is the cell %j", async (name, cell) => {
  const { text } = await csvLines({ data: allNamed(name) });
  expect(text).toContain(`\r\n${cell},`);
  expect(text).toContain(`,${cell},specific,${cell},1,`);
});

test("with expand, a filter on a value finds everyone who sees it", async () => {
  const { portal, lines } = await csvLines({}, { expand: true });
  const { users, values } = portal.snapshot();
  const rows = lines.map((line) => line.split(","));
  for (const { id, name } of values) {
    const seeing = users.filter((user) => portal.sees("user", user.id).has(id)).map(({ username }) => username);
    const found = rows.filter((row) => row[7] === String(id)).map(([user]) => user);
    expect(found.sort(), name).toEqual(seeing.sort());
  }
  expect(lines).toContain("maria.keller,Maria Keller,Power User,enabled,Region,all,EMEA,1204,yes,direct,");
});

const idOf = (list, name) => list.find((each) => (each.name ?? each.username) === name).id;

test("since marks the CSV's gains, and adds rows for losses", async () => {
  const { portal, folder, connection } = await reviewPortal();
  const since = await saveSnapshot(portal, folder);
  portal.change((data) => {
    data.members.push({ user: idOf(data.users, "test.user"), group: idOf(data.groups, "Regional Managers") });
    data.users = data.users.filter(({ username }) => username !== "carl.foster");
    data.users.find(({ username }) => username === "dana.reed").type = "administrator";
  });
  const lines = (await reportText({ connection, format: "csv", since, dimensions: ["Region"] })).split("\r\n");
  const of = (user) => lines.filter((line) => line.startsWith(user)).map((line) => line.split(",").slice(3).join());
  expect(lines[0]).toMatch(/,Manifest,Change,Cause$/);
  expect(of("test.user")).toEqual([
    "enabled,Region,specific,APAC,1205,no,direct,,,",
    "enabled,Region,specific,EMEA,1204,no,through Regional Managers,,gained,joined Regional Managers",
    "enabled,Region,specific,LATAM,1206,no,through Regional Managers,,gained,joined Regional Managers",
  ]);
  expect(of("carl.foster")).toEqual(["deleted,Region,none,North America,1207,,,,lost,the account was deleted"]);
  expect(of("dana.reed")[0]).toBe("enabled,,,(Admin rights),,,,,gained,made an Admin");
});

test("a disabled account's row is marked as lost, and is not there twice", async () => {
  const { portal, folder, connection } = await reviewPortal();
  const since = await saveSnapshot(portal, folder);
  portal.change(({ users }) =>
    Object.assign(
      users.find(({ username }) => username === "test.user"),
      { enabled: false },
    ),
  );
  const lines = (await reportText({ connection, format: "csv", since, dimensions: ["Region"] })).split("\r\n");
  expect(lines.filter((line) => line.startsWith("test.user"))).toEqual([
    expect.stringMatching(/,disabled,Region,specific,APAC,1205,no,direct,,lost,the account was disabled$/),
  ]);
});

test("the header counts the people who have rows, and not those whose grants give nothing", async () => {
  const live = { "ann/Region": "EMEA", "bob/Region": "empty", "cy/Country": "inherited", "dee/Region": "empty edit" };
  const connection = connectionTo(await openSandbox({ data: worldWith(live), switches: { valueParent: "shown" } }));
  const rows = parse(await reportText({ connection, format: "csv" }), { from: 2 });
  const people = new Set(rows.map(([user]) => user));
  expect([...people].filter((user) => user !== "admin")).toEqual(["ann", "dee"]);
  expect(await reportText({ connection })).toContain(`4 dimensions, granted to ${people.size} people<`);
});

async function sheetOf({ content }, name) {
  const rows = [];
  await openWorkbook(content, name, () => {}).scan(({ cells }) => rows.push(Array.from(cells, (cell) => cell ?? "")));
  return rows;
}

test("the workbook has the CSV's rows, and the findings under the ids that the page has", async () => {
  const { connection, paths } = await reviewPortal({ switches: { valueParent: "shown" } });
  const options = { connection, paths };
  const book = await report({ ...options, format: "xlsx" });
  const lines = (rows) => rows.map((row) => row.join("|").replace(/\|+$/, ""));
  expect(lines(await sheetOf(book, "Access"))).toEqual(
    lines(parse(await reportText({ ...options, format: "csv" }), { bom: true })),
  );
  const [, ...found] = await sheetOf(book, "Findings");
  expect(lines(found)).toContainEqual(
    expect.stringMatching(
      /^Grants that a group covers\|oliver.brown\|user\|Region: EMEA\|also through Regional Managers\|redundant:user:\d+:\d+$/,
    ),
  );
  const data = JSON.parse(/id="data">(.*?)<\/script>/s.exec(await reportText(options))[1]);
  expect([...new Set(found.map((row) => row[5]))]).toEqual(data.findings.map(({ id }) => id));
  expect(lines(await sheetOf(book, "About"))).toContain(`Portal|${connection.url}`);
});

test("a workbook says on its first sheet that it is incomplete, and on its last why", async () => {
  const { connection } = await reviewPortal({ user: "maria.keller" });
  const book = await report({ connection, format: "xlsx", dimensions: ["Region"] });
  expect((await sheetOf(book, "Access"))[0][0]).toMatch(/^This report is incomplete/);
  expect((await sheetOf(book, "About")).join("\n")).toMatch(
    /Incomplete,The portal does not list.*Not checked,Broken rules/s,
  );
});

test("the CSV does not call a gain sure that inheritance may have covered", async () => {
  const live = { "managers/Region": "EMEA", "managers/Country": "inherited" };
  const faults = [{ kind: "status", status: 403, path: "all=Y", times: 0 }];
  const portal = await openSandbox({ data: worldWith(live), switches: { valueParent: "hidden" }, faults });
  const unanswered = { ...(await snapshotOf(portal)), answers: new Map() };
  const since = join(folderWith({ "old.snapshot": [...snapshotText(unanswered)].join("") }), "old.snapshot");
  const { mappings, valueRows } = worldWith({ ...live, "ann/Country": "France" });
  portal.change((data) => Object.assign(data, { mappings, valueRows }));
  const text = await reportText({ connection: connectionTo(portal), format: "csv", since });
  expect(text).toMatch(/^ann,.*,Country,specific,France,.*,gained,".*, unless inherited as well"/m);
});

test("since refuses another portal's snapshot before it reads anything", async () => {
  const [one, other] = await Promise.all([reviewPortal(), reviewPortal()]);
  const since = await saveSnapshot(other.portal, other.folder);
  await expect(reportText({ connection: one.connection, since })).rejects.toMatchObject({ code: "other-portal" });
  expect(one.portal.requests).toEqual([]);
});

async function findings({ change, ...setup }, declared = true) {
  const { connection, paths, portal } = await reviewPortal(setup);
  if (change) portal.change(change);
  const page = await reportText({ connection, dimensions: ["Region"], ...(declared && { paths }) });
  const parts = page
    .match(/<div id="findings-view">.*<div id="view"/s)[0]
    .split(/(?=<details class="finding|<p class="checked)/)
    .slice(1);
  const text = (part) => part.replace(/<[^>]*(>|$)/g, "").replace(/\s+/g, " ");
  return { page, found: parts.map((part) => text(part).trim()) };
}

test("the page opens with the findings, and has one line for those that are empty", async () => {
  expect((await findings({})).found).toEqual([
    expect.stringMatching(/^2 Undeclared.*carl.foster in Region: North America expired .*tom.baker in Region: EMEA/),
    expect.stringMatching(/^1 All values and edit.*maria.keller in Region/),
    expect.stringMatching(/^1 Grants to disabled.*tom.baker/),
    expect.stringMatching(new RegExp(`^1 Grants about to expire.*john.powers in Region: LATAM expires ${SOON}`)),
    expect.stringMatching(/^1 Grants that a group.*oliver.brown in Region: EMEA also through Regional Managers/),
    expect.stringMatching(/^5 Grants without a reason.*Region: 5 grants Finance, Regional Managers, maria.keller/),
    "None found: ignored holders who can edit · unmanaged access",
  ]);
});

test("broken rules lead the findings", async () => {
  const manifest = `version: 1
rules:
  - name: No EMEA for managers
    people: { groups: [Regional Managers] }
    never: { dimension: Region, values: [EMEA] }
`;
  const { found } = await findings({ manifest, switches: { valueParent: "shown" } });
  expect(found[0]).toMatch(/^5 Broken rule: No EMEA for managers.*5 people see EMEA.*through Regional Managers/);
});

test("a rule is in doubt on a dimension that only a contradicted hierarchy puts below its target", async () => {
  const manifest = `version: 1
hierarchy:
  - { dimension: Country, parent: Region, values: { EMEA: [Japan], APAC: [France] } }
rules:
  - { name: No EMEA, never: { dimension: Region, values: [EMEA] } }
`;
  const { found } = await findings({ manifest, switches: { valueParent: "hidden", dimensionParent: "hidden" } });
  expect(found[1]).toMatch(
    /Rules that could not be checked in full.*some values of Country, City have no known parent/,
  );
});

// Under `listed` nothing is undeclared, so no such finding comes first.
test.each([
  ["all", 1],
  ["listed", 0],
])("under manage: %s an ignored editor is a finding, as is all and edit from two holders", async (manage, first) => {
  const manifest = `version: 1\ndimensions:\n  - { name: Region, manage: ${manage}, ignore: { users: ["*"] }, grants: [] }\n`;
  const change = ({ users, groups, members, mappings, dimensions }) => {
    const [user, dimension] = [idOf(users, "john.powers"), idOf(dimensions, "Region")];
    members.push({ user, group: idOf(groups, "Finance") });
    for (const row of mappings) if (row.kind === "user" && row.dimension === dimension) row.edit = true;
  };
  const { found } = await findings({ manifest, change });
  expect(found[first]).toMatch(/^2 All values and edit.*maria.keller.*john.powers.* added up through Finance$/);
  expect(found[first + 1]).toMatch(
    /^2 Ignored holders who can edit.*john.powers in Region: LATAM, can edit.*maria.keller/,
  );
});

test("a check that could not be made is not shown as passed", async () => {
  const { page, found } = await findings({ user: "maria.keller" }, false);
  expect(found.slice(-2)).toEqual([
    expect.stringMatching(/^Not checked, because no manifests were read: broken rules · undeclared access/),
    "Not checked, because the portal does not list its users: grants to disabled users",
  ]);
  expect(page).toContain("This report is incomplete");
});
