// The commands that are timed, each with the check that keeps a failed run from counting as a fast one.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LISTS } from "./lists.js";
import { node, runOnce } from "./measure.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const CLI = here("../dist/cli.js");
const dimsync = (...args) => node(CLI, ...args);
const prints = (pattern) => (result) => assert.match(result.output, pattern);
const figure = (count) => count.toLocaleString("en-US");

export const emptyNode = { command: node("-e", "0") };
export const validate = { command: dimsync("validate", here("../examples/access")), check: prints(/^Valid/) };

export function planAndFloor(portal, folder) {
  const reading = (pattern) => (result) => {
    assert.match(result.output, pattern);
    assert.deepEqual(result.seen.reads, LISTS.toSorted());
  };
  const counts = new RegExp(`^${portal.rows} desired, ${portal.rows} live`);
  return [
    { portal, command: dimsync("plan", folder, "--detailed-exitcode"), check: reading(/^No changes/) },
    { portal, command: node(here("baselines/floor.js"), folder), check: reading(counts) },
  ];
}

export function narrowedPlan(portal, folder) {
  const check = ({ output, seen }) => {
    assert.match(output, /^No changes/);
    const unfiltered = seen.reads.filter((path) => !path.endsWith("?dimension=5"));
    assert.deepEqual(unfiltered, ["/api/dimension", "/api/user", "/api/user_group"]);
  };
  return { portal, command: dimsync("plan", folder, "--detailed-exitcode", "--dimension", "Dimension 5"), check };
}

/** Every value row goes and another comes, and each of the 200 mappings that have no values is updated. */
export async function changingPlan(portal, format = "text") {
  const folder = await portal.manifests({ everything: true });
  const calls = portal.rows * 2 + 200;
  const check = prints(new RegExp(format === "json" ? `"calls":${calls}\\b[^]*\\}\n$` : `in ${figure(calls)} calls`));
  return { portal, command: dimsync("plan", folder, "--max-revoke", "100%", "--format", format), check };
}

export async function drift(portal) {
  const folder = await portal.manifests({ everything: true });
  const holders = figure(mappingsIn(portal) - 200);
  const check = prints(new RegExp(`Drift: ${holders} undeclared, 200 changed, ${holders} missing`));
  return { portal, command: dimsync("drift", folder), exit: 2, check };
}

export function importing(portal) {
  const check = ({ outputFile }) => {
    const { files } = JSON.parse(readFileSync(outputFile, "utf8"));
    const holders = files.reduce((count, file) => count + file.holders, 0);
    assert.equal(holders, mappingsIn(portal));
  };
  return { portal, command: dimsync("import", "--format", "json"), check };
}

export async function report(portal) {
  const stderr = /^(?:The review is incomplete:\n {2}The inherited values of .*\n)?$/;
  return { portal, command: dimsync("report", await portal.manifests()), stderr, check: prints(/<\/html>\s*$/) };
}

/** An apply and its two baselines. Each must send the very same writes, and leave the portal as the manifests say. */
export async function writers(scratch, portal, change, count) {
  const folder = await portal.manifests(change);
  const flags = [folder, "--max-revoke", "100%"];
  const [json, lines] = ["calls.json", "calls.txt"].map((name) => join(mkdtempSync(join(scratch, "calls-")), name));
  const saveCalls = ({ outputFile }) => {
    const { calls } = JSON.parse(readFileSync(outputFile, "utf8"));
    const line = ({ method, path, body }) => `${method} ${path} ${body ? JSON.stringify(body) : ""}\n`;
    writeFileSync(json, JSON.stringify(calls));
    writeFileSync(lines, calls.map(line).join(""));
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
    curl: writer(["sh", here("baselines/curl-loop.sh"), lines]),
  };
}

/** One for each user, and eleven for each group. */
function mappingsIn(portal) {
  return portal.rows / 5 + 200 * 11;
}
