// The commands that are timed, each with the check that keeps a failed run from counting as a fast one.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LISTS, MEMBERS } from "./lists.js";
import { node, runOnce } from "./measure.js";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const CLI = here("../dist/cli.js");
export const dimsync = (...args) => node(CLI, ...args);
export const prints = (pattern) => (result) => assert.match(result.output, pattern);
const figure = (count) => count.toLocaleString("en-US");
const NO_CHANGES = /^No changes/m;

export const emptyNode = { command: node("-e", "0") };
export const validate = { command: dimsync("validate", here("../examples/access")), check: prints(/^Valid/) };

/** The run must have read just these. */
const reading = (paths, pattern) => (result) => {
  assert.match(result.output, pattern);
  assert.deepEqual(result.seen.reads, paths.toSorted());
};

export function unchangedPlan(portal, folder, cli = CLI) {
  return { portal, command: node(cli, "plan", folder, "--detailed-exitcode"), check: reading(LISTS, NO_CHANGES) };
}

export function listsAlone(portal, paths = LISTS) {
  const check = reading(paths, new RegExp(`^${paths.length} lists`));
  return { portal, command: node(here("baselines/lists.js"), ...paths), check };
}

/** Every value row goes and another comes, and each of the 200 mappings that have no values is updated. */
export async function changingPlan(portal) {
  const folder = await portal.manifests({ everything: true });
  const calls = portal.rows * 2 + 200;
  const check = prints(new RegExp(`in ${figure(calls)} calls`));
  return { portal, command: dimsync("plan", folder, "--max-revoke", "100%"), check };
}

/** A review that lacks anything says so on stderr. */
export function report(portal, folder) {
  const check = ({ output, seen }) => {
    assert.match(output, /<\/html>\s*$/);
    assert.ok(seen.reads.includes(MEMBERS), "The review has no membership");
  };
  return { portal, command: dimsync("report", folder), check };
}

/** An apply and its baseline. Each must send the very same writes, and leave the portal as the manifests say. */
export async function writers(portal, change, count) {
  const { scratch } = portal;
  const folder = await portal.manifests(change);
  const flags = [folder, "--max-revoke", "100%"];
  const json = join(mkdtempSync(join(scratch, "calls-")), "calls.json");
  const saveCalls = ({ outputFile }) => {
    const { calls } = JSON.parse(readFileSync(outputFile, "utf8"));

    writeFileSync(json, JSON.stringify(calls));
  };
  await runOnce(scratch, { portal, command: dimsync("plan", ...flags, "--format", "json"), check: saveCalls });

  let first;
  const check = async ({ seen }) => {
    first ??= seen.writesDigest;
    assert.equal(seen.writes, count);
    assert.equal(seen.writesDigest, first, "The runs sent different writes");
    assert.ok(await portal.ask("matches", change), "The portal does not match the manifests");
  };
  const writer = (command) => ({ portal, writes: true, command, stderr: /^(?:[\d,/]+ calls\n)*$/, check });
  return {
    apply: writer(dimsync("apply", ...flags, "--yes")),
    replay: writer(node(here("baselines/replay.js"), json)),
  };
}
