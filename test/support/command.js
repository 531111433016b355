import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${ROOT}dist/cli.js`;
export const EXAMPLES = `${ROOT}examples/access`;

/** Starts a program with none of this machine's variables, so that no portal, proxy or CI setting leaks in. */
export function start(program, args, { cwd = ROOT, env = {} } = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  const ended = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  return { child, output, ended };
}

export function startDimsync(args, options) {
  return start(process.execPath, [CLI, ...args], options);
}

/** Runs the built command to its end. */
export function dimsync(args, options) {
  return startDimsync(args, options).ended;
}
