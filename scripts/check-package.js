// `npm run test:package`: installs dimsync in each documented way, outside the checkout, and uses what arrives.
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { checkLibrary, checkTypes } from "./package-checks/library.js";
import { checkMainJob } from "./package-checks/main-job.js";
import { run } from "./package-checks/run.js";
import { checkTarball } from "./package-checks/tarball.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "dimsync-package-")));
const at = (...path) => join(scratch, ...path);
const clone = at("clone");
const gitUrl = `git+${pathToFileURL(clone)}`;

async function check(name, work) {
  console.log(`- ${name}`);
  return await work();
}

/** Of the files as they are on disk, so that a change can be checked before it is committed. */
function makeClone() {
  const files = run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], root).split("\0");
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(clone, file));
  const author = ["-c", "user.name=check", "-c", "user.email=check@example.com", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Check"]]) run("git", [...author, ...args], clone);
}

function projectWith(name, spec) {
  mkdirSync(at(name));
  writeFileSync(at(name, "package.json"), '{ "private": true, "type": "module" }');
  run("npm", ["install", spec], at(name));
  return at(name);
}

function installGlobally(name, ...args) {
  run("npm", ["install", "--global", "--prefix", at(name), ...args], scratch);
  return at(name, "bin", "dimsync");
}

function accessRepository() {
  const folder = at("access-repository");
  mkdirSync(folder);
  run(at("global-tarball", "bin", "dimsync"), ["init", "--ci", "github"], folder);
  for (const command of ["install", "ci"]) run("npm", [command, "--ignore-scripts"], folder);
  return folder;
}

async function checkEach(nodes, way, work) {
  for (const node of nodes) await check(`${way}, on Node ${run(node, ["-v"], scratch).trim()}`, () => work(node));
}

try {
  makeClone();
  await check("npm start works alone in a fresh clone, with NODE_ENV=production", () => {
    assert.match(run("npm", ["start"], clone, { NODE_ENV: "production" }), /the portal matches/);
    assert.equal(run("git", ["status", "--porcelain"], clone), "");
  });
  const tarball = await check("the tarball's files, publint and arethetypeswrong", () => checkTarball(clone, scratch));

  const binary = `node-${process.platform}-${process.arch}`;
  const nodes = [process.execPath, join(projectWith("node-24", `${binary}@24`), "node_modules", binary, "bin/node")];
  for (const [way, spec] of Object.entries({ tarball, git: gitUrl })) {
    const project = await check(`npm install, from ${way}`, () => projectWith(`from-${way}`, spec));
    await checkEach(nodes, "the main job", (node) =>
      checkMainJob(node, `${project}/node_modules/.bin/dimsync`, project),
    );
    await checkEach(nodes, "the library", (node) => checkLibrary(node, project, clone));
    await check("the library's types", () => checkTypes(project, clone));
  }

  for (const [way, args] of Object.entries({ tarball: [tarball], git: ["--install-links", gitUrl] })) {
    const command = await check(`npm install --global, from ${way}`, () => installGlobally(`global-${way}`, ...args));
    await check("the main job", () => checkMainJob(process.execPath, command, scratch));
  }
  const repository = await check("init pins a package that npm ci installs", () => accessRepository());
  await check("the main job", () => checkMainJob(process.execPath, `${repository}/node_modules/.bin/dimsync`, scratch));
  await check("npm install --global from git asks for --install-links", () => {
    assert.throws(() => installGlobally("global-linked", gitUrl), /add --install-links/);
  });
  console.log("The package is sound.");
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
