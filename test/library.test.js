import { getEventListeners } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as library from "dimsync";
import { describe, expect, test, vi } from "vitest";
import { dimsync, EXAMPLES, ROOT, start } from "./support/command.js";
import { folderWith } from "./support/folder.js";
import { connectionTo, openSandbox, variablesFor, writesTo } from "./support/portal.js";
import { scene } from "./support/scene.js";

const { apply, DimsyncError, drift, importManifests, plan, startSandbox, validate } = library;
const { adopt, diff, snapshot, tidy } = library;
const VALUES = `DimsyncError adopt apply diff drift grant importManifests log plan reviewClose reviewCollect reviewStart
  reviewStatus revoke snapshot startSandbox tidy validate`.split(/\s+/);
const TYPES = `ApplyOptions ApplyResult Connection Diagnostic Drift DriftOptions ImportOptions ImportResult Plan
  PlanOptions Progress Sandbox SandboxOptions ValidateOptions Validation
  AdoptOptions AdoptResult Diff DiffOptions SnapshotOptions SnapshotResult TidyOptions TidyResult
  GrantOptions GrantResult RevokeOptions RevokeResult Log LogEvent LogOptions ReviewStartOptions ReviewStartResult
  ReviewStatusOptions ReviewStatusResult ReviewCollectOptions ReviewCollectResult ReviewCloseOptions ReviewCloseResult`.split(
  /\s+/,
);

async function setUp(sandboxOptions) {
  const portal = await openSandbox(sandboxOptions);
  const folder = folderWith();
  const journal = join(folder, "run.jsonl");
  return { portal, options: { connection: connectionTo(portal), paths: [EXAMPLES], journal, out: folder } };
}

describe("the exports", () => {
  test("are these values", () => {
    expect(Object.keys(library).sort()).toEqual(VALUES);
  });

  test("are these types", () => {
    const declarations = readFileSync(`${ROOT}dist/types/index.d.ts`, "utf8").replace(/from ".*"|export|type /g, "");
    expect(declarations.match(/\w+/g).sort()).toEqual([...VALUES, ...TYPES].sort());
  });

  test("have types that compile without those of Node", () => {
    const files = readdirSync(`${ROOT}dist/types`, { recursive: true }).filter((file) => file.endsWith(".d.ts"));
    const needsNode = (file) => /"node:|\b(?:Buffer|NodeJS)\b/.test(readFileSync(`${ROOT}dist/types/${file}`, "utf8"));
    expect(files).toContain("index.d.ts");
    expect(files.filter(needsNode)).toEqual([]);
  });

  test("are all in the manual", () => {
    const page = readFileSync(`${ROOT}docs/library.md`, "utf8");
    expect([...VALUES, ...TYPES].filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
  });
});

test("the example runs, prints only its own lines, and ends by itself", async () => {
  const { code, stdout, stderr } = await start(process.execPath, ["examples/library/sync.js"]).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(
    /^(?:\w+ (?:group|user) .* on .*\n)+Reading.*\n(\d+) of \1 calls are done\nNo drift is left\n$/,
  );
});

test.each([
  [{}, true],
  [{ "ann/Region": "EMEA LATAM" }, false],
  [{ "ann/Region": "all" }, false],
  [{ "bob/Region": "EMEA" }, false],
])("the manual's program applies only what takes nothing away: from %j, %s", async (live, applies) => {
  const { portal, folder } = await scene(live, { "ann/Region": "EMEA" });
  const [, source] = readFileSync(`${ROOT}docs/library.md`, "utf8").match(/```js\n(.*?)```/s);
  const program = source
    .replace('"dimsync"', JSON.stringify(pathToFileURL(`${ROOT}dist/index.js`)))
    .replace("https://bi.example.com", portal.url);
  const options = { cwd: folder, env: { PORTAL_TOKEN: portal.token } };
  const { code, stderr } = await start(process.execPath, ["--input-type=module", "-e", program], options).ended;
  expect({ code, stderr, wrote: writesTo(portal).length > 0 }).toEqual({ code: 0, stderr: "", wrote: applies });
});

test("a plan is the data that the command prints", async () => {
  const { portal, options } = await setUp();
  const { stdout } = await dimsync(["plan", EXAMPLES, "--format", "json"], { env: variablesFor(portal) });
  expect(await plan(options)).toStrictEqual(JSON.parse(stdout));
});

test("invalid manifests are a result of validate and an error of plan", async () => {
  const { options } = await setUp();
  const paths = [folderWith({ "a.yaml": "version: 1\ndimension: []\n" })];
  const { ok, diagnostics } = await validate({ paths });
  expect(ok).toBe(false);
  await expect(plan({ ...options, paths })).rejects.toMatchObject({ name: "DimsyncError", diagnostics });
});

test("a grant made by hand shows in a diff and can be adopted, and tidy follows a rename", async () => {
  const { portal, options } = await setUp();
  const { connection, out } = options;
  const onManifests = { connection, paths: [out] };
  await importManifests({ connection, out });
  const { file } = await snapshot({ ...onManifests, out: join(folderWith(), "before.jsonl") });
  portal.change(({ mappings }) =>
    mappings.push({ kind: "user", holder: 168, dimension: 210, scope: "all", edit: false }),
  );

  const changes = await diff({ ...onManifests, before: file });
  expect(changes).toMatchObject({ changed: true, changes: [{ what: "all", people: [{ name: "test.user" }] }] });
  expect(await adopt({ ...onManifests, dryRun: true })).toMatchObject({ written: false, edits: [{ kind: "added" }] });
  const adopted = await adopt({ ...onManifests, users: ["test.user"], reason: "Audit" });
  expect((await drift(onManifests)).findings).toMatchObject([{ kind: "dormant" }]);

  portal.change(({ groups }) => Object.assign(groups[0], { name: "Sales" }));
  const tidied = await tidy(onManifests);
  expect(tidied).toMatchObject({ written: true, edits: [{ kind: "renamed" }] });
  expect(await tidy({ ...onManifests, check: true })).toMatchObject({ files: [] });
  for (const result of [changes, adopted, tidied]) expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
});

describe("progress", () => {
  test("goes through the phases in order, and counts every call", async () => {
    const { options } = await setUp();
    const seen = [];
    const { calls } = await apply({ ...options, onProgress: (progress) => seen.push(progress) });
    expect([...new Set(seen.map(({ phase }) => phase))]).toEqual(["reading", "planned", "writing", "verifying"]);
    expect(seen.at(-2)).toEqual({ phase: "writing", done: calls.length, total: calls.length });
  });

  test("that throws among the writes stops the run, which still reports and ends its journal", async () => {
    const { portal, options } = await setUp();
    const onProgress = ({ done }) => {
      if (done === 1) throw new Error("no screen");
    };
    const result = await apply({ ...options, concurrency: 1, onProgress });
    expect(result).toMatchObject({ ok: false, counts: { done: 1 }, stopped: { code: "interrupted" } });
    expect(result.stopped.message).toContain("no screen");
    expect(writesTo(portal)).toHaveLength(1);
    expect(readFileSync(options.journal, "utf8").trim().split("\n").at(-1)).toContain('"end"');
  });
});

describe("a signal", () => {
  test.each([validate, plan, apply, drift, importManifests, startSandbox, tidy, adopt, snapshot])(
    "that has fired stops $name",
    async (call) => {
      const { portal, options } = await setUp();
      await expect(call({ ...options, signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "interrupted" });
      expect(portal.requests).toEqual([]);
    },
  );

  test("during the writes gives a result", async () => {
    const { portal, options } = await setUp();
    const controller = new AbortController();
    portal.onWrite(() => controller.abort());
    const result = await apply({ ...options, concurrency: 1, signal: controller.signal });
    expect(result).toMatchObject({ ok: false, counts: { done: 1 }, stopped: { code: "interrupted" } });
  });

  test("keeps no listener once the work is done", async () => {
    const { options } = await setUp();
    const { signal } = new AbortController();
    for (const call of [validate, plan, drift, apply, importManifests]) await call({ ...options, signal });
    await (await startSandbox({ signal })).close();
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test("closes a sandbox, and leaves nothing open while a portal hangs", async () => {
    const { portal } = await setUp({ faults: [{ kind: "hang" }] });
    const script = `
      import { plan, startSandbox } from "dimsync";
      const controller = new AbortController();
      const { signal } = controller;
      process.once("SIGUSR2", () => controller.abort());
      await startSandbox({ signal });
      const connection = { url: "${portal.url}", token: "${portal.token}", timeoutMs: 600_000 };
      await plan({ connection, paths: ["examples/access"], signal }).catch((error) => console.log(error.code));`;
    const { child, ended } = start(process.execPath, ["--input-type=module", "-e", script]);
    await vi.waitUntil(() => portal.requests.length > 0, 50_000);
    child.kill("SIGUSR2");
    expect(await ended).toMatchObject({ code: 0, stdout: "interrupted\n", stderr: "" });
  });
});

describe("bad arguments", () => {
  test.each([plan, apply, drift, importManifests, tidy, adopt, snapshot])(
    "$name rejects a call with none",
    async (call) => {
      await expect(call()).rejects.toThrow("The options must be an object");
      await expect(call({})).rejects.toThrow("The option connection.url is missing");
    },
  );

  test.each([validate, startSandbox])("$name rejects what is not an object", async (call) => {
    for (const given of [null, "access", ["access"]]) await expect(call(given)).rejects.toBeInstanceOf(DimsyncError);
  });

  test.each([
    [{ dryRun: true }, 'There is no option "dryRun"'],
    [{ check: true }, 'There is no option "check"'],
    [{ users: ["ann"] }, 'There is no option "users"'],
    [{ snapshot: {} }, "This needs the portal itself, so it takes no snapshot"],
    [{ path: ["access"] }, 'There is no option "path"', 'Did you mean "paths"?'],
    [{ token: "secret" }, 'There is no option "token"', "It belongs inside connection."],
    [{ paths: "access" }, "The option paths must be an array of strings"],
    [{ dimensions: [] }, "The option dimensions must be an array of one or more strings"],
    [{ maxRevoke: 10 }, 'The option maxRevoke must be a string such as "10" or "50%"'],
    [{ confirm: false }, "The option confirm must be a function"],
    [{ skipMissing: "false" }, "The option skipMissing must be true or false"],
    [{ signal: new AbortController() }, "The option signal must be an AbortSignal"],
    [{ concurrency: 1.5 }, "The concurrency must be a whole number from 1 to 256"],
    [{ connection: { url: "http://127.0.0.1", token: 12345 } }, "The option connection.token must be a string"],
  ])("apply refuses %j before any request", async (given, message, hint) => {
    const { portal, options } = await setUp();
    const error = await apply({ ...options, ...given }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DimsyncError);
    expect(error).toMatchObject({ code: "usage", message, diagnostics: [hint ? { hint } : {}] });
    expect(portal.requests).toEqual([]);
  });
});
