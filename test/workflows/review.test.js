import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { describe, expect, test, vi } from "vitest";
import { reviewClose, reviewCollect, reviewStart, reviewStatus } from "../../src/index.js";
import { openWorkbook } from "../../src/manifest/tables/workbook.js";
import { workbook } from "../../src/render/workbook.js";
import { manifestFor } from "../support/world.js";
import { editing } from "./editing.js";

const LIVE = {
  "managers/Region": "EMEA",
  "managers/Country": "inherited",
  "bob/Region": "EMEA APAC",
  "cy/Product": "all edit",
};
const [REGIONS, AUDIT] = ["regions@example.com", "audit@example.com"];
const sheetOf = (reviewer, ending = "csv") => `q1/sheets/${reviewer}.${ending}`;
const rowsOf = (reviewer) => parse(readFileSync(sheetOf(reviewer)), { bom: true, columns: true });
const words = ({ Who, Dimension, Value, Through }) => `${Who} ${Dimension} ${Value} ${Through}`;

function edit(reviewer, change) {
  writeFileSync(sheetOf(reviewer), stringify(change(rowsOf(reviewer)), { header: true }));
}

/** Keeps every line but these. */
function answer(...revoked) {
  for (const reviewer of [REGIONS, AUDIT]) {
    edit(reviewer, (rows) =>
      rows.map((row) => ({ ...row, Decision: revoked.includes(words(row)) ? "REVOKE" : "Keep " })).reverse(),
    );
  }
}

async function started({ reviewers = `Reviewer,Dimension\n${REGIONS},Region\n`, prepare, switches, ...more } = {}) {
  const here = await editing(LIVE, manifestFor(LIVE), { switches });
  prepare?.(here);
  writeFileSync("reviewers.csv", reviewers);
  const options = { folder: "q1", connection: here.options.connection };
  const result = await reviewStart({
    ...options,
    reviewers: "reviewers.csv",
    fallback: AUDIT,
    format: "csv",
    due: "2 weeks",
    ...more,
  });
  return {
    ...here,
    result,
    collect: (own) => reviewCollect({ ...options, ...own }),
    close: (own) => reviewClose({ ...options, ...own }),
  };
}

test("a review goes from sheets to evidence, also past a rename", async () => {
  const here = await started();
  expect(rowsOf(REGIONS).map(words).sort()).toEqual([
    "ann Region EMEA managers",
    "bob Region APAC direct",
    "bob Region EMEA direct",
  ]);
  expect(rowsOf(REGIONS).find(({ Who }) => Who === "ann").Includes).toBe("1 country");
  expect(readFileSync(`q1/mail/${REGIONS}.eml`, "utf8")).toContain(`To: ${REGIONS}`);
  expect((await here.run(["review", "status", "q1"])).code).toBe(2);

  answer("bob Region APAC direct", "ann Region EMEA managers");
  await here.tidy();
  here.rename({ bob: "robert" });
  expect((await here.run(["review", "status", "q1"])).code).toBe(0);
  expect(await here.collect()).toMatchObject({
    written: true,
    revoked: 2,
    undecided: 0,
    tasks: [{ who: "ann", through: "managers" }],
  });
  expect((await here.collect()).written).toBe(false);
  expect((await here.run(["review", "collect", "q1"])).stdout).toMatch(
    /No manifest was changed.*listed in q1.tasks.csv/s,
  );
  expect(readFileSync("q1/tasks.csv", "utf8")).toContain("managers");
  expect((await here.run(["review", "close", "q1"])).code).toBe(2);
  expect(existsSync("q1/evidence.html")).toBe(false);

  await here.apply();
  expect(here.state()).toEqual({ ...LIVE, "bob/Region": "EMEA" });
  expect((await here.close()).open).toMatchObject([{ who: "ann", cause: "not-gone" }]);
  here.portal.change((data) => data.members.splice(0));
  expect((await here.run(["review", "close", "q1"])).code).toBe(0);
  expect(readFileSync("q1/evidence.html", "utf8")).toMatch(/not a signature/);
  expect(readFileSync("q1/evidence.html", "utf8").match(/[0-9a-f]{64}/g).length).toBeGreaterThanOrEqual(3);
});

test("a workbook is collected after another program has saved it", async () => {
  const here = await started({ format: "xlsx" });
  const rows = [];
  await openWorkbook(readFileSync(sheetOf(REGIONS, "xlsx")), null, () => {}).scan(({ cells }) =>
    rows.push(Array.from(cells, (cell) => cell ?? "")),
  );
  const [header, ...lines] = rows.slice(rows.findIndex(([first]) => first === "Line"));
  const decided = lines.map((line) => header.map((name, at) => (name === "Decision" ? "revoke" : (line[at] ?? ""))));
  writeFileSync(
    sheetOf(REGIONS, "xlsx"),
    await workbook([{ name: "Sheet1", columns: header.map((name) => ({ header: name })), rows: decided }]),
  );
  expect(await here.collect()).toMatchObject({ revoked: 3, written: true });
});

describe("nothing is edited, and the sheet and row are named, for", () => {
  const first = (cells) => (rows) => rows.with(0, { ...rows[0], ...cells });
  test.each([
    ["an unknown decision", first({ Decision: "maybe" }), "is not a decision"],
    ["a line of another review", first({ Line: "R000000-1" }), "from another review"],
    ["a changed cell", first({ Who: "dee" }), "but was sent with"],
    ["another reviewer's line", (rows) => [rowsOf(AUDIT)[0], ...rows], `is for ${AUDIT}`],
    [
      "two decisions",
      (rows) => [
        { ...rows[0], Decision: "keep" },
        { ...rows[0], Decision: "revoke" },
      ],
      "revoke here, and keep",
    ],
  ])("%s", async (_, change, message) => {
    const here = await started();
    answer("cy Product all direct");
    edit(REGIONS, change);
    const before = here.files();
    await expect(here.collect()).rejects.toMatchObject({
      diagnostics: [{ file: sheetOf(REGIONS), line: expect.any(Number), message: expect.stringContaining(message) }],
    });
    expect(here.files()).toEqual(before);
  });
});

test("a blank or deleted line is undecided, and its reviewer is late after the due date", async () => {
  const here = await started();
  answer();
  edit(REGIONS, ([, second, third]) => [{ ...second, Decision: "" }, third]);
  vi.setSystemTime(Date.now() + 20 * 86_400_000);
  const { reviewers } = await reviewStatus({ folder: "q1" }).finally(() => vi.useRealTimers());
  expect(reviewers).toMatchObject([
    { late: false, reminder: null },
    { undecided: 2, late: true, reminder: expect.stringContaining(".eml") },
  ]);
  expect(await here.collect()).toMatchObject({ written: false, undecided: 2 });
  expect(await here.close()).toMatchObject({ evidence: null });
  expect(await here.close({ allowOpen: true })).toMatchObject({
    evidence: "q1/evidence.html",
    open: [{ cause: "undecided" }, {}],
  });
  expect(await here.collect({ revokeUndecided: true })).toMatchObject({ revoked: 2, undecided: 0 });
});

test("a revoked line stays open if the person has gained a new route to it", async () => {
  const here = await started();
  answer("bob Region EMEA direct");
  await here.collect();
  await here.apply();
  here.portal.change(({ members }) => members.push({ group: 11, user: 22 }));
  expect((await here.close()).open).toMatchObject([{ who: "bob", note: expect.stringContaining("managers") }]);
});

test("a route that was kept is named in the evidence", async () => {
  const here = await started({
    prepare: ({ portal }) => portal.change(({ members }) => members.push({ group: 11, user: 22 })),
  });
  answer("bob Region EMEA direct");
  await here.collect();
  await here.apply();
  expect(await here.close()).toMatchObject({
    open: [],
    confirmed: [{ who: "bob", note: expect.stringContaining("managers") }],
  });
});

test("nobody reviews their own lines, and an Admin is a line too", async () => {
  const prepare = ({ portal }) =>
    portal.change(({ users }) => {
      users.find(({ username }) => username === "bob").email = REGIONS;
      users.find(({ username }) => username === "dee").type = "administrator";
    });
  await started({ prepare });
  expect(rowsOf(REGIONS).map(({ Who }) => Who)).not.toContain("bob");
  expect(rowsOf(AUDIT).map(words)).toContain("bob Region EMEA direct");
  expect(rowsOf(REGIONS).map(words)).toContain("dee Region all Admin role");
});

test("a line with no reviewer is an error, and nothing is written", async () => {
  await expect(started({ fallback: undefined })).rejects.toMatchObject({ code: "no-reviewer" });
  expect(existsSync("q1")).toBe(false);
});

test("a record of a newer version is refused by name", async () => {
  await started();
  renameSync("q1/review.json", "old.json");
  writeFileSync("q1/review.json", JSON.stringify({ ...JSON.parse(readFileSync("old.json")), version: 2 }));
  await expect(reviewStatus({ folder: "q1" })).rejects.toMatchObject({ code: "newer-version" });
});

test("a broken rule comes before a warning, and that before a disabled account", async () => {
  const never = (value) => `never: { dimension: Region, values: [${value}] }`;
  const rules = `version: 1
rules:
  - { name: No APAC, people: { users: [bob] }, ${never("APAC")} }
  - { name: Mind EMEA, people: { users: [bob] }, ${never("EMEA")}, level: warn }
`;
  const prepare = ({ portal }) => {
    writeFileSync("access/rules.yaml", rules);
    portal.change(({ users }) =>
      Object.assign(
        users.find(({ username }) => username === "ann"),
        { enabled: false },
      ),
    );
  };
  await started({ prepare });
  expect(rowsOf(REGIONS).map(({ Attention }) => Attention)).toEqual([
    'Breaks the rule "No APAC". No reason',
    'Warning from the rule "Mind EMEA". No reason',
    "Disabled account. No reason",
  ]);
});

test.each([
  ["all lie under that reviewer's value", 0, REGIONS],
  ["lie under several values", 1, AUDIT],
])("a group's many values are one line for each member, where they %s", async (_, strays, reviewer) => {
  const prepare = ({ portal }) =>
    portal.change(({ values, mappings, valueRows }) => {
      const [emea, apac] = ["EMEA", "APAC"].map((wanted) => values.find(({ name }) => name === wanted).id);
      const { kind, holder, dimension } = Object.assign(
        mappings.find(({ scope }) => scope === "inherited"),
        { scope: "specific" },
      );
      for (let at = 0; at < 51; at++) {
        values.push({ id: 5000 + at, dimension, name: `Land ${at}`, parent: at < strays ? apac : emea });
        valueRows.push({ id: 5000 + at, kind, holder, dimension, value: 5000 + at });
      }
    });
  const reviewers = `Reviewer,Dimension,Value\n${REGIONS},Region,EMEA\n`;
  const here = await started({ prepare, reviewers, switches: { valueParent: "shown" } });
  expect(
    rowsOf(reviewer)
      .filter(({ Dimension }) => Dimension === "Country")
      .map(words),
  ).toEqual(["ann Country 51 countries managers"]);

  answer("ann Country 51 countries managers");
  expect((await here.collect()).tasks).toMatchObject([{ task: "Remove ann from the group managers" }]);
  expect((await here.close()).open).toMatchObject([{ value: "51 countries" }]);
  here.portal.change(({ members }) => members.splice(0));
  expect(await here.close()).toMatchObject({ open: [], confirmed: [{ value: "51 countries" }] });
});

test("the evidence tells a revocation that stayed open before the lines that nobody decided", async () => {
  const here = await started();
  edit(REGIONS, (rows) => rows.map((row) => ({ ...row, Decision: row.Who === "ann" ? "revoke" : "" })));
  await here.close({ allowOpen: true });
  const [, notGone, confirmed, files, undecided] = readFileSync("q1/evidence.html", "utf8").split("<h2>");
  expect(notGone.match(/<td>R.*/g)).toEqual([expect.stringMatching(/ann.*managers.*It is still there/)]);
  expect(confirmed).toContain("None.");
  expect(files).toContain("snapshot.jsonl");
  expect(undecided).toMatch(/^Lines that stayed open because nobody decided.*bob/s);
  expect(undecided).not.toContain("managers");
});

test("among several sheets, the reviewers' table is the one named Reviewers", async () => {
  const { options } = await editing(LIVE, manifestFor(LIVE));
  const start = async (name) => {
    const notes = { name: "Notes", columns: [{ header: "To do" }], rows: [["Ask HR"]] };
    const columns = [{ header: "Reviewer" }, { header: "Dimension" }];
    writeFileSync("who.xlsx", await workbook([notes, { name, columns, rows: [[REGIONS, "Region"]] }]));
    return reviewStart({ folder: "q1", connection: options.connection, reviewers: "who.xlsx", fallback: AUDIT });
  };
  await expect(start("Sheet2")).rejects.toMatchObject({
    diagnostics: [{ hint: expect.stringContaining('"Reviewers"') }],
  });
  expect((await start("Reviewers")).reviewers).toMatchObject([{ reviewer: AUDIT }, { reviewer: REGIONS, lines: 3 }]);
});
