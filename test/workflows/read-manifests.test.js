import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/model/limits.js";
import { Problems } from "../../src/model/problems.js";
import { readManifests } from "../../src/workflows/load/read-manifests.js";
import { CLEAN } from "../manifest/reading.js";
import { folderWith } from "../support/folder.js";

const SECRET = "password: hunter2\n";
const windows = process.platform === "win32";

/** Makes a working directory with a folder `outside` beside it. "a -> b" is a link, and "a/" an empty folder. */
function inTree(...items) {
  const before = process.cwd();
  process.chdir(join(folderWith({ "work/.keep": "" }), "work"));
  onTestFinished(() => process.chdir(before));
  for (const item of [...items, "../outside/secret.yaml"]) {
    const [path, target] = item.split(" -> ");
    mkdirSync(path.endsWith("/") ? path : dirname(path), { recursive: true });
    if (target) symlinkSync(target, path);
    else if (!path.endsWith("/")) writeFileSync(path, path.includes("secret") ? SECRET : CLEAN);
  }
}

async function readPaths(...paths) {
  const problems = new Problems();
  const { files, entries } = await readManifests(paths, problems);
  const { diagnostics } = problems.result();
  expect(JSON.stringify(diagnostics)).not.toMatch(/password|hunter2/);
  return { files, entries, found: diagnostics.map(({ severity, code, file }) => `${severity} ${code} ${file}`) };
}

test("searches in depth, in a fixed order, and passes over hidden entries", async () => {
  inTree("a/c.yml", "a/B.YML", "a/a.Yaml", "a/d.yaml/e.yaml", "a/.f.yaml", "a/.git/g.yaml", "a/README.md", "a/h/");
  const { files, entries, found } = await readPaths("a/");
  expect([files, found]).toEqual([["a/a.Yaml", "a/B.YML", "a/c.yml", "a/d.yaml/e.yaml"], []]);
  expect(entries.map(({ reference }) => reference.source.file)).toEqual(files);
});

test.each([
  [["."], ["a/b.yaml"]],
  [["./a"], ["./a/b.yaml"]],
  [["a", "a/b.yaml", "a/../a", "."], ["a/b.yaml"]],
  [["a/b.yaml", "a"], ["a/b.yaml"]],
  [
    ["plain", ".hidden"],
    ["plain", ".hidden/c.yaml"],
  ],
])("the paths %j are %j", async (paths, files) => {
  inTree("a/b.yaml", "plain", ".hidden/c.yaml");
  expect(await readPaths(...paths)).toMatchObject({ files, found: [] });
});

test.each(["missing", "empty", "a/b.yaml/c"])("%s is no-manifests, even beside a good path", async (path) => {
  inTree("a/b.yaml", "empty/README.md", "empty/.c.yaml");
  expect((await readPaths("a", path)).found).toEqual([`error no-manifests ${path}`]);
});

test.each([[[]], [[""]]])("%j does not mean the working directory", async (paths) => {
  inTree("a.yaml");
  expect(await readPaths(...paths)).toMatchObject({ files: [], found: ["error no-manifests undefined"] });
});

test("an empty file is an error beside good ones", async () => {
  inTree("a/b.yaml");
  writeFileSync("a/c.yaml", "");
  expect((await readPaths("a")).found).toEqual(["error empty-file a/c.yaml"]);
});

test("a file past the limit is refused", async () => {
  inTree("a/b.yaml");
  truncateSync("a/b.yaml", LIMITS.fileBytes + 1);
  expect((await readPaths("a")).found).toEqual(["error limit-exceeded a/b.yaml"]);
});

test("an interruption is noticed between files", async () => {
  inTree("a/b.yaml", "a/c.yaml");
  const controller = new AbortController();
  setImmediate(() => setImmediate(() => controller.abort()));
  await expect(readManifests(["a"], new Problems(), { signal: controller.signal })).rejects.toMatchObject({
    code: "interrupted",
  });
});

describe.skipIf(windows)("names that nearly are a manifest's", () => {
  test.each([
    ...["c.yaml.txt", "b.yaml.txt", "c.yaml ", "c.yml.", "c.yaml\u200b", "c.ymal", "c,yaml"].map((name) => [
      name,
      "error",
    ]),
    ...["c.yaml.bak", "c.yml (1)"].map((name) => [name, "warning"]),
    ...["b.yaml.orig", "b.yaml~", "yaml-notes.txt", "c.yamllint"].map((name) => [name, null]),
  ])("%j is %s", async (name, severity) => {
    inTree("a/b.yaml", `a/${name}`);
    const found = severity ? [`${severity} misnamed-file a/${name}`] : [];
    expect(await readPaths("a")).toMatchObject({ files: ["a/b.yaml"], found });
  });
});

describe.skipIf(windows)("links and special files", () => {
  const CONFIG_MAP = ["a/..2027_01/b.yaml", "a/..data -> ..2027_01", "a/b.yaml -> ..data/b.yaml"];

  test.each([
    ["a ConfigMap", [...CONFIG_MAP, "a/..2027_01/c/d.yaml", "a/c -> ..data/c"], ["a"], ["a/b.yaml", "a/c/d.yaml"]],
    ["a file of a ConfigMap", CONFIG_MAP, ["a/b.yaml"], ["a/b.yaml"]],
    ["a second name for a file", ["a/b.yaml", "a/c.yaml -> b.yaml"], ["a"], ["a/b.yaml"]],
    ["a second name for a folder", ["a/b/c.yaml", "a/d -> b"], ["a"], ["a/b/c.yaml"]],
    ["a link into another path", ["a/b.yaml", "c/d.yaml -> ../a/b.yaml"], ["a", "c"], ["a/b.yaml"]],
    ["a path that links within the working directory", ["b/c.yaml", "a -> b"], ["a", "b"], ["a/c.yaml"]],
    ["a folder linked elsewhere on the machine", ["../b/c.yaml", "../a -> b"], ["../a"], ["../a/c.yaml"]],
    ["a link that is no manifest", ["a/b.yaml", "a/notes.md -> ../../outside/secret.yaml"], ["a"], ["a/b.yaml"]],
  ])("%s works", async (_, tree, paths, files) => {
    inTree(...tree);
    expect(await readPaths(...paths)).toMatchObject({ files, found: [] });
  });

  test.each([
    ["a file outside", ["a/b.yaml -> ../../outside/secret.yaml"], "a", "a/b.yaml"],
    ["a folder outside", ["a/b -> ../../outside"], "a", "a/b"],
    ["a folder whose name starts alike", ["ab/secret.yaml", "a/b.yaml -> ../ab/secret.yaml"], "a", "a/b.yaml"],
    ["a hidden link that leads on", ["a/..data -> ../../outside", "a/b.yaml -> ..data/secret.yaml"], "a", "a/b.yaml"],
    ["a hidden file", [".secret", "b.yaml -> .secret"], ".", "b.yaml"],
    ["a hidden folder", [".git/secret.yaml", "b -> .git"], ".", "b"],
    ["a folder outside, as the path", ["a -> ../outside"], "a", "a"],
    ["a folder outside, on the way", ["a -> .."], "a/outside", "a/outside"],
    ["a hidden folder, as the path", [".kube/secret.yaml", "a -> .kube"], "a", "a"],
    ["another kind of file, as the path", ["secret.json", "a -> secret.json"], "a", "a"],
    ["a file above, from a shell's glob", ["secret.yaml", "a/b.yaml -> ../secret.yaml"], "a/b.yaml", "a/b.yaml"],
  ])("a link to %s is never read", async (_, tree, path, link) => {
    inTree(...tree);
    expect(await readPaths(path)).toMatchObject({ files: [], found: [`error link-outside ${link}`] });
  });

  test("an absolute path into the working directory is judged alike", async () => {
    inTree("a -> ../outside");
    expect((await readPaths(resolve("a"))).found).toEqual([`error link-outside ${resolve("a")}`]);
  });

  test.each(["a/c.yaml -> gone.yaml", "a/c -> gone", "a/c.yaml -> c.yaml", "a/c/d -> .."])(
    "%s is an error",
    async (link) => {
      inTree("a/b.yaml", link);
      expect((await readPaths("a")).found).toEqual([`error unreadable-file ${link.split(" ")[0]}`]);
    },
  );

  test.each(["a", "a/c.yaml"])("a pipe under %s is an error, and is not opened", async (path) => {
    inTree("a/b.yaml");
    execFileSync("mkfifo", ["a/c.yaml"]);
    expect((await readPaths(path)).found).toEqual(["error unreadable-file a/c.yaml"]);
  });

  test.skipIf(process.getuid?.() === 0).each(["a/c", "a/b.yaml"])("%s without permission is an error", async (path) => {
    inTree("a/b.yaml", "a/c/d.yaml");
    chmodSync(path, 0);
    const { found } = await readPaths("a");
    chmodSync(path, 0o700);
    expect(found).toEqual([`error unreadable-file ${path}`]);
  });
});
