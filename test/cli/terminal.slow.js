import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CLI, dimsync, EXAMPLES, ROOT, start, startDimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { openSandbox, variablesFor, writesTo } from "../support/portal.js";

const ESCAPE = "\x1b[";
const until = (condition) => vi.waitUntil(condition, 50_000);

async function setUp() {
  const portal = await openSandbox();
  return { portal, options: { cwd: folderWith(), env: variablesFor(portal) } };
}

/** Node has no pseudo-terminals, so the command's pipes claim to be one. Both outputs go to `screen`. */
function onTerminal(args, { cwd, env }, columns = 80) {
  const claim = `for (const s of [process.stdin, process.stdout, process.stderr]) Object.assign(s, { isTTY: true, columns: ${columns} })`;
  const child = spawn(process.execPath, ["--import", `data:text/javascript,${claim}`, CLI, ...args], { cwd, env });
  onTestFinished(() => child.kill("SIGKILL"));
  const terminal = { child, screen: "", ended: once(child, "close").then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (terminal.screen += text));
  return terminal;
}

describe("colour", () => {
  test.each([
    [{}, true],
    [{ NO_COLOR: "" }, true],
    [{ NO_COLOR: "1" }, false],
    [{ TERM: "dumb" }, false],
    [{ FORCE_COLOR: "0" }, false],
  ])("on a terminal with %j is %s", async (env, coloured) => {
    const { options } = await setUp();
    const terminal = onTerminal(["plan", EXAMPLES], { env: { ...options.env, ...env } });
    expect(await terminal.ended).toBe(0);
    expect(terminal.screen.includes(ESCAPE)).toBe(coloured);
  });

  test.each([
    [{}, false],
    [{ FORCE_COLOR: "1" }, true],
  ])("in a pipe with %j is %s", async (env, coloured) => {
    const { options } = await setUp();
    const { stdout } = await dimsync(["plan", EXAMPLES], { env: { ...options.env, ...env } });
    expect(stdout.includes(ESCAPE)).toBe(coloured);
  });
});

/** Manifests that get no warning. */
const QUIET = `${ROOT}test/stored/examples/11f0e93`;

test("a plan and the progress bar fit a narrow terminal", async () => {
  const { options } = await setUp();
  const env = { ...options.env, NO_COLOR: "1" };
  const terminal = onTerminal(["apply", QUIET, "--yes", "--journal", "j"], { ...options, env }, 40);
  expect(await terminal.ended).toBe(0);
  const lines = terminal.screen.replaceAll(`${ESCAPE}K`, "\r").split(/[\r\n]/);
  expect(lines).toContainEqual(expect.stringMatching(/^\[-+\] 0\/\d+ calls$/));
  expect(lines.filter((line) => line.length > 40)).toEqual([]);
});

describe("the question", () => {
  test.each([
    ["y", (child) => child.stdin.write("y\n"), 0, "the portal matches"],
    ["YES", (child) => child.stdin.write(" YES \n"), 0, "the portal matches"],
    ["n", (child) => child.stdin.write("n\n"), 1, "the answer was no"],
    ["an empty line", (child) => child.stdin.write("\n"), 1, "the answer was no"],
    ["Ctrl-D", (child) => child.stdin.end(), 1, "the answer was no"],
    ["Ctrl-C", (child) => child.kill("SIGINT"), 1, "was interrupted"],
  ])("answered with %s", async (_, answer, code, says) => {
    const { portal, options } = await setUp();
    const terminal = onTerminal(["apply", EXAMPLES], options);
    await until(() => terminal.screen.includes("[y/N]"));
    answer(terminal.child);
    expect(await terminal.ended).toBe(code);
    expect(terminal.screen).toContain(says);
    expect(writesTo(portal).length > 0).toBe(code === 0);
  });

  test("is not asked where there is no terminal", async () => {
    const { portal, options } = await setUp();
    const { code, stderr } = await dimsync(["apply", EXAMPLES], options);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("Add --yes") });
    expect(writesTo(portal)).toEqual([]);
  });
});

describe("an interrupt during the writes", () => {
  const APPLY = ["apply", EXAMPLES, "--yes", "--concurrency", "1"];

  test("lets the call in flight end, and reports the rest", async () => {
    const { portal, options } = await setUp();
    portal.inject({ kind: "delay", method: "WRITE", delayMs: 500, times: 100 });
    const { child, ended } = startDimsync(APPLY, options);
    await until(() => writesTo(portal).length > 0);
    child.kill("SIGINT");
    const { code, stdout, stderr } = await ended;
    expect(code).toBe(1);
    expect(stdout).toContain(`calls: ${writesTo(portal).length} done`);
    expect(stderr).toContain("Stopping once the calls in flight have ended");
    expect(stderr).not.toContain("Left with");
  });

  test("leaves at once when it is repeated, and says so", async () => {
    const { portal, options } = await setUp();
    portal.inject({ kind: "hang", method: "WRITE" });
    const { child, output, ended } = startDimsync([...APPLY, "--timeout", "600"], options);
    await until(() => writesTo(portal).length > 0);
    child.kill("SIGINT");
    await until(() => output.stderr.includes("Stopping"));
    // Within half a second, it would be taken for an echo of the first.
    await setTimeout(600);
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining("Left with calls in flight") });
  });
});

describe("output that goes nowhere", () => {
  test.each(["plan", "report"])("ends %s quietly, as with | head", async (command) => {
    const { options } = await setUp();
    const { child, ended } = startDimsync([command, QUIET], options);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  });

  test("does not stop an apply that is under way", async () => {
    const { portal, options } = await setUp();
    const { child, ended } = startDimsync(["apply", EXAMPLES, "--yes", "--log-level", "debug"], options);
    portal.onWrite(() => {
      child.stdout.destroy();
      child.stderr.destroy();
    });
    expect((await ended).code).toBe(0);
    expect((await dimsync(["drift", EXAMPLES], options)).code).toBe(0);
  });

  test.runIf(existsSync("/dev/full")).each(["plan", "drift", "report"])("fails %s on a full disk", async (command) => {
    const { options } = await setUp();
    const words = [process.execPath, CLI, command, QUIET];
    const { code, stderr } = await start("sh", ["-c", '"$@" > /dev/full', "sh", ...words], options).ended;
    expect(code).toBe(1);
    expect(stderr).toMatch(/^The output cannot be written: .*no space left.*\n$/);
  });
});
