import { symlinkSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Problems } from "../../src/model/problems.js";
import { readLocks } from "../../src/workflows/load/read-lock.js";
import { folderWith } from "../support/folder.js";

const lockWith = (...lines) => `version 1\nportal bi\n${lines.join("\n")}\n`;
const ANN = lockWith('user "ann" = 21');

/** Works in the folder `repo`. */
function read(files, paths, links = {}) {
  const home = process.cwd();
  onTestFinished(() => process.chdir(home));
  process.chdir(`${folderWith({ "repo/access/team/a.yaml": "", ...files })}/repo`);
  for (const [link, target] of Object.entries(links)) symlinkSync(target, link);
  const problems = new Problems();
  const { files: found, lock } = readLocks(paths, problems);
  const ids = lock.has("bi") ? [...new Set(lock.get("bi").map(({ id }) => id))] : undefined;
  return { files: found.map(({ file }) => file), ids, codes: problems.result().diagnostics.map(({ code }) => code) };
}

test.each([
  ["access", ["repo/access"], "access/dimsync.lock"],
  ["access/team/a.yaml", ["repo/access"], "access/dimsync.lock"],
  ["access/team", ["repo", "repo/access"], "access/dimsync.lock"],
  ["access/team", ["repo"], "dimsync.lock"],
])("for %s, with locks in %j, it is %s", (path, folders, file) => {
  const files = Object.fromEntries(folders.map((folder) => [`${folder}/dimsync.lock`, ANN]));
  expect(read(files, [path])).toEqual({ files: [file], ids: [21], codes: [] });
});

test("one above the working directory does not count", () => {
  expect(read({ "dimsync.lock": ANN }, ["access"])).toEqual({
    files: ["access/dimsync.lock"],
    ids: undefined,
    codes: [],
  });
});

test.each([
  ['user "bob" = 22', [21, 22], []],
  ['user "ann" = 22', [21], ["bad-lock"]],
])("the locks of two paths unite, with %s in the second", (line, ids, codes) => {
  const files = { "repo/access/dimsync.lock": ANN, "repo/other/dimsync.lock": lockWith(line) };
  expect(read(files, ["access", "other"])).toMatchObject({ ids, codes });
});

test.each([
  ["..data/dimsync.lock", []],
  ["../dimsync.lock", ["link-outside"]],
  [".hidden/dimsync.lock", ["link-outside"]],
  ["secret.txt", ["link-outside"]],
  ["nowhere", ["unreadable-file"]],
])("a link to %s gives %j", (target, codes) => {
  const files = target === "nowhere" ? {} : { [`repo/access/${target}`]: ANN };
  expect(read(files, ["access"], { "access/dimsync.lock": target }).codes).toEqual(codes);
});
