import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { parsePatch } from "diff";
import { describe, expect, test } from "vitest";
import { planMarkdown } from "../../src/render/plan/plan-markdown.js";
import { planText } from "../../src/render/plan/plan-text.js";
import { ROOT } from "../support/command.js";
import { manifestOf } from "../support/folder.js";
import { scene } from "../support/scene.js";

const LIVE = {
  "managers/Region": "EMEA LATAM",
  "ann/Region": "EMEA",
  "bob/Region": "LATAM",
  "support/Country": "all edit",
  "cy/Product": "all Ink",
};

const MANIFEST = `version: 1
dimensions:
  - name: Region
    grants:
      - groups: [sales]
        scope: all
        edit: true
        reason: Owns the data
      - groups: [managers]
        values: [EMEA, APAC]
      - users: [bob]
        values: [LATAM]
        expires: 2020-03-31
        reason: Covered the desk
  - name: Country
    grants:
      - groups: [support]
        values: [Japan]
      - users: [dee]
        scope: inherited
        expires: 2999-01-01T12:00Z
  - name: Product
    grants:
      - users: [cy]
        scope: all
`;

test.each([
  ["plan", "text", "txt", 3],
  ["plan", "markdown", "md", 3],
  ["plan", "diff", "diff", 3],
  ["plan", "calls", "calls", 3],
  ["drift", "text", "txt", 2],
  ["drift", "markdown", "md", 2],
])("%s as %s", async (command, format, extension, exit) => {
  const { portal, run } = await scene(LIVE, MANIFEST, { members: { managers: ["ann"], sales: ["cy", "dee"] } });
  const { code, stdout } = await run([
    command,
    "--format",
    format,
    ...(command === "plan" ? ["--max-revoke", "1"] : []),
  ]);
  expect(code).toBe(exit);
  await expect(stdout.replace(new URL(portal.url).host, "bi.example.com")).toMatchFileSnapshot(
    `expected/${command}.${extension}`,
  );
  if (format === "diff") expect(parsePatch(stdout).map(({ hunks }) => hunks.length)).toEqual([2, 1, 4]);
});

test.each([
  ["EMEA LATAM", "EMEA", true],
  ["all edit", "all", true],
  ["all", "EMEA", true],
  ["EMEA", "EMEA LATAM", false],
  ["EMEA", "all", false],
])("a comment on %s becoming %s warns under its totals of a loss: %s", async (live, desired, loses) => {
  const plan = await (await scene({ "ann/Region": live }, { "ann/Region": desired })).plan();
  const [head] = planMarkdown(plan).split("####");
  expect(head).toContain("1 to change, 0 to revoke");
  expect(head.includes("Of those to change, 1 loses some access.")).toBe(loses);
});

test("the JSON fits the published schema, and is what --out saves", async () => {
  const { run, folder } = await scene(LIVE, MANIFEST);
  const { stdout } = await run(["plan", "--format", "json", "--out", "plan.json"]);
  const fits = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(`${ROOT}schema/plan.schema.json`, "utf8")));
  expect(fits(JSON.parse(stdout))).toBe(true);
  expect(readFileSync(join(folder, "plan.json"), "utf8")).toBe(stdout);
});

test("--detailed-exitcode is 2 with changes and 0 without", async () => {
  const { run } = await scene({}, { "ann/Region": "all" });
  const codes = [];
  for (const args of [["plan"], ["plan", "--detailed-exitcode"], ["apply", "--yes"], ["plan", "--detailed-exitcode"]]) {
    codes.push((await run(args)).code);
  }
  expect(codes).toEqual([0, 2, 0, 0]);
});

test.each([40, 60])("the text fits %i columns and loses no word", async (width) => {
  const plan = await (await scene(LIVE, MANIFEST)).plan();
  const [narrow, wide] = [width, Infinity].map((width) => planText(plan, { paint: (_, text) => text, width }));
  expect(narrow.split("\n").filter((line) => line.length > width)).toEqual([]);
  expect(narrow.split(/\s+/)).toEqual(wide.split(/\s+/));
});

describe("a comment that cannot hold everything", () => {
  async function planFor(name, revoked, grant) {
    const users = Array.from({ length: 20_000 + revoked }, (_, at) => ({ id: at + 1, username: `${name}${at}` }));
    const mapping = ({ id }) => ({ id, kind: "user", holder: id, dimension: 1, scope: "all", edit: false });
    const data = {
      version: 1,
      users,
      dimensions: [{ id: 1, name: "Region" }],
      values: [{ id: 1, dimension: 1, name: "EMEA" }],
      mappings: users.slice(20_000).map(mapping),
    };
    const grants = [{ users: users.slice(0, 20_000).map(({ id }) => ({ id })), ...grant }];
    return (await scene({}, manifestOf({ name: "Region", grants }), { data })).plan({ maxRevoke: undefined });
  }

  test("keeps the totals and the one revocation among 20,000 additions", async () => {
    const text = planMarkdown(await planFor("user", 1, { values: "EMEA" }));
    expect(text.length).toBeLessThanOrEqual(65_536);
    expect(text).toMatch(/^### dimsync plan: 20,000 to grant, 0 to change, 1 to revoke/);
    expect(text).toContain("| Region | user user20000 | - all values |");
    const shown = text.match(/\| \+ EMEA \|/g).length;
    expect(text).toContain(`${(20_000 - shown).toLocaleString("en")} more left out.`);
    expect(text.match(/<details>/g)).toHaveLength(text.match(/<\/details>/g).length);
  });

  test("keeps some of every section, whatever the names expand to", async () => {
    const text = planMarkdown(
      await planFor("界<@&".repeat(15), 3000, { scope: "all", edit: true, reason: "*".repeat(999) }),
    );
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(65_000);
    const sections = text.split("\n#### ").slice(1);
    expect(sections.map((section) => section.split(/ \(|\n/)[0])).toEqual([
      "Revocations",
      "New access to all values",
      "New edit rights",
      "Tripped guards",
      "What it means for people",
      "Warnings",
    ]);
    for (const section of sections) expect(section).toMatch(/Region|Regular user/);
  });
});
