import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { CLI, dimsync, start } from "../support/command.js";
import { folderWith } from "../support/folder.js";

const [FILES, NO_FILES] = [":0", ":4"];

test.each([
  ["r", ["revoke", "review", "rollback", "report", NO_FILES]],
  ["comp", ["completion", NO_FILES]],
  ["plan --d", ["--detailed-exitcode", "--dimension", NO_FILES]],
  ["drift --format ", ["text", "json", "markdown", "csv", NO_FILES]],
  ["plan --format=m", ["markdown", NO_FILES]],
  ["completion z", ["zsh", NO_FILES]],
  ["plan --url ", [NO_FILES]],
  ["init ", [NO_FILES]],
  ["ci n", ["nightly", NO_FILES]],
  ["plan acc", [FILES]],
  ["apply --yes ", [FILES]],
  ["import --out ", [FILES]],
  ["sandbox --data=p", [FILES]],
])("a Tab after %j offers %j", async (line, expected) => {
  const { stdout } = await dimsync(["complete", "--", ...line.split(" ")]);
  expect(stdout.match(/^\S+/gm).sort()).toEqual(expected.toSorted());
});

test.each(["zsh", "fish"])("the script for %s asks dimsync", async (shell) => {
  expect((await dimsync(["completion", shell])).stdout).toContain("dimsync complete --");
});

test("the script for bash needs no other package, loads twice, and runs nothing on the line", async () => {
  const bin = folderWith();
  symlinkSync(CLI, join(bin, "dimsync"));
  const script = `
    eval "$(dimsync completion bash)"; eval "$(dimsync completion bash)"
    COMP_WORDS=(dimsync plan '$(touch ran)' --format = ma) COMP_CWORD=5
    _dimsync dimsync ma
    echo "\${COMPREPLY[@]}" *`;
  const env = { PATH: bin + delimiter + process.env.PATH };
  const ended = await start("bash", ["--norc", "-c", script], { cwd: bin, env }).ended;
  expect(ended).toMatchObject({ code: 0, stdout: "markdown dimsync\n", stderr: "" });
});
