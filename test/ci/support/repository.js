import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { historyFile } from "../../../src/files/history-branch.js";
import { importManifests } from "../../../src/workflows/edit/import-manifests.js";
import { ROOT } from "../../support/command.js";
import { folderWith } from "../../support/folder.js";
import { connectionTo } from "../../support/portal.js";

export const EXAMPLE = join(ROOT, "examples/gitops");
/** The example as it was first released, with its own scripts. */
export const RELEASED = join(ROOT, "test/stored/v1/gitops");

/** A repository that lasts one test needs no upkeep and no safe writes. */
const SETTINGS = [
  ["user.name", "Test"],
  ["user.email", "test@example.com"],
  ["core.fsync", "none"],
  ["maintenance.auto", "false"],
];

/** Keeps the machine's own git settings out. */
export const GIT_ENV = {
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_COUNT: `${SETTINGS.length}`,
};
for (const [index, [key, value]] of SETTINGS.entries()) {
  Object.assign(GIT_ENV, { [`GIT_CONFIG_KEY_${index}`]: key, [`GIT_CONFIG_VALUE_${index}`]: value });
}

export function git(cwd, ...args) {
  const env = { PATH: process.env.PATH, ...GIT_ENV };
  return execFileSync("git", args, { cwd, env, encoding: "utf8", stdio: "pipe" }).trim();
}

/** A new repository with the files of `template`, filled by an import as the docs tell it. */
export async function importedRepository(portal, template) {
  const folder = folderWith();
  cpSync(template, folder, { recursive: true });
  rmSync(join(folder, "access"), { recursive: true, force: true });
  await importManifests({ connection: connectionTo(portal), out: join(folder, "access") });
  git(folder, "init", "--quiet", "--template=", "--initial-branch", "main");
  const repository = new Repository(folder);
  repository.commit("main", {});
  return repository;
}

class Repository {
  constructor(folder) {
    this.folder = folder;
  }

  /** Each change is a file's text, a function of its old text, `{ linkTo }`, or null to delete it. */
  commit(branch, changes) {
    if (branch !== "main") git(this.folder, "switch", ...(this.has(branch) ? [] : ["--create"]), branch);
    for (const [name, change] of Object.entries(changes)) {
      const file = join(this.folder, name);
      const text = typeof change === "function" ? change(readFileSync(file, "utf8")) : change;
      rmSync(file, { recursive: true, force: true });
      mkdirSync(dirname(file), { recursive: true });
      if (text?.linkTo) symlinkSync(text.linkTo, file);
      else if (text !== null) writeFileSync(file, text);
    }
    git(this.folder, "add", "--all", "--force");
    git(this.folder, "commit", "--allow-empty", "--message", "Change access");
    if (branch !== "main") git(this.folder, "switch", "main");
    return this.tip(branch);
  }

  merge(branch) {
    git(this.folder, "merge", "--no-ff", "--no-edit", branch);
    return this.tip("main");
  }

  tip(branch) {
    return readFileSync(this.#ref(branch), "utf8").trim();
  }

  /** A new folder at this commit. A shallow one has no other commit. */
  checkOut(commit, { shallow }) {
    const folder = folderWith();
    if (shallow && commit === "main") {
      git(folder, "clone", "--template=", "--depth", "1", `file://${this.folder}`, ".");
      return folder;
    }
    git(folder, "init", "--template=");
    git(folder, "remote", "add", "origin", this.folder);
    git(folder, "fetch", ...(shallow ? ["--depth", "1"] : []), "origin", commit);
    git(folder, "checkout", "--detach", "FETCH_HEAD");
    return folder;
  }

  has(branch) {
    return existsSync(this.#ref(branch));
  }

  /** Leaves the first line of a snapshot on the history branch, as a nightly job would have at that time. */
  saveSnapshot(portal, time) {
    const line = `${JSON.stringify({ record: "snapshot", version: 1, portal, time: new Date(time).toISOString() })}\n`;
    const file = `M 644 inline ${historyFile(portal)}\ndata ${line.length}\n${line}`;
    const input = `commit refs/heads/dimsync-history\ncommitter Test <test@example.com> 0 +0000\ndata 0\n${file}`;
    execFileSync("git", ["fast-import", "--quiet", "--force"], {
      cwd: this.folder,
      input,
      env: { PATH: process.env.PATH, ...GIT_ENV },
    });
  }

  /** The paths on a branch. */
  files(branch) {
    return git(this.folder, "ls-tree", "-r", "--name-only", branch).split("\n");
  }

  #ref(branch) {
    return join(this.folder, ".git/refs/heads", branch);
  }
}
