import { git } from "./git.js";

interface SignIn {
  gitUser: string;
  token: string;
  caFile?: string | undefined;
}

/** The repository on the host, which a CI job's token signs in to. */
export class Remote {
  readonly #signIn: SignIn;
  #url: Promise<string> | undefined;
  #hasHistory = false;

  constructor(signIn: SignIn) {
    this.#signIn = signIn;
  }

  /**
   * Fetches a commit with all its history, and completes a shallow checkout. Call it before `fetchTip`: afterwards Git
   * would complete that branch too, which holds every snapshot ever taken.
   */
  async fetchCommit(commit: string): Promise<void> {
    const shallow = !this.#hasHistory && (await git(["rev-parse", "--is-shallow-repository"])) === "true";
    await this.#fetch([...(shallow ? ["--unshallow"] : []), "origin", commit]);
    this.#hasHistory = true;
  }

  /** Fetches a branch's newest commit alone, or else `withHistory`. Null where there is no such branch. */
  async fetchTip(branch: string, { withHistory = false } = {}): Promise<string | null> {
    try {
      await this.#fetch([...(withHistory ? [] : ["--depth", "1"]), "origin", `refs/heads/${branch}`]);
    } catch (error) {
      if (error instanceof Error && error.message.includes("couldn't find remote ref")) return null;
      throw error;
    }
    return git(["rev-parse", "FETCH_HEAD"]);
  }

  /** With `replacing`, the push may drop that commit of the branch, and no newer one. */
  async push(commit: string, branch: string, replacing?: string): Promise<void> {
    const lease = replacing ? [`--force-with-lease=refs/heads/${branch}:${replacing}`] : [];
    await this.#git(["push", "--quiet", ...lease, "origin", `${commit}:refs/heads/${branch}`], this.#signIn.token);
  }

  async #fetch(what: string[]): Promise<void> {
    const args = ["fetch", "--no-tags", "--no-auto-gc", ...what];
    await this.#git(args, this.#signIn.token).catch((error: Error) => {
      // GitLab's checkout can still read with its own credentials after GITLAB_TOKEN has expired.
      if (/Authentication failed|error: 40[13]|could not read/.test(error.message)) return this.#git(args, "");
      throw error;
    });
  }

  /** The token goes into no file and no argument, and only to the remote's own host. */
  async #git(args: string[], token: string): Promise<string> {
    this.#url ??= git(["remote", "get-url", "origin"]);
    const url = await this.#url;
    const { gitUser, caFile } = this.#signIn;
    const header = `Authorization: Basic ${Buffer.from(`${gitUser}:${token}`).toString("base64")}`;
    const settings: [key: string, value: string][] = [];
    // The empty value drops a header that the checkout may have left, since a host refuses two.
    if (token) settings.push(["extraHeader", ""], ["extraHeader", header]);
    if (caFile) settings.push(["sslCAInfo", caFile]);
    // Git's messages are read above, so they must be in English.
    const env: Record<string, string> = { LC_ALL: "C" };
    let count = Number(process.env.GIT_CONFIG_COUNT ?? 0);
    for (const [key, value] of /^https?:/.test(url) ? settings : []) {
      env[`GIT_CONFIG_KEY_${count}`] = `http.${new URL(url).origin}/.${key}`;
      env[`GIT_CONFIG_VALUE_${count++}`] = value;
    }
    return git(args, { env: { ...env, GIT_CONFIG_COUNT: String(count) } });
  }
}
