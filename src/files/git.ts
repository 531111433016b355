import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { failure } from "../model/diagnostic.js";

export interface GitOptions {
  /** A folder in the repository. The default is the working directory. */
  cwd?: string | undefined;
  input?: string | undefined;
  /** An exit code that is no failure, such as 1 from `git grep`. */
  alsoFine?: number | undefined;
  /** Added to this process's variables. A secret goes here, because arguments show in the list of processes. */
  env?: Readonly<Record<string, string>> | undefined;
}

interface Outcome {
  ok: boolean;
  output: Buffer;
  complaint: string;
}

const HEAD = ["rev-parse", "--verify", "--quiet", "HEAD"];

/** Git's output as text, without its last line end. */
export async function git(args: readonly string[], options: GitOptions = {}): Promise<string> {
  return textOf(await outputOf(args, options));
}

/**
 * Reads files from Git's store in one process, and leaves out those that are not there. `id` may be `commit:path`, and
 * comes back as the id of the content.
 */
export async function readBlobs<T extends { id: string }>(files: readonly T[]): Promise<(T & { text: string })[]> {
  if (files.length === 0) return [];
  const output = await outputOf(["cat-file", "--batch"], { input: files.map(({ id }) => `${id}\n`).join("") });
  let at = 0;
  return files.flatMap((file) => {
    const start = output.indexOf("\n", at) + 1;
    const [, id, size] = /^(\w+) \w+ (\d+)\n/.exec(output.toString("utf8", at, start)) ?? [];
    at = id ? start + Number(size) + 1 : start;
    return id ? [{ ...file, id, text: output.toString("utf8", start, at - 1) }] : [];
  });
}

/** Runs `job` with an empty folder, and with the variables that make Git use an index of its own. Both are removed. */
export async function withTemporaryIndex<T>(
  job: (env: Record<string, string>, folder: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "dimsync-"));
  try {
    return await job({ GIT_INDEX_FILE: join(folder, ".index") }, folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function outputOf(args: readonly string[], options: GitOptions): Promise<Buffer> {
  const { ok, output, complaint } = await run(args, options);
  if (ok) return output;
  const command = args.find((arg, index) => !arg.startsWith("-") && args[index - 1] !== "-c");
  // Git repeats a remote's address, which in CI holds a token.
  const words = complaint
    .replace(/(?<=:\/\/)[^/\s]+@/g, "")
    .replace(/\s+/g, " ")
    .trim();
  throw failure("git-failed", `git ${command} failed: ${words || "it gave no reason"}`);
}

/** For a question that may have no answer: undefined where Git is missing, fails or says nothing. */
export async function askGit(args: readonly string[], options: GitOptions = {}): Promise<string | undefined> {
  const { ok, output } = await run(args, options);
  return (ok && textOf(output)) || undefined;
}

/** Git's patterns for manifests, tables and locks. A saved plan or a report beside them is no change to them. */
const MANIFEST_FILES = ["yaml", "yml", "csv", "tsv", "xlsx", "lock"].map((ending) => `:(icase)*.${ending}`);

/** The commit that is checked out, and whether the manifests under `folder` differ from it. Null outside a repository. */
export async function checkedOut(folder: string): Promise<{ commit: string; dirty: boolean } | null> {
  const status = ["--no-optional-locks", "status", "--porcelain", "--untracked-files=all", "--", ...MANIFEST_FILES];
  const [commit, changes] = await Promise.all([askGit(HEAD, { cwd: folder }), askGit(status, { cwd: folder })]);
  return commit === undefined ? null : { commit, dirty: changes !== undefined };
}

/** The commit that is checked out, and Git's email or else its name for the user. Nulls outside a repository. */
export async function gitAuthor(folder: string): Promise<{ commit: string | null; actor: string | null }> {
  const questions = [["rev-parse", "--git-dir"], HEAD, ["config", "user.email"], ["config", "user.name"]];
  const [repository, commit, email, name] = await Promise.all(questions.map((args) => askGit(args, { cwd: folder })));
  return { commit: commit ?? null, actor: (repository && (email ?? name)) ?? null };
}

function run(args: readonly string[], { cwd, input, env, alsoFine }: GitOptions): Promise<Outcome> {
  return new Promise((resolve) => {
    const child = spawn("git", args, { cwd, env: { ...process.env, GIT_TERMINAL_PROMPT: "0", ...env } });
    const [output, complaint]: [Buffer[], Buffer[]] = [[], []];
    child.stdout.on("data", (chunk: Buffer) => output.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => complaint.push(chunk));
    // A Git that ends before it has read its input says why by itself.
    child.stdin.on("error", () => {}).end(input);
    child.on("error", ({ message }) => {
      resolve({
        ok: false,
        output: Buffer.alloc(0),
        complaint: `Git cannot be started (${message}). Is it installed?`,
      });
    });
    child.on("close", (code) => {
      resolve({
        ok: code === 0 || code === alsoFine,
        output: Buffer.concat(output),
        complaint: Buffer.concat(complaint).toString(),
      });
    });
  });
}

function textOf(output: Buffer): string {
  return output.toString().replace(/\r?\n$/, "");
}

export const AUTHOR = { name: "dimsync", email: "dimsync@localhost" };

/** A commit by dimsync itself, on no branch. */
export function commitTree(tree: string, parent: string | null, message: string): Promise<string> {
  const author = ["-c", `user.name=${AUTHOR.name}`, "-c", `user.email=${AUTHOR.email}`];
  const parents = parent === null ? [] : ["-p", parent];
  return git([...author, "commit-tree", "--no-gpg-sign", ...parents, "-m", message, tree]);
}
