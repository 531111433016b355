/** What a CI job does in its working directory, which is its own checkout of the main branch. */

import { appendFile, cp, rm, stat } from "node:fs/promises";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { AUTHOR, askGit, commitTree, git } from "./git.js";
import { pathExists } from "./path-exists.js";

const MAIN_COPY = ".dimsync/main";
const LINK_OR_SUBMODULE = /^(?:120000|160000) /m;
/** The lock and the editor's schema may lie above the manifests. */
const FILES_ABOVE = ["dimsync.lock", "dimsync.schema.json"];

/** The manifests' folders in the checkout. */
export class Checkout {
  /** The commit that is checked out. */
  readonly head: string;
  readonly #folders: readonly string[];

  static async open(folders: readonly string[]): Promise<Checkout> {
    return new Checkout(await git(["rev-parse", "HEAD"]), folders);
  }

  private constructor(head: string, folders: readonly string[]) {
    this.head = head;
    this.#folders = folders;
  }

  /** Keeps the manifests aside as they are now, and gives the copies of those `paths` that exist. */
  async copyAside(paths: readonly string[]): Promise<string[]> {
    await rm(MAIN_COPY, { recursive: true, force: true });
    for (const folder of this.#folders.filter(pathExists)) {
      await cp(folder, `${MAIN_COPY}/${folder}`, { recursive: true, verbatimSymlinks: true });
    }
    return paths.filter(pathExists).map((path) => `${MAIN_COPY}/${path}`);
  }

  /** Whether a pull request changes files in the folders, and whether it changes others. */
  async changesIn(commit: string): Promise<{ manifests: boolean; others: boolean }> {
    const files = nulSeparated(await git(["diff", "--name-only", "-z", "--no-renames", `HEAD...${commit}`]));
    const inside = files.filter((file) => this.#folders.includes(file.replace(/\/.*/s, "")));
    return { manifests: inside.length > 0, others: inside.length < files.length };
  }

  /**
   * Adds a pull request's changes in the folders, and nothing else of it. A copy of its whole folder would not do: on a
   * branch that is behind, the plan would undo what was merged since.
   */
  async takeChanges(commit: string): Promise<void> {
    if (LINK_OR_SUBMODULE.test(await git(["ls-tree", "-r", commit, "--", ...this.#folders]))) {
      throw notPlanned(`${this.#named()} holds a symbolic link or a submodule`, "Put the files themselves there.");
    }
    if (await this.#patch(await git(["merge-base", "HEAD", commit]), commit)) return;
    throw notPlanned(`The changes under ${this.#named()} conflict with main`, "Merge main into the branch.");
  }

  /**
   * Takes back what a commit of the main branch did to the manifests. It is `gone` if later commits have already done
   * that, and a `conflict` if they changed the lines next to it. Only `undone` changes any file.
   */
  async takeBack(commit: string): Promise<"undone" | "gone" | "conflict"> {
    const before = await git(["write-tree"]);
    if (await this.#patch(commit, `${commit}^`)) return (await git(["write-tree"])) === before ? "gone" : "undone";
    await this.#restore(before);
    const files = await git(["diff", "--name-only", "-z", `${commit}^`, commit, "--", ...this.#folders]);
    // What it added to the lock may stay, since the lock gives nobody anything.
    for (const file of nulSeparated(files).filter((name) => !name.endsWith("/dimsync.lock"))) {
      const lines = await askGit(["blame", "--first-parent", "-l", "-s", `${commit}^..HEAD`, "--", file]);
      if (lines?.split("\n").some((line) => line.startsWith(commit))) return "conflict";
    }
    return "gone";
  }

  /** The lines of the manifests that hold this text: as they are now, or in a commit. */
  linesWith(text: string, commit?: string): Promise<string> {
    const where = [...(commit ? [commit] : []), "--", ...this.#folders];
    return git(["grep", "-h", "--no-color", "--fixed-strings", "-e", text, ...where], { alsoFine: 1 });
  }

  /** Runs `work`, which may change the manifests and the lock, and then puts them back as the commit has them. */
  async restoring<T>(work: () => Promise<T>): Promise<T> {
    if ((await this.#changedFiles()).length > 0) {
      throw failure("usage", `${this.#named()} has changes that are not committed`, "Run this in a fresh checkout.");
    }
    try {
      return await work();
    } finally {
      await this.#restore("HEAD");
    }
  }

  /** A commit on top of HEAD with the changes to the manifests. No branch moves. Null where nothing has changed. */
  async commit(message: string): Promise<string | null> {
    return (await this.#stage()).length === 0 ? null : commitTree(await git(["write-tree"]), "HEAD", message);
  }

  /** Merges the difference between two commits into the folders. False where that conflicts. */
  async #patch(from: string, to: string): Promise<boolean> {
    // The patch stays in a file, because a table's bytes need not be UTF-8.
    const patch = await git(["rev-parse", "--git-path", "dimsync.patch"]);
    await git(["diff-tree", "--patch", "--binary", `--output=${patch}`, from, to, "--", ...this.#folders]);
    if ((await stat(patch)).size === 0) return true;
    return git(["apply", "--3way", "--whitespace=nowarn", patch]).then(
      () => true,
      () => false,
    );
  }

  async #restore(tree: string): Promise<void> {
    const files = await this.#stage();
    if (files.length === 0) return;
    await git(["--literal-pathspecs", "restore", `--source=${tree}`, "--staged", "--worktree", "--", ...files]);
  }

  async #stage(): Promise<string[]> {
    const files = await this.#changedFiles();
    const input = files.map((file) => `${file}\0`).join("");
    if (input) await git(["update-index", "--add", "--remove", "--replace", "-z", "--stdin"], { input });
    return files;
  }

  async #changedFiles(): Promise<string[]> {
    const status = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all"];
    return nulSeparated(await git([...status, "--", ...this.#folders, ...FILES_ABOVE])).map((entry) => entry.slice(3));
  }

  #named(): string {
    return this.#folders.map((folder) => `${folder}/`).join(" or ");
  }
}

/** `content` is equal for two commits that make the same change to the same parent. */
export async function describeCommit(commit: string): Promise<{ content: string; ours: boolean }> {
  // The object itself, because in a shallow clone `git log` shows no parent.
  const [headers = ""] = (await git(["cat-file", "commit", commit])).split("\n\n");
  const content = headers.match(/^(?:tree|parent) .*/gm)?.join() ?? "";
  return { content, ours: headers.includes(`\ncommitter ${AUTHOR.name} <${AUTHOR.email}>`) };
}

/** Whether the checked-out commit has this one in its history. */
export async function isMerged(commit: string): Promise<boolean> {
  return (await askGit(["merge-base", "HEAD", commit])) === commit;
}

/** GitHub shows this file on the run's page. It only repeats the log, so a failure to write it stops nothing. */
export async function addToSummary(file: string | undefined, markdown: string): Promise<void> {
  if (file) await appendFile(file, markdown).catch(() => {});
}

function nulSeparated(text: string): string[] {
  return text.split("\0").filter((entry) => entry !== "");
}

function notPlanned(message: string, hint: string): DimsyncError {
  return failure("not-planned", message, hint);
}
