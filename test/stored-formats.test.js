import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { diffSnapshots } from "../src/effective/diff.js";
import { parseSnapshot } from "../src/files/parse-snapshot.js";
import { statePath } from "../src/files/state-file.js";
import { plan, reviewStatus } from "../src/index.js";
import { dimsync, ROOT } from "./support/command.js";
import { folderWith } from "./support/folder.js";
import { connectionTo, openSandbox, variablesFor } from "./support/portal.js";
import { snapshotOf } from "./support/snapshots.js";

// Each folder holds what one version of the formats wrote for one run. Add a folder for a new version; edit none.
const STORED = join(ROOT, "test/stored");

describe.each(readdirSync(STORED).filter((name) => /^v\d+$/.test(name)))("files of %s", (version) => {
  async function restored() {
    const text = (name) => readFileSync(join(STORED, version, name), "utf8");
    const portal = await openSandbox({
      dataFile: join(folderWith({ "portal.json": text("portal.json") }), "portal.json"),
    });
    const here = (name) => [name, text(name).replace("http://127.0.0.1:8400", portal.url)];
    const cwd = folderWith(Object.fromEntries(["plan.json", "journal.jsonl", "access/all.yaml"].map(here)));
    return { portal, run: (...args) => dimsync(args, { cwd, env: variablesFor(portal) }) };
  }

  test("the manifest still leads to the calls of the saved plan", async () => {
    const { run } = await restored();
    const { stdout } = await run("show", "plan.json", "--format", "calls");
    expect(stdout).toMatch(/^PUT /);
    expect(await run("plan", "--max-revoke", "100%", "--format", "calls")).toMatchObject({ code: 0, stdout });
  });

  test("the manifest with every key, and its tables, still ask for the same access", async () => {
    const { portal } = await restored();
    const folder = join(STORED, version, "all-keys");
    const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
    files["access.yaml"] = String(files["access.yaml"]).replace("127.0.0.1:8400", new URL(portal.url).host);
    const { changes, violations } = await plan({ connection: connectionTo(portal), paths: [folderWith(files)] });
    const words = ({ holder, after: { scope, values, edit }, origins: [{ expires, reason }] }) =>
      [holder.name, values.map(({ name }) => name).join("+") || scope, edit && "edit", expires?.slice(0, 4), reason]
        .filter(Boolean)
        .join(", ");
    expect(changes.map(words)).toEqual([
      "Product Team, Berlin+Mexico City+Munich+Paris+Vienna",
      "anna.schmidt, 007, 2999, Budget",
      "ben.carter, all, HR roster",
      "DACH Sales, Services+Training",
      "john.powers, Services+Training, edit, 2999",
    ]);
    expect(violations.map(({ rule }) => rule)).toContain("Direct edit access is temporary");
  });

  test("the snapshot opens, and shows the access that its portal gives", async () => {
    const { portal } = await restored();
    const stored = parseSnapshot("snapshot.jsonl", readFileSync(join(STORED, version, "snapshot.jsonl"), "utf8"));
    expect(diffSnapshots(stored, await snapshotOf(portal)).changes).toEqual([]);
    portal.change((data) => data.mappings.splice(0));
    expect(diffSnapshots(stored, await snapshotOf(portal)).changed).toBe(true);
  });

  test("the plan applies, and the journal of that run rolls it back", async () => {
    const { portal, run } = await restored();
    const sight = () => portal.snapshot().users.map(({ id }) => portal.sees("user", id));
    const before = sight();
    expect((await run("apply", "--plan", "plan.json")).code).toBe(0);
    expect((await run("drift")).code).toBe(0);
    expect(sight()).not.toEqual(before);
    expect((await run("rollback", "journal.jsonl", "--yes", "--max-revoke", "100%")).code).toBe(0);
    expect(sight()).toEqual(before);
  });
});

test.each(readdirSync(join(STORED, "examples")))(
  "the example of release %s applies to the sandbox",
  async (release) => {
    const cwd = folderWith();
    cpSync(join(STORED, "examples", release), join(cwd, "access"), { recursive: true });
    const run = await dimsync(["apply", "--yes"], { cwd, env: variablesFor(await openSandbox()) });
    expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining("the portal matches") });
  },
);

test("a state of version 1 still remembers what was applied", async () => {
  const portal = await openSandbox();
  process.chdir(folderWith({ ".dimsync/.keep": "" }));
  cpSync(join(STORED, "state-v1/access"), "access", { recursive: true });
  const text = readFileSync(join(STORED, "state-v1/state.json"), "utf8");
  writeFileSync(statePath(portal.url), text.replaceAll("127.0.0.1:8400", new URL(portal.url).host));
  const { withheld } = await plan({ connection: connectionTo(portal), noRegrant: true });
  expect(withheld).toMatchObject([{ cause: "removed-in-portal", holder: { name: "Contractors" } }]);
});

test("a review of version 1 still opens, with its answers", async () => {
  const folder = folderWith();
  cpSync(join(STORED, "review-v1"), folder, { recursive: true });
  const { lines, kept, revoked, undecided } = await reviewStatus({ folder });
  expect({ kept, revoked, undecided }).toEqual({ kept: 1, revoked: 1, undecided: lines - 2 });
});
