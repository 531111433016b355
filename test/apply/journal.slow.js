import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { JournalFile } from "../../src/files/journal-file.js";
import { failure } from "../../src/model/diagnostic.js";
import { rollback } from "../../src/workflows/apply/rollback.js";
import { ROOT } from "../support/command.js";
import { writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";

const LIVE = { "managers/Region": "EMEA LATAM", "bob/Product": "all" };
const DESIRED = { "managers/Region": "EMEA APAC", "cy/Product": "all edit" };

const recordsIn = (file) =>
  readFileSync(file, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
const schema = (name) => JSON.parse(readFileSync(`${ROOT}schema/${name}.schema.json`, "utf8"));

function spyOnFlush(flush) {
  const spy = vi.spyOn(JournalFile.prototype, "flush").mockImplementation(flush);
  onTestFinished(() => spy.mockRestore());
}

describe("the journal", () => {
  test("records when, where, who, the state before, and each intent and outcome", async () => {
    const { portal, run, folder } = await scene(LIVE, DESIRED);
    await run(["apply", "--yes"], { GITHUB_SHA: "abc123", GITHUB_ACTOR: "ann" });
    const [ignoring, state, name, ...others] = readdirSync(join(folder, ".dimsync")).sort();
    const file = join(folder, ".dimsync", name);
    const records = recordsIn(file);
    expect([ignoring, state, others]).toEqual([".gitignore", expect.stringMatching(/\.state\.json$/), []]);
    expect(statSync(file).mode & 0o077).toBe(0);
    expect(records.map(({ type }) => type).join(" ")).toBe(`start ${"intent ".repeat(4)}${"outcome ".repeat(4)}end`);
    expect(records[0]).toMatchObject({ version: 1, portal: portal.url, commit: "abc123", actor: "ann" });
    expect(records[0].changes[1].stored.rows.map(({ value }) => value)).toEqual([101, 103]);
    expect(records[2].text).toBe("group managers on Region: add APAC");

    const fits = new Ajv({ strict: false }).addSchema(schema("plan"), "plan.schema.json").compile(schema("journal"));
    expect(records.filter((record) => !fits(record))).toEqual([]);
  });

  test("of a local run has the commit and the author from Git, and stays out of it", async () => {
    const { run, folder } = await scene(LIVE, DESIRED);
    const git = (...args) => execFileSync("git", args, { cwd: folder, encoding: "utf8" }).trim();
    git("init", "--quiet");
    git("config", "user.email", "ann@example.com");
    git("add", ".");
    git("-c", "user.name=Ann", "commit", "--quiet", "--no-gpg-sign", "--message", "Grant");
    const { journal } = JSON.parse((await run(["apply", "--yes", "--format", "json"])).stdout);
    expect(recordsIn(join(folder, journal))[0]).toMatchObject({
      commit: git("rev-parse", "HEAD"),
      actor: "ann@example.com",
    });
    expect(git("status", "--porcelain")).toBe("");
    expect((await run(["show", journal])).stderr).toContain("is the journal of a run, not a plan");
  });

  test("records the pull request and who approved it", async () => {
    const { apply, journal } = await scene(LIVE, DESIRED);
    const pullRequest = { number: 7, url: "https://git.example.com/access/pull/7", approvedBy: ["bob"] };
    await apply({ pullRequest });
    expect(recordsIn(journal)[0].pullRequest).toEqual(pullRequest);
  });

  test("is not made where there is nothing to send", async () => {
    const { apply, journal } = await scene(LIVE, LIVE);
    expect(await apply()).toMatchObject({ ok: true, journal: null });
    expect(existsSync(journal)).toBe(false);
  });

  test("no call leaves before its intent is flushed", async () => {
    const { portal, apply } = await scene(LIVE, DESIRED);
    const sentMeanwhile = [];
    spyOnFlush(async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      sentMeanwhile.push(writesTo(portal).length);
    });
    await apply();
    expect(sentMeanwhile).toEqual([0, 4]);
  });

  test("if it cannot be flushed, nothing is sent", async () => {
    const { portal, apply } = await scene(LIVE, DESIRED);
    spyOnFlush(() => Promise.reject(failure("unwritable-file", "The disk is full")));
    expect(await apply()).toMatchObject({ ok: false, counts: { unsent: 4 }, stopped: { code: "unwritable-file" } });
    expect(writesTo(portal)).toEqual([]);
  });

  test.each([
    ["a folder", "access", "unwritable-file"],
    ["under a file", "access/all.yaml/journal.jsonl", "unwritable-file"],
    ["a device", "/dev/null", "unwritable-file"],
    ["a manifest", "access/all.yaml", "bad-journal"],
  ])("if it is %s, nothing is sent or spoilt", async (_, path, code) => {
    const { portal, run, plan } = await scene(LIVE, DESIRED);
    const { code: exit, stderr } = await run(["apply", "--yes", "--journal", path]);
    expect([exit, stderr.split(":")[0]]).toEqual([1, `error ${code}`]);
    expect(writesTo(portal)).toEqual([]);
    expect((await plan()).calls).toHaveLength(4);
  });
});

describe("rollback", () => {
  async function applied() {
    const stage = await scene(LIVE, DESIRED);
    await stage.apply({ concurrency: 1 });
    const undo = (more) =>
      rollback({ ...stage.options, from: stage.journal, journal: `${stage.journal}.undo`, ...more });
    return { ...stage, undo };
  }

  test("restores the state before, and can itself be rolled back", async () => {
    const { undo, state, journal } = await applied();
    await undo();
    expect(state()).toEqual(LIVE);
    expect((await undo()).calls).toEqual([]);
    await undo({ from: `${journal}.undo` });
    expect(state()).toEqual(DESIRED);
  });

  test("--dry-run prints the plan and writes nothing, and without --yes it does not go ahead", async () => {
    const { run, state } = await applied();
    const dry = await run(["rollback", "journal.jsonl", "--dry-run"]);
    expect([dry.code, dry.stdout]).toEqual([0, expect.stringContaining("~ group managers   + LATAM  - APAC")]);
    expect(await run(["rollback", "journal.jsonl"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--yes"),
    });
    expect(state()).toEqual(DESIRED);
  });

  test("works from a journal cut off anywhere after its intents", async () => {
    const { undo, journal, state } = await applied();
    const text = readFileSync(journal, "utf8");
    writeFileSync(journal, text.slice(0, text.indexOf('"type":"outcome"') + 5));
    await undo();
    expect(state()).toEqual(LIVE);
  });

  test("takes the last run of a file, also after a torn line, or the one named", async () => {
    const { undo, journal, apply, state, folder } = await applied();
    const [{ run: first }] = recordsIn(journal);
    appendFileSync(journal, '{"version":1,"ru');
    writeFileSync(
      join(folder, "access/all.yaml"),
      "version: 1\ndimensions: [{ name: City, grants: [{ users: dee, scope: all }] }]",
    );
    await apply();
    await undo({ run: first });
    expect(state()).toEqual({ ...LIVE, "dee/City": "all" });
    await undo();
    expect(state()).toEqual(LIVE);
  });

  test.each([
    ["a value that was added", { "managers/Region": "EMEA APAC LATAM", "cy/Product": "all edit" }, 3],
    ["a value that was taken", { "managers/Region": "APAC", "cy/Product": "all edit" }, 3],
    ["a scope", { "managers/Region": "all", "cy/Product": "all edit" }, 3],
    ["an edit right", { "managers/Region": "EMEA APAC", "cy/Product": "all" }, 3],
    ["a revoked holder, granted anew", { ...DESIRED, "bob/Product": "Pens" }, 3],
    ["one holder back as it was", { ...DESIRED, "managers/Region": "EMEA LATAM" }, 0],
    ["another holder", { ...DESIRED, "dee/Region": "all" }, 0],
  ])("after someone has changed %s", async (_, since, code) => {
    const { run, tamper, state } = await applied();
    await tamper(since);
    expect((await run(["rollback", "journal.jsonl", "--yes"])).code).toBe(code);
    const others = Object.entries(since).filter(([key]) => key.startsWith("dee"));
    expect(state()).toEqual(code === 3 ? since : { ...LIVE, ...Object.fromEntries(others) });
  });

  test.each([
    ["EMEA APAC LATAM", "none", "EMEA"],
    ["all", "EMEA APAC", "EMEA"],
  ])("after %s became %s, it does not widen someone's later %s", async (before, after, since) => {
    const { apply, tamper, options, journal } = await scene({ "sales/Region": before }, { "sales/Region": after });
    await apply();
    await tamper({ "sales/Region": since });
    await expect(rollback({ ...options, from: journal })).rejects.toMatchObject({ code: "changed-since" });
  });

  test.each([[[]], [["--journal", "journal.jsonl"]], [["--journal", "undo.jsonl"]]])(
    "one that fell short finishes when run again with %j",
    async (flags) => {
      const live = { "sales/Region": "EMEA APAC LATAM" };
      const { portal, apply, run, state } = await scene(live, {});
      await apply();
      portal.inject({ kind: "status", status: 400, body: { dimension_value: 103 } });
      const undo = async () => (await run(["rollback", "journal.jsonl", "--yes", ...flags])).code;
      expect([await undo(), state()]).toEqual([1, { "sales/Region": "EMEA APAC" }]);
      expect([await undo(), await undo(), state()]).toEqual([0, 0, live]);
    },
  );

  test("a last run that died in its first line is no reason to undo the one before", async () => {
    const { journal, run, state } = await applied();
    const [start] = recordsIn(journal);
    appendFileSync(journal, JSON.stringify({ ...start, run: "later" }).slice(0, 300));
    const refused = await run(["rollback", "journal.jsonl", "--yes"]);
    expect([refused.code, refused.stderr, state()]).toEqual([1, expect.stringContaining(start.run), DESIRED]);
    const named = await run(["rollback", "journal.jsonl", "--yes", "--run", start.run]);
    expect([named.stderr, state()]).toEqual([expect.stringContaining(`Undoing run ${start.run} of`), LIVE]);
  });

  test("of a narrowed run reads only its dimensions", async () => {
    const { portal, apply, options, journal } = await scene(LIVE, DESIRED);
    await apply({ dimensions: ["Region"] });
    portal.requests.length = 0;
    await rollback({ ...options, from: journal });
    expect(portal.requests.filter(({ method, path }) => method === "GET" && /_dimension\w*$/.test(path))).toEqual([]);
  });

  test("passes the same guards as any plan", async () => {
    const granted = { "ann/City": "all", "bob/City": "all", "cy/City": "all" };
    const { apply, run, state } = await scene({}, granted);
    await apply();
    expect((await run(["rollback", "journal.jsonl", "--yes"])).code).toBe(3);
    expect((await run(["rollback", "journal.jsonl", "--yes", "--max-revoke", "3"])).code).toBe(0);
    expect(state()).toEqual({});
  });

  test.each([
    ["of another portal", (text) => text.replace("127.0.0.1", "127.0.0.2"), "other-portal"],
    ["of a newer version", (text) => text.replaceAll('{"version":1', '{"version":2'), "newer-version"],
    ["damaged in the middle", (text) => text.replace('"type":"intent"', '"type:"intent"'), "bad-journal"],
    ["cut off in its first line", (text) => text.slice(0, 200), "bad-journal"],
    ["that is empty", () => "", "bad-journal"],
  ])("refuses a journal %s", async (_, edit, code) => {
    const { undo, journal, state } = await applied();
    writeFileSync(journal, edit(readFileSync(journal, "utf8")));
    await expect(undo()).rejects.toMatchObject({ code });
    expect(state()).toEqual(DESIRED);
  });
});
