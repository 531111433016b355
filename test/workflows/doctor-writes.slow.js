import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseJournal } from "../../src/apply/parse-journal.js";
import { company } from "../../src/sandbox/company.js";
import { doctor } from "../../src/workflows/doctor/doctor.js";
import { gatewayTo } from "../portal/servers.js";
import { startDimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox, variablesFor, writesTo } from "../support/portal.js";

const TRIAL = 999;

/** The built-in company with an empty group, and the way to try writes on it. */
async function trial(sandbox = {}, change = () => {}) {
  const data = company();
  data.groups.push({ id: TRIAL, name: "Trial" });
  change(data);
  const portal = await openSandbox({ data, ...sandbox });
  const before = portal.snapshot();
  const folder = folderWith();
  const journal = join(folder, "journal.jsonl");
  const run = async ({ connection, ...more } = {}) => {
    const options = { connection: connectionTo(portal, connection), tryWrites: "Trial", journal, ...more };
    const { ok, checks } = await doctor(options);
    const summaries = (some) => Object.fromEntries(some.map(({ name, summary }) => [name, summary]));
    return { ok, found: summaries(checks), failed: summaries(checks.filter(({ status }) => status === "failed")) };
  };
  return { portal, folder, journal, run, isAsBefore: () => expect(portal.snapshot()).toEqual(before) };
}

test("each kind of call goes to that group alone, is in the journal, and leaves nothing", async () => {
  const { portal, run, journal, isAsBefore } = await trial();
  expect(await run()).toMatchObject({
    ok: true,
    found: {
      duplicate: "mapping 400, value 400",
      "dormant rows": "kept on a change of scope, kept when the mapping goes; a value under all values 400",
      "missing row": "mapping 404, value 404",
      "parallel writes": expect.stringMatching(/^(\d) of \1 landed$/),
      "parent grant": "creates no child mappings",
      "write lag": "none",
    },
  });
  isAsBefore();
  const writes = writesTo(portal);
  expect(new Set(writes.map(({ method, path }) => `${method} ${path.split("/")[2]}`)).size).toBe(5);
  expect(new Set(writes.flatMap(({ body }) => body?.group ?? []))).toEqual(new Set([TRIAL]));
  const text = readFileSync(journal, "utf8");
  const intents = text
    .trim()
    .split("\n")
    .map(JSON.parse)
    .filter(({ type }) => type === "intent");
  const calls = (some) => some.map(({ method, path }) => `${method} ${path}`).sort();
  expect(calls(intents)).toEqual(calls(writes));
  expect(parseJournal(journal, text).runs).toMatchObject([{ ok: true }]);
});

test("another sound portal's ways are learned", async () => {
  const statuses = { duplicateStatus: 409, missingRowStatus: 200, refusedScopeStatus: 422 };
  const switches = { ...statuses, dormantRows: "delete", ids: "string", createReply: "empty", writeLag: 30 };
  const { run, isAsBefore } = await trial({ switches, faults: [{ kind: "deadlock", method: "WRITE" }] });
  expect(await run({ connection: { retryDelayMs: 100 } })).toMatchObject({
    ok: true,
    found: {
      duplicate: "mapping 409, value 409",
      "dormant rows": "deleted on a change of scope, deleted when the mapping goes; a value under all values 422",
      "missing row": "mapping 200, value 200",
      "write lag": expect.stringMatching(/^up to/),
    },
  });
  isAsBefore();
});

describe("it fails, and leaves nothing,", () => {
  test.each([
    ["on child mappings", { switches: { cascade: "mappings" } }, ["parent grant"]],
    [
      "on child mappings of an unknown parent",
      { switches: { cascade: "mappings", dimensionParent: "hidden" } },
      ["parent grant"],
    ],
    ["on lost parallel writes", { switches: { parallelWrites: "lost" } }, ["parallel writes"]],
    ["on a PUT that is dropped", { faults: [{ kind: "ignore", method: "PUT" }] }, ["update"]],
    ["on a refused call", { faults: [{ kind: "status", status: 403, method: "PUT", skip: 2 }] }, ["dormant rows"]],
    ["on a page in place of a reply", { faults: [{ kind: "html", method: "WRITE", landed: true }] }, ["create"]],
    ["on a DELETE that is dropped", { faults: [{ kind: "ignore", method: "DELETE", times: 2 }] }, ["dormant rows"]],
  ])("%s", async (_, sandbox, names) => {
    const { run, isAsBefore } = await trial(sandbox);
    const { ok, failed } = await run();
    expect([ok, Object.keys(failed)]).toEqual([false, names]);
    isAsBefore();
  });

  test("on a write that shows too late, and says that it could not see the rows go", async () => {
    const { run, isAsBefore } = await trial({ switches: { writeLag: 60_000 } });
    expect((await run()).failed).toEqual({ create: "bad-reply", "clean-up": "not confirmed" });
    isAsBefore();
  });

  test("on rows that no list shows and that wake later", async () => {
    const { portal, run, isAsBefore } = await trial();
    const url = await gatewayTo(portal, (request, forward) => {
      const mapping = portal.snapshot().mappings.find(({ holder }) => holder === TRIAL);
      const hides = request.url === `/api/group_dimension_value?group=${TRIAL}` && mapping?.scope !== "specific";
      return hides ? { body: "[]" } : forward();
    });
    expect((await run({ connection: { url } })).failed).toEqual({ "dormant rows": expect.stringMatching(/^hidden/) });
    isAsBefore();
  });

  test("on a duplicate that is stored", async () => {
    const { portal, run } = await trial();
    const url = await gatewayTo(portal, async ({ url }, forward) => {
      const reply = await forward();
      const repeated = writesTo(portal).length < 6 && writesTo(portal).some(({ status }) => status === 400);
      if (url !== `/api/group_dimension?group=${TRIAL}` || !repeated) return reply;
      const [row] = JSON.parse(reply.body).group_dimensions;
      return { body: JSON.stringify([row, { ...row, id: 10_000 }]) };
    });
    expect((await run({ connection: { url } })).failed).toEqual({ duplicate: expect.stringContaining("stored twice") });
  });

  test("on Ctrl-C, while a write has yet to show", async () => {
    const { portal, folder, isAsBefore } = await trial({ switches: { writeLag: 100 } });
    const args = ["doctor", "--try-writes", "Trial"];
    const env = { ...variablesFor(portal), DIMSYNC_ACTOR: "maria" };
    const { child, ended } = startDimsync(args, { cwd: folder, env });
    portal.onWrite(() => child.killed || child.kill("SIGINT"));
    const { code, stdout } = await ended;
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/failed; interrupted.*clean-up: ok.*recorded in \.dimsync.*nothing had failed/s),
    ]);
    expect(readFileSync(join(folder, /recorded in (.*)/.exec(stdout)[1]), "utf8")).toContain('"actor":"maria"');
    isAsBefore();
  });
});

test("a clean-up that fails says where rows are left, and why", async () => {
  const { portal, journal } = await trial({ faults: [{ kind: "status", status: 403, method: "DELETE", times: 0 }] });
  const { checks } = await doctor({ connection: connectionTo(portal), tryWrites: "Trial", journal });
  expect(checks.at(-1).advice).toMatch(/^Delete group Trial.* It still has rows on \w.*DELETE.*403/);
});

describe("nothing is written", () => {
  const row = { id: 9000, kind: "group", holder: TRIAL };

  test.each([
    ["has 1 member", {}, (data) => data.members.push({ user: data.users[0].id, group: TRIAL })],
    ["has grants on Region", {}, (data) => data.mappings.push({ ...row, dimension: 53, scope: "all", edit: false })],
    ["has grants on Region", {}, (data) => data.valueRows.push({ ...row, dimension: 53, value: 1204 })],
    ["is an All Access group", {}, (data) => Object.assign(data.groups.at(-1), { allAccess: true })],
    ["does not show its members", { switches: { membership: "refused" } }, undefined],
  ])("where it %s", async (words, sandbox, change) => {
    const { portal, run } = await trial(sandbox, change);
    const refusal = { code: "group-in-use", refused: true, message: expect.stringContaining(words) };
    await expect(run()).rejects.toMatchObject(refusal);
    expect(writesTo(portal)).toEqual([]);
  });

  test("by a Power User, for an unknown group, without a journal, or after a read has failed", async () => {
    const { portal, run, folder } = await trial();
    const token = portal.tokenFor("maria.keller");
    await expect(run({ connection: { token } })).rejects.toMatchObject({ code: "group-in-use" });
    await expect(run({ tryWrites: "Trail" })).rejects.toMatchObject({ code: "unknown-group" });
    await expect(run({ journal: folder })).rejects.toMatchObject({ code: "unwritable-file" });
    portal.inject({ kind: "short-list", path: "user_dimension_value" });
    expect(await run()).toMatchObject({ ok: false, found: { writes: "not tried" } });
    expect(writesTo(portal)).toEqual([]);
  });
});
