import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { codes, NO_EMEA, rulesOf } from "../rules/ruled.js";
import { editing, manifest } from "./editing.js";

const gets = (user, value) => manifest("Region", `- { users: [${user}], values: [${value}] }`);
const members = { support: ["bob"] };

describe("a rule in any other file judges a run", () => {
  test.each([
    ["on a subfolder with no lock", {}],
    ["on one file", { path: "access/a/grants.yaml" }],
    ["on a subfolder under a lock", { lock: "access" }],
    ["on a subfolder with its own lock", { ownLock: true }],
    ["after cd into the subfolder", { cwd: "access/a", path: "." }],
  ])("%s", async (_, { path = "access/a", lock, ownLock, cwd }) => {
    const here = await editing({}, rulesOf(NO_EMEA), { members });
    here.write("../.git/HEAD", "");
    here.write("a/grants.yaml", gets("bob", "APAC"));
    if (ownLock) here.write("a/dimsync.lock", "version: 1\n");
    if (lock) await here.tidy();
    here.write("a/grants.yaml", gets("bob", "EMEA"));
    if (cwd) process.chdir(cwd);
    expect(codes((await here.plan({ paths: [path] })).refusals)).toEqual(["rule-broken"]);
  });
});

describe("what a sibling folder grants", () => {
  async function siblings() {
    const here = await editing({ "ann/Region": "EMEA", "bob/Region": "APAC" }, manifest("Product", ""));
    here.write("a/grants.yaml", gets("ann", "EMEA"));
    here.write("b/grants.yaml", manifest("Region", "- { users: [bob, cy], values: [APAC] }"));
    return here;
  }

  test("is neither revoked, given nor adopted under a shared lock", async () => {
    const here = await siblings();
    await here.tidy();
    const { calls, withheld } = await here.plan({ paths: ["access/a"] });
    expect([calls, withheld]).toMatchObject([[], [{ cause: "other-file", holder: { name: "bob" } }]]);
    await here.adopt({ paths: ["access/a"] });
    expect(here.text("a/grants.yaml")).toBe(gets("ann", "EMEA"));
  });

  test("is adopted with a warning that names its file, where there is no lock", async () => {
    const { warnings } = await (await siblings()).adopt({ paths: ["access/a"] });
    expect(warnings).toMatchObject([{ code: "other-file", file: "access/b/grants.yaml" }]);
  });

  test.each([
    ["user", manifest("Region", "- { users: [bbo], values: [APAC] }")],
    ["group", manifest("Region", "- { groups: [suport], values: [APAC] }")],
    ["dimension", manifest("Regoin", "- { users: [bob], values: [APAC] }")],
  ])("is not revoked while that folder has a misspelt %s", async (_, text) => {
    const here = await siblings();
    await here.tidy();
    here.write("b/grants.yaml", text);
    const { calls, withheld } = await here.plan({ paths: ["access/a"] });
    const held = { cause: "error", holder: { name: "bob" }, file: "access/b/grants.yaml" };
    expect([calls, withheld]).toMatchObject([[], [held]]);
  });

  test("is revoked with a warning that names the file, where there is no lock", async () => {
    const { changes, warnings } = await (await siblings()).plan({ paths: ["access/a"] });
    expect(changes).toMatchObject([{ action: "revoke", holder: { name: "bob" } }]);
    expect(warnings).toMatchObject([{ code: "other-file", message: expect.stringContaining("b/grants.yaml") }]);
  });
});

test("the rules of another portal's manifest are left out", async () => {
  const here = await editing({}, JSON.stringify({ version: 1, portal: "other.example.com", rules: [NO_EMEA] }), {
    members,
  });
  here.write("a/grants.yaml", gets("bob", "EMEA"));
  expect((await here.plan({ paths: ["access/a"] })).refusals).toEqual([]);
});

test.each([
  ["plan", "--out", "access/all.yaml"],
  ["report", "--out", "access/people.csv"],
  ["snapshot", "--out", "access/dimsync.lock"],
  ["drift", "--metrics", "./access/../access/all.yaml"],
])("%s %s does not overwrite %s", async (...args) => {
  const here = await editing({}, manifest("Region", "- { table: people.csv, columns: { user: Who, value: Region } }"));
  here.write("people.csv", "Who,Region\nbob,EMEA\n");
  await here.tidy();
  const before = here.files();
  expect(await here.run(args)).toMatchObject({ code: 1, stderr: expect.stringContaining("output-is-input") });
  expect(here.files()).toEqual(before);
  expect(readdirSync("access").filter((name) => name.includes("tmp"))).toEqual([]);
});

test("an output does not overwrite a journal, the applied state or the snapshot that it is made from", async () => {
  const here = await editing({}, gets("bob", "EMEA"));
  await here.run(["apply", "--yes", "--journal", "run.log"]);
  await here.run(["snapshot", "--out", "then.jsonl"]);
  const state = `.dimsync/${readdirSync(".dimsync").find((name) => name.endsWith(".state.json"))}`;
  for (const args of [
    ["plan", "--out", "run.log"],
    ["plan", "--out", state],
    ["report", "--snapshot", "then.jsonl", "--out", "./then.jsonl"],
    ["report", "--since", "then.jsonl", "--out", "then.jsonl"],
  ]) {
    const before = readFileSync(args.at(-1), "utf8");
    expect(await here.run(args)).toMatchObject({ code: 1, stderr: expect.stringContaining("output-is-input") });
    expect(readFileSync(args.at(-1), "utf8")).toBe(before);
  }
});

describe("a saved plan", () => {
  const saved = async (here) => expect((await here.run(["plan", "--out", "plan.json"])).code).toBe(0);

  test("is refused once a new rule forbids it", async () => {
    const here = await editing({}, gets("bob", "EMEA"), { members });
    await saved(here);
    here.write("rules.yaml", rulesOf(NO_EMEA));
    expect(await here.run(["apply", "--plan", "plan.json"])).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("No EMEA"),
    });
    expect(here.state()).toEqual({});
  });

  test("is refused once a value has left its under pattern", async () => {
    const here = await editing({}, manifest("City", "- { users: [bob], values: { under: France } }"), {
      switches: { valueParent: "shown" },
    });
    await saved(here);
    here.portal.change(({ values }) =>
      Object.assign(
        values.find(({ name }) => name === "Paris"),
        { parent: 202 },
      ),
    );
    expect(await here.run(["apply", "--plan", "plan.json"])).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("Paris"),
    });
    expect(here.state()).toEqual({});
  });
});

test("a value that takes the name of a closed one does not go to that one's holders", async () => {
  const here = await editing({ "ann/Region": "EMEA", "bob/Region": "APAC" }, gets("ann", "EMEA"));
  here.write("more.yaml", gets("bob", "APAC"));
  await here.tidy();
  here.remove("EMEA");
  here.rename({ APAC: "EMEA" });
  await here.apply();
  expect([here.portal.sees("user", 21).size, [...here.portal.sees("user", 22)]]).toEqual([0, [102]]);
});

describe("a silent mistake is told:", () => {
  test("a regular expression under ignore", async () => {
    const here = await editing({}, manifest("Region", "", 'ignore: { users: ["a.*"] }'));
    expect((await here.plan()).warnings).toMatchObject([
      { code: "empty-pattern", hint: expect.stringContaining('Write "a*"') },
    ]);
  });

  test("a flag that is given twice", async () => {
    const { code, stderr } = await (await editing({}, gets("bob", "EMEA"))).run([
      "explain",
      "--user",
      "ann",
      "--user",
      "bob",
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("--user is given twice")]);
  });

  test("many holders times a wide pattern", async () => {
    const numbers = Array.from({ length: 3000 }, (_, at) => at + 1000);
    const here = await editing(
      {},
      manifest("Product", `- { users: [${numbers.map((n) => `u${n}`)}], values: { match: "v*" } }`),
    );
    here.portal.change(({ users, values }) => {
      users.push(...numbers.map((id) => ({ id, username: `u${id}`, type: "regular" })));
      values.push(...numbers.map((id) => ({ id, dimension: 4, name: `v${id}` })));
    });
    await expect(here.plan()).rejects.toMatchObject({ code: "limit-exceeded" });
  });
});
