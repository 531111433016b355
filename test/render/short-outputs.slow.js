import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { inDays } from "../rules/ruled.js";
import { manifestFor } from "../support/world.js";
import { editing, manifest } from "../workflows/editing.js";

const NUMBERS = Array.from({ length: 400 }, (_, at) => 1000 + at);

/** Half of 400 people get Pens, and each of the others a value of their own. Bob loses Ink. */
async function crowd() {
  const grants = NUMBERS.map((id) => `- { users: [u${id}], values: [${id % 2 ? "Pens" : `v${id}`}] }`);
  const here = await editing({ "bob/Product": "Ink" }, manifest("Product", grants.join("\n")));
  here.portal.change(({ users, values }) => {
    users.push(...NUMBERS.map((id) => ({ id, username: `u${id}`, type: "regular" })));
    values.push(...NUMBERS.map((id) => ({ id, dimension: 4, name: `v${id}` })));
  });
  return here;
}

const named = (text) => new Set(text.match(/\bu1\d{3}\b/g)).size;

test.each([
  ["plan", /^Portal.*\n400 to grant, 0 to change, 1 to revoke.*- user +bob.*\+ 200 users: Pens/s],
  ["drift", /^Portal.*\nDrift: 1 undeclared, 400 missing.*! user +bob.*\? 200 users: lacks Pens/s],
])("a long %s opens with its summary, groups what is alike, and says what --all adds", async (command, shape) => {
  const { run } = await crowd();
  const { stdout } = await run([command]);
  expect(stdout).toMatch(shape);
  expect(stdout).toMatch(/\d+ of these 40[01] are not named here\. --all prints them/);
  expect(stdout.split("\n").length).toBeLessThan(150);
  expect(named((await run([command, "--all"])).stdout)).toBe(400);
});

test("a plan that is saved, shown or waits for a yes hides no change", async () => {
  const { run } = await crowd();
  for (const args of [["plan", "--out", "plan.json"], ["show", "plan.json"], ["apply"]]) {
    expect(named((await run(args)).stdout), args[0]).toBe(400);
  }
});

test("a long edit opens with its summary, and --all names everyone in a sentence", async () => {
  const { run } = await crowd();
  const args = ["revoke", "--value", "Pens", "--dry-run", ...NUMBERS.flatMap((id) => ["--user", `u${id}`])];
  const { stdout } = await run(args);
  expect(stdout).toMatch(/^200 changes in access\/all.yaml\.\n/);
  expect(stdout.split("\n").length).toBeLessThan(150);
  expect(named(/200 people lose Pens: .*/.exec((await run([...args, "--all"])).stdout)[0])).toBe(200);
});

test("plan and drift have a CSV row for each thing that changes", async () => {
  const grants = `- { users: [ann], values: [APAC], reason: "=1+1", expires: ${inDays(30)} }\n- { groups: [sales], scope: all, edit: true }`;
  const { run } = await editing({ "ann/Region": "EMEA" }, manifest("Region", grants));
  const rows = async (command) => parse((await run([command, "--format", "csv"])).stdout, { bom: true, from: 2 });
  const planned = await rows("plan");
  expect(planned.map((row) => row.slice(2, 6).join(" ").trim())).toEqual([
    "sales grant all",
    "sales grant edit",
    "ann revoke value EMEA",
    "ann grant value APAC",
  ]);
  expect(planned[3].slice(6, 8)).toEqual(["'=1+1", inDays(30)]);
  expect((await rows("drift")).map((row) => row.slice(2, 6).join(" ").trim())).toEqual([
    "ann undeclared value EMEA",
    "sales missing all",
    "sales missing edit",
    "ann missing value APAC",
  ]);
});

test("columns line up beside wide and combined characters", async () => {
  const here = await editing({ "ann/Region": "EMEA", "bob/Region": "EMEA", "cy/Region": "EMEA" }, manifestFor({}));
  here.rename({ ann: "山田太郎", bob: "Zoe\u0308", cy: "abcdefgh" });
  const { stdout } = await here.run(["plan"]);
  for (const line of ["山田太郎   EMEA", "Zoe\u0308        EMEA", "abcdefgh   EMEA"]) expect(stdout).toContain(line);
});

test("many revocations hide no grant, and --all tells what each one means for people", async () => {
  const here = await editing({}, manifest("Product", "- { users: [bob], scope: all }"));
  here.portal.change(({ users, values, mappings, valueRows }) => {
    for (const id of NUMBERS) {
      const row = { id, kind: "user", holder: id, dimension: 4 };
      users.push({ id, username: `u${id}`, type: "regular" });
      values.push({ id, dimension: 4, name: `v${id}` });
      mappings.push({ ...row, scope: "specific", edit: false });
      valueRows.push({ ...row, value: id });
    }
  });
  expect((await here.run(["plan"])).stdout).toMatch(/\+ user +bob +all values/);
  for (const command of ["plan", "drift"]) {
    const losses = async (...flags) => (await here.run([command, ...flags])).stdout.match(/ loses v/g).length;
    expect([await losses(), await losses("--all")], command).toEqual([5, 400]);
  }
});
