import { expect, test } from "vitest";
import { allNamed, reportText, reviewPortal, SOON } from "./review-portal.js";

async function csvLines(setup, options = {}) {
  const { connection, paths, portal } = await reviewPortal(setup);
  const text = await reportText({ connection, format: "csv", ...(options.declared && { paths }) });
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

async function findings(setup, declared) {
  const { connection, paths } = await reviewPortal(setup);
  const page = await reportText({ connection, dimensions: ["Region"], ...(declared && { paths }) });
  const cards = page.match(/<section class="finding.*?<\/section>/gs);
  return { page, cards: cards.map((card) => card.replace(/<[^>]*>/g, "").replace(/\s+/g, " ")) };
}

test("the page opens with the findings", async () => {
  expect((await findings({}, true)).cards).toEqual([
    expect.stringMatching(/^2 Undeclared.*carl.foster in Region: North America expired .*tom.baker in Region: EMEA/),
    expect.stringMatching(/^1 Grants to disabled.*tom.baker/),
    expect.stringMatching(/^1 Covered by a group.*oliver.brown in Region: EMEA also through Regional Managers/),
    expect.stringMatching(new RegExp(`^1 Grants about to expire.*john.powers in Region: LATAM expires ${SOON}`)),
  ]);
});

test("a check that could not be made is not shown as passed", async () => {
  const { page, cards } = await findings({ user: "maria.keller" }, false);
  expect(cards.map((card) => card[0])).toEqual(["?", "?", "1", "?"]);
  expect(page).toContain("This review is incomplete");
});
