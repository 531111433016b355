// The commands that are timed on the large company, whose manifests and lock are what `import` writes.
import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runOnce } from "./measure.js";
import { dimsync, here, prints, report, unchangedPlan } from "./subjects.js";

/** Some people with a grant are disabled, so the manifests always earn that warning. Any other fails the run. */
const warnsOnlyOf = (...codes) =>
  new RegExp(`^(?![^]*\\b(?:error|warning) (?!${["disabled-user", ...codes].join("|")})[a-z-]+:)`);

async function imported(portal) {
  const folder = mkdtempSync(join(portal.scratch, "access-"));
  const check = prints(/Wrote 4 manifests/);
  await runOnce(portal.scratch, { portal, command: dimsync("import", "--out", folder), stderr: warnsOnlyOf(), check });
  return folder;
}

const planOf = (portal, folder, cli) => ({ ...unchangedPlan(portal, folder, cli), stderr: warnsOnlyOf() });

/** The baseline of the rest: a plan with no changes, for the portal as it is now. */
export async function plan(portal, cli) {
  return planOf(portal, await imported(portal), cli);
}

/** The contractors go from LATAM to North America, and their countries and stores follow. */
export async function regionMove(portal) {
  const folder = await imported(portal);
  const file = join(folder, "region.yaml");
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace(/(\[Contractors\]\s+values:) \[LATAM\]/, "$1 [North America]"),
  );
  copyFileSync(here("rules.yaml"), join(folder, "rules.yaml"));
  const check = ({ outputFile, errors }) => {
    const output = readFileSync(outputFile, "utf8");
    assert.match(output, /people lose LATAM, and with it .* countries and .* stores/);
    assert.match(output, /people gain North America, and with it .* countries and .* stores/);
    assert.match(output, /0 to grant, 1 to change, 0 to revoke, in 2 calls/);
    assert.match(output + errors, /Nobody sees both bids/, "The rules were not judged");
  };
  const stderr = warnsOnlyOf("rule-");
  return { portal, command: dimsync("plan", folder, "--detailed-exitcode"), exit: 2, stderr, check };
}

export async function review(portal) {
  return { ...report(portal, await imported(portal)), stderr: warnsOnlyOf() };
}

export function snapshot(portal, file = join(mkdtempSync(join(portal.scratch, "snapshot-")), "portal.jsonl")) {
  const users = portal.scale * 3000;
  const stderr = new RegExp(`^Wrote .*, with ${users.toLocaleString("en-US")} users, .*\n$`);
  const check = () => assert.ok(statSync(file).size > users * 20, "The snapshot is too short to name everyone");
  return { portal, command: dimsync("snapshot", "--out", file), stderr, check, file };
}

export async function diff(portal) {
  const [before, after] = [snapshot(portal), snapshot(portal)];
  await runOnce(portal.scratch, before);
  await portal.ask("change", "handChanges");
  await runOnce(portal.scratch, after);
  const check = ({ output, seen }) => {
    assert.match(output, /^[67]\d\d people gained access, and [12]\d\d people lost some/m);
    assert.equal(seen.requests, 0);
  };
  return { portal, command: dimsync("diff", before.file, after.file, "--detailed-exitcode"), exit: 2, check };
}

export const tidy = (portal) => editor(portal, "tidy", "renamesAndLeavers");
export const adopt = (portal) => editor(portal, "adopt", "handChanges");

/** Each run edits a new copy of the manifests from before the event. A plan of the result must have nothing to say. */
async function editor(portal, name, event) {
  const access = await imported(portal);
  await portal.ask("change", event);
  const check = async ({ output, cwd }) => {
    assert.match(output, /^Wrote .*store\.yaml/m);
    await runOnce(portal.scratch, planOf(portal, join(cwd, "access")));
  };
  return { portal, access, command: dimsync(name), stderr: warnsOnlyOf(), check };
}
