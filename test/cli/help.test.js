import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/bundles/all.js";
import { program } from "../../src/cli/program.js";
import { dimsync, ROOT } from "../support/command.js";

const root = program(COMMANDS);
const commands = root.commands.filter((command) => command.name() !== "complete");
const manual = readFileSync(`${ROOT}docs/commands.md`, "utf8");
const flagsOf = (command) => command.options.map(({ long }) => long);
const flagsIn = (text) => [...new Set(text.match(/(?<![\w-])--[a-z][a-z-]*/g))].sort();

test.each([root, ...commands].map((command) => [command.name(), command]))(
  "the help of %s opens with examples of itself that use real flags, within 80 columns",
  (name, command) => {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text), getOutHelpWidth: () => 80 }).outputHelp();
    expect(help).toMatch(
      new RegExp(`^Examples:\n {2}# .+\n {2}.*${name}.*\n(?: {2}# .+\n {2}.*dimsync .*\n)*\nUsage: `),
    );
    expect(help.split("\n").filter((line) => line.length > 80)).toEqual([]);
    for (const [line, used] of help.split("\nUsage: ")[0].matchAll(/^ {2}[^#].*?(?<=dimsync) (\w+).*/gm)) {
      const named = commands.find((each) => each.name() === used);
      expect([named, ...named.commands].flatMap(flagsOf)).toEqual(expect.arrayContaining(flagsIn(line)));
    }
  },
);

test("--help goes to stdout, and lists every command under a task", async () => {
  const { code, stdout, stderr } = await dimsync(["--help"]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/^Change access:\n {2}plan .*\n {2}apply /m);
  expect(stdout).not.toContain("Commands:");
});

test("with no command, the help goes to stderr and the exit code is 1", async () => {
  expect(await dimsync([])).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/^Examples:/) });
});

test("--version prints the package's", async () => {
  const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
  expect(await dimsync(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

describe("docs/commands.md", () => {
  test("names the flags that there are, and no others", () => {
    const all = new Set([
      "--help",
      ...[root, ...commands, ...commands.flatMap((each) => each.commands)].flatMap(flagsOf),
    ]);
    expect(flagsIn(manual)).toEqual([...all].sort());
  });

  test.each(commands.map((command) => [command.name(), command]))("has %s with its formats", (name, command) => {
    const row = manual.split("\n").find((line) => line.startsWith(`| \`${name}`));
    const formats = command.options.find(({ long }) => long === "--format")?.argChoices ?? [];
    expect(row).toContain(formats.map((format) => `\`${format}\``).join(", "));
  });

  test("has every variable of dimsync's own", () => {
    const files = readdirSync(`${ROOT}src`, { recursive: true }).filter((file) => file.endsWith(".ts"));
    const names = files.flatMap((file) => readFileSync(`${ROOT}src/${file}`, "utf8").match(/DIMSYNC_[A-Z_]+/g) ?? []);
    const pages = manual + readFileSync(`${ROOT}docs/connection.md`, "utf8");
    // The jobs pass a form's answers among themselves, in variables that nobody sets.
    expect(names.filter((name) => !name.startsWith("DIMSYNC_FORM_") && !pages.includes(`\`${name}\``))).toEqual([]);
  });
});
