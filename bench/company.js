// The commands that are timed on the large company, whose manifests and lock are what `import` writes.
import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DIMENSION_IDS, largeCompany } from "../test/support/large-company.js";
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

/** Each run of an editing command gets a new copy of the manifests. A plan of the result must have nothing to say. */
export async function tidy(portal) {
  const access = await imported(portal);
  await portal.ask("change", "renamesAndLeavers");
  const check = async ({ output, cwd }) => {
    assert.match(output, /^Wrote .*store\.yaml/m);
    await runOnce(portal.scratch, planOf(portal, join(cwd, "access")));
  };
  return { portal, access, command: dimsync("tidy"), stderr: warnsOnlyOf(), check };
}

/** Someone with one store of their own and no other way to it, and that store. */
function storeManager({ scale }) {
  const { users, members, values, valueRows } = largeCompany({ scale });
  const inGroups = new Set(members.map(({ user }) => user));
  const plain = new Map(
    users
      .filter(({ id, type, enabled }) => type === "regular" && enabled !== false && !inGroups.has(id))
      .map((user) => [user.id, user]),
  );
  const row = valueRows.find(
    ({ kind, holder, dimension }) => kind === "user" && dimension === DIMENSION_IDS.Store && plain.has(holder),
  );
  const other = values.find(({ id, dimension }) => dimension === row.dimension && id !== row.value);
  return { user: plain.get(row.holder).username, store: `id:${row.value}`, other: other.name };
}

export async function grant(portal) {
  const { user, other } = storeManager(portal);
  const command = dimsync("grant", "--user", user, "--value", other, "--expires", "2 weeks", "--reason", "Cover");
  return {
    portal,
    access: await imported(portal),
    command,
    stderr: warnsOnlyOf(),
    check: prints(/ gains .*^Wrote .*store\.yaml/ms),
  };
}

export async function revoke(portal) {
  const { user, store } = storeManager(portal);
  const command = dimsync("revoke", "--user", user, "--dimension", "Store", "--value", store);
  return {
    portal,
    access: await imported(portal),
    command,
    stderr: warnsOnlyOf(),
    check: prints(/ loses .*^Wrote .*store\.yaml/ms),
  };
}
