import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dimsync, ROOT } from "./support/command.js";
import { folderWith } from "./support/folder.js";
import { openSandbox, variablesFor } from "./support/portal.js";

// Each folder holds what one version of the formats wrote for one run. Add a folder for a new version; edit none.
const STORED = join(ROOT, "test/stored");

describe.each(readdirSync(STORED))("files of %s", (version) => {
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
