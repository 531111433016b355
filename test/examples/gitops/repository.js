import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { dimsync, ROOT } from "../../support/command.js";
import { folderWith } from "../../support/folder.js";
import { variablesFor } from "../../support/portal.js";

export const EXAMPLE = join(ROOT, "examples/gitops");

/** Keeps the machine's own git settings out. */
export const GIT_ENV = { GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };

export function git(cwd, ...args) {
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  const env = { PATH: process.env.PATH, ...GIT_ENV };
  return execFileSync("git", [...author, ...args], { cwd, env, encoding: "utf8", stdio: "pipe" }).trim();
}

/** The example, copied into a new repository and filled by an import, as the docs tell it. */
export async function importedRepository(portal) {
  const folder = folderWith();
  cpSync(EXAMPLE, folder, { recursive: true });
  rmSync(join(folder, "access"), { recursive: true });
  expect(await dimsync(["import"], { cwd: folder, env: variablesFor(portal) })).toMatchObject({ code: 0 });
  git(folder, "init", "--initial-branch", "main");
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
    if (branch !== "main") git(this.folder, "switch", ...(this.#has(branch) ? [] : ["--create"]), branch);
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
    git(this.folder, "switch", "main");
    return this.tip(branch);
  }

  merge(branch) {
    git(this.folder, "merge", "--no-ff", "--no-edit", branch);
    return this.tip("main");
  }

  tip(branch) {
    return git(this.folder, "rev-parse", branch);
  }

  /** A new folder at this commit. A shallow one has no other commit. */
  checkOut(commit, { shallow }) {
    const folder = folderWith();
    git(folder, "init");
    git(folder, "remote", "add", "origin", this.folder);
    git(folder, "fetch", ...(shallow ? ["--depth", "1"] : []), "origin", commit);
    git(folder, "checkout", "--detach", "FETCH_HEAD");
    return folder;
  }

  #has(branch) {
    return git(this.folder, "branch", "--list", branch) !== "";
  }
}
