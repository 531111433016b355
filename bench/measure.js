import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, cpSync, fstatSync, mkdtempSync, openSync, readFileSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const HOOK = fileURLToPath(new URL("report-usage.cjs", import.meta.url));
const EDGE_BYTES = 4096;

export const node = (...args) => [process.execPath, "--require", HOOK, ...args];

/**
 * Runs the subjects in turn, round after round, so that a busy moment hits them alike. Returns the medians of each,
 * under its name. A subject is a `command` with its `portal`, the `exit` code and `stderr` that it must give, and a
 * `check` of its result. One that edits manifests gets a copy of the folder `access`.
 */
export async function measure({ scratch, runs }, named) {
  const subjects = Object.entries(named).filter(([, subject]) => subject);
  const samples = subjects.map(() => []);
  for (let round = 0; round < runs; round++) {
    for (const [index, [, subject]] of subjects.entries()) samples[index].push(await runOnce(scratch, subject));
  }
  return Object.fromEntries(subjects.map(([name], index) => [name, summary(samples[index])]));
}

function summary(samples) {
  const sorted = (key) => samples.map((sample) => sample[key]).sort((a, b) => a - b);
  const median = (key) => (sorted(key)[(samples.length - 1) >> 1] + sorted(key)[samples.length >> 1]) / 2;
  const highest = (key) => sorted(key).at(-1);
  return {
    ms: median("ms"),
    cpuMs: median("cpuMs"),
    busyMs: median("busyMs"),
    range: [sorted("ms")[0], highest("ms")],
    bytes: highest("bytes"),
    requests: highest("requests"),
  };
}

/** In an empty folder and with none of the shell's variables, some of which slow the start of Node. */
export async function runOnce(scratch, subject) {
  const { command, portal, access, writes = false, exit = 0, stderr, check } = subject;
  const [program, ...args] = command;
  if (writes) await portal.reset();
  const cwd = mkdtempSync(join(scratch, "run-"));
  if (access) cpSync(access, join(cwd, "access"), { recursive: true });
  const files = ["stdout", "stderr", "usage"].map((name) => join(cwd, `.${name}`));
  const stdio = files.map((file) => openSync(file, "w"));
  await portal?.ask("begin");

  const started = performance.now();
  const child = spawn(program, args, {
    cwd,
    env: { PATH: process.env.PATH, ...portal?.env },
    stdio: ["ignore", ...stdio],
  });
  const [code, signal] = await once(child, "exit");
  const ms = performance.now() - started;

  const seen = await portal?.ask("end");
  for (const descriptor of stdio) closeSync(descriptor);
  assert.equal(signal ?? code, exit, `${args.join(" ")} ended with ${signal ?? code}\n${edgesOf(files[1])}`);
  assert.match(edgesOf(files[1]), stderr ?? /^$/);
  assert.ok(!seen?.failed, "The sandbox refused a request");
  assert.ok(writes || !seen?.writes, "A command that only reads has written");
  await check?.({ output: edgesOf(files[0]), errors: edgesOf(files[1]), outputFile: files[0], cwd, seen });
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(files[2], "utf8") || "{}");
  rmSync(cwd, { recursive: true });
  return { ms, cpuMs: (userCPUTime + systemCPUTime) / 1000, bytes: maxRSS * 1024, ...seen };
}

/** The start and the end of a file. To read a large one whole would add to the peak memory of every later child. */
function edgesOf(file) {
  const descriptor = openSync(file, "r");
  const read = (position) => {
    const buffer = Buffer.alloc(EDGE_BYTES);
    return buffer.toString("utf8", 0, readSync(descriptor, buffer, 0, EDGE_BYTES, position));
  };
  const text = read(0) + read(Math.max(EDGE_BYTES, fstatSync(descriptor).size - EDGE_BYTES));
  closeSync(descriptor);
  return text;
}
