import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.js";

const NEEDED = [
  "package.json",
  "dist/cli.js",
  "dist/index.js",
  "dist/third-party-licences.txt",
  "schema/manifest.schema.json",
  "schema/plan.schema.json",
  "schema/journal.schema.json",
  "schema/review.schema.json",
  "schema/snapshot.schema.json",
  "schema/state.schema.json",
];
const ALSO = /^(?:README\.md|dist\/parts\/[\w-]+\.c?js|dist\/types\/[\w/-]+\.d\.ts)$/;

/** Packs the clone into `folder`, and returns the tarball's path. */
export function checkTarball(clone, folder) {
  assert.doesNotMatch(readFileSync(join(clone, "package-lock.json"), "utf8"), /"resolved"/);
  const [{ filename, files }] = JSON.parse(run("npm", ["pack", "--json", "--pack-destination", folder], clone));
  const others = files.map(({ path }) => path).filter((path) => !ALSO.test(path));
  assert.deepEqual(others.sort(), NEEDED.toSorted());

  const tarball = join(folder, filename);
  run(join(clone, "node_modules/.bin/publint"), ["run", tarball, "--strict"], folder);
  run(join(clone, "node_modules/.bin/attw"), [tarball, "--profile", "esm-only"], folder);
  return tarball;
}
