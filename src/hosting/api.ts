import { setTimeout as sleep } from "node:timers/promises";
import { isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import type { HostSetting } from "./host.js";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

interface Reply {
  status: number;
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
    return reply.status === 404 ? null : this.#parsed(reply, `GET ${path}`);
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
    for (;;) {
      const wait = waits.shift();
      try {
        const reply = await this.#http.send({ method, path, body }, { authorization: `Bearer ${token}` });
        if (wait === undefined || (reply.status < 500 && reply.status !== 429)) return reply;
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

  #refusal({ status, text }: Reply, call: string): DimsyncError {
    const body = jsonIn(text);
    const said = isRecord(body) ? (body.message ?? body.error_description ?? body.error) : undefined;
    const words = said ? `: ${this.#http.redact(typeof said === "string" ? said : JSON.stringify(said))}` : "";
    const { tokenName } = this.#setting;
    const hint =
      status === 401
        ? `${tokenName} may have expired, or been revoked.`
        : status === 403 || status === 404
          ? `Check that ${tokenName} is allowed to do this.`
          : undefined;
    return this.#failure(`answered ${call.split("?")[0]} with ${status}${words}`, hint);
  }

  #failure(what: string, hint = "Run the job again."): DimsyncError {
    return failure("host-failed", `${this.#name} ${what}`, hint);
  }
}
