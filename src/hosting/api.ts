import { setTimeout as sleep } from "node:timers/promises";
import { isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { counted } from "../model/words.js";
import type { HostSetting } from "./host.js";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

interface Reply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/** Single exchanges with the host's API, which follow no redirect. */
export interface Http {
  send(request: { method: Method; path: string; body: object | null }, headers: Record<string, string>): Promise<Reply>;
  /** Takes the token out of text that came from elsewhere. */
  redact(text: string): string;
}

const PAGE_SIZE = 100;
const WAITS_MS = [500, 3000];
/** A job stays within its own time limit, so it does not wait out a limit that lasts an hour. */
const RATE_LIMIT = { tries: 4, usualWaitMs: 60_000, longestWaitMs: 300_000 };

/** JSON calls to GitHub or GitLab. Every failure is a `host-failed`. */
export class Api {
  readonly #name: string;
  readonly #setting: HostSetting;
  readonly #http: Http;

  constructor(name: string, setting: HostSetting, http: Http) {
    this.#name = name;
    this.#setting = setting;
    this.#http = http;
  }

  async get<T>(path: string): Promise<T> {
    return this.#parsed(await this.#send("GET", path, null), `GET ${path}`);
  }

  /** Null where the host has no such thing. */
  async find<T>(path: string): Promise<T | null> {
    const reply = await this.#send("GET", path, null);
    return reply.status === 404 || reply.status === 410 ? null : this.#parsed(reply, `GET ${path}`);
  }

  async list<T>(path: string, filters: Record<string, string> = {}): Promise<T[]> {
    const items: T[] = [];
    for (let page = 1; ; page++) {
      const query = new URLSearchParams({ ...filters, per_page: String(PAGE_SIZE), page: String(page) });
      const some = await this.get<T[]>(`${path}?${query}`);
      if (!Array.isArray(some)) throw this.#failure(`answered GET ${path} with something other than a list`);
      items.push(...some);
      if (some.length < PAGE_SIZE) return items;
    }
  }

  async write<T>(method: Method, path: string, body: object): Promise<T> {
    return this.#parsed(await this.#send(method, path, body), `${method} ${path}`);
  }

  /** What is gone already counts as deleted. */
  async delete(path: string): Promise<void> {
    const reply = await this.#send("DELETE", path, null);
    if (reply.status >= 300 && reply.status !== 404) throw this.#refusal(reply, `DELETE ${path}`);
  }

  async #send(method: Method, path: string, body: object | null): Promise<Reply> {
    const { token, tokenName } = this.#setting;
    if (!token) {
      const hint = "Give it to the job. A protected variable reaches only jobs on a protected branch.";
      throw failure("host-failed", `${tokenName} is not set`, hint);
    }
    // A POST whose answer was lost may have been carried out, and would then post twice.
    const waits = method === "POST" ? [] : [...WAITS_MS];
    for (let tries = 1; ; tries++) {
      let wait = waits.shift();
      try {
        const reply = await this.#http.send({ method, path, body }, { authorization: `Bearer ${token}` });
        // A call that met the rate limit was not carried out, so even a POST can be sent again.
        const limited = rateLimitWait(reply);
        if (limited === null && reply.status < 500) return reply;
        if (limited !== null) wait = tries < RATE_LIMIT.tries ? limited : undefined;
        if (wait === undefined || wait > RATE_LIMIT.longestWaitMs) return reply;
      } catch (error) {
        const cause = this.#http.redact(error instanceof Error ? error.message : String(error));
        if (wait === undefined) throw this.#failure(`cannot be reached: ${cause}`);
      }
      await sleep(wait);
    }
  }

  #parsed<T>(reply: Reply, call: string): T {
    if (reply.status >= 300) throw this.#refusal(reply, call);
    const value = jsonIn(reply.text);
    if (typeof value === "object" && value !== null) return value as T;
    throw this.#failure(`answered ${call} with something other than JSON`);
  }

  #refusal(reply: Reply, call: string): DimsyncError {
    const body = jsonIn(reply.text);
    const said = isRecord(body) ? (body.message ?? body.error_description ?? body.error) : undefined;
    const words = said ? `: ${this.#http.redact(typeof said === "string" ? said : JSON.stringify(said))}` : "";
    return this.#failure(`answered ${call.split("?")[0]} with ${reply.status}${words}`, this.#hintFor(reply));
  }

  #hintFor(reply: Reply): string | undefined {
    const { tokenName } = this.#setting;
    const limited = rateLimitWait(reply);
    if (limited !== null) {
      return `That is its rate limit. Run the job again in ${counted(Math.ceil(limited / 60_000) || 1, "minute")}.`;
    }
    if (reply.status === 401) return `${tokenName} may have expired, or been revoked.`;
    return reply.status === 403 || reply.status === 404 ? `Check that ${tokenName} is allowed to do this.` : undefined;
  }

  #failure(what: string, hint = "Run the job again."): DimsyncError {
    return failure("host-failed", `${this.#name} ${what}`, hint);
  }
}

/** How long the host asks us to wait, in ms. Null if the reply is no rate limit, which GitHub may send as 403. */
function rateLimitWait({ status, headers, text }: Reply): number | null {
  if (status !== 403 && status !== 429) return null;
  const seconds = Number(headers["retry-after"]);
  if (seconds >= 0) return seconds * 1000;
  const reset = Number(headers["x-ratelimit-reset"]);
  if (headers["x-ratelimit-remaining"] === "0" && reset > 0) return Math.max(reset * 1000 - Date.now(), 1000);
  return status === 429 || /rate limit/i.test(text) ? RATE_LIMIT.usualWaitMs : null;
}
