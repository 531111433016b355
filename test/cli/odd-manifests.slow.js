import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withGrant } from "../manifest/reading.js";
import { dimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { openSandbox, variablesFor, writesTo } from "../support/portal.js";

const VALUES = ["EMEA", "Côte d'Ivoire", "NO", "007", "1.10", "1e3", "null", "2024-01-01", "__proto__"];
/** What those would become in a reader that took them for numbers and booleans. */
const DECOYS = ["false", "7", "1.1", "1000"];

async function setUp(files) {
  const portal = await openSandbox({
    data: {
      version: 1,
      users: [{ id: 1, username: "test.user", type: "power" }],
      groups: ["Sales", "SALES"].map((name, index) => ({ id: 10 + index, name })),
      dimensions: [{ id: 5, name: "Region" }],
      values: [...VALUES, ...DECOYS].map((name, index) => ({ id: 100 + index, dimension: 5, name })),
      mappings: [{ id: 1, kind: "group", holder: 10, dimension: 5, scope: "all", edit: false }],
    },
  });
  const cwd = folderWith(files);
  return { portal, cwd, run: (...args) => dimsync(args, { cwd, env: { ...variablesFor(portal), TZ: "Asia/Tokyo" } }) };
}

const ODD = `x-editors: &editors { edit: Yes }
version: 1
dimensions:
  - name: region
    grants:
      - <<: *editors
        users: [Test.User, test.user]
        values: ["EMEA ", Co\u0302te\u00a0d’Ivoire, NO, 007, 1.10, 1e3, null, 2024-01-01, __proto__]
        expires: 31.03.2999
---
${withGrant("groups: SALES", "scope: All Dimension Values", "edit: N").trimEnd()}`;

const PLAIN = `${withGrant("users: [test.user]", `values: ${JSON.stringify(VALUES)}`, "edit: true")}\
      - { groups: [{ id: 11 }], scope: all }
`;

test("odd spellings apply as the plain ones do, and the second plan is empty", async () => {
  const odd = Buffer.from(`\ufeff${ODD.replaceAll("\n", "\r\n")}`, "utf16le");
  const { run } = await setUp({ "access/Region.YML": odd, "plain.yaml": PLAIN });
  expect((await run("plan", "--detailed-exitcode", "plain.yaml")).code).toBe(2);
  expect(await run("apply", "--yes")).toMatchObject({ code: 0 });
  for (const paths of [["access", "access/Region.YML"], ["plain.yaml"]]) {
    const { stdout } = await run("plan", "--format", "json", ...paths);
    expect(JSON.parse(stdout)).toMatchObject({ calls: [], warnings: [] });
  }
});

const user = (...lines) => withGrant("users: test.user", ...lines);

test.each([
  ["1:1 error empty-file", "# nothing yet\n"],
  ["4:5 error blank-value", "version: 1\ndimensions:\n  - name: Region\n    grants:\n"],
  ["6:17 error missing-brackets", user("values: EMEA, NO")],
  ["7:18 error ambiguous-date", user("scope: all", "expires: 03/04/2027")],
  ["6:18 error unknown-value", user("values: [EMAE]")],
  ["5:17 error ambiguous-name", withGrant("groups: sales", "scope: all")],
])("%s stops apply before any write, beside a good file", async (expected, text) => {
  const { portal, run } = await setUp({ "access/good.yaml": PLAIN, "access/bad.yaml": text });
  const { code, stderr } = await run("apply", "--yes");
  expect(stderr).toContain(`access/bad.yaml:${expected}`);
  expect([code, writesTo(portal)]).toEqual([1, []]);
});

test.skipIf(process.platform === "win32")("a link to a file of secrets stops apply, and none is printed", async () => {
  const { portal, cwd, run } = await setUp({ "access/good.yaml": PLAIN, "secrets.yaml": "password: hunter2\n" });
  symlinkSync("../secrets.yaml", join(cwd, "access/bad.yaml"));
  const { code, stdout, stderr } = await run("apply", "--yes");
  expect(stderr).toMatch(/access\/bad\.yaml:? error link-outside/);
  expect(stdout + stderr).not.toContain("hunter2");
  expect([code, writesTo(portal)]).toEqual([1, []]);
});
