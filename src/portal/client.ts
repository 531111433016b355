import { setMaxListeners } from "node:events";
import { isRecord } from "../model/collections.js";
import { interrupted } from "../model/diagnostic.js";
import { checkReply, type FailedRequest, networkFailure, type ReplyCheck } from "./check-reply.js";
import { PortalClock } from "./clock.js";
import { type Connection, type Credentials, credentialsOf, headerSafe } from "./connection.js";
import { CookieJar, cookieHeader } from "./gateway.js";
import { Secrets } from "./secrets.js";
import { rest, retryAfterMs, Throttle } from "./throttle.js";
import type { Request, Transport } from "./transport.js";

export const ATTEMPTS = 5;
const MOST_RENEWALS = 5;
const MOST_PAUSES_EACH = 50;

type SignIn = { kind: "signed-in"; headers: Record<string, string> } | FailedRequest;

/** Signs requests in, waits where the portal asks, and retries. Once halted, it waits for nothing. */
export class Client {
  readonly clock = new PortalClock();
  readonly #transport: Transport;
  readonly #connection: Connection;
  readonly #credentials: Credentials;
  readonly #gatewayHeaders: Record<string, string>;
  readonly #jar: CookieJar;
  readonly #secrets = new Secrets();
  readonly #throttle = new Throttle();
  readonly #halt = new AbortController();
  #signIn: Promise<SignIn> | null = null;

  constructor(transport: Transport, connection: Connection, gatewayHeaders: Record<string, string>) {
    this.#transport = transport;
    this.#connection = connection;
    this.#credentials = credentialsOf(connection);
    const { cookie, ...others } = gatewayHeaders;
    this.#gatewayHeaders = others;
    this.#jar = new CookieJar(cookie);
    for (const [key, secret] of Object.entries(this.#credentials)) if (key !== "user") this.#secrets.add(secret);
    setMaxListeners(0, this.#halt.signal);
  }

  get halted(): boolean {
    return this.#halt.signal.aborted;
  }

  halt(): void {
    this.#halt.abort();
  }

  /** A read, repeated while it fails in a way that may pass. */
  async get(path: string): Promise<ReplyCheck> {
    if (this.halted) throw interrupted();
    return this.#persist(() => this.once({ method: "GET", path }));
  }

  /** One go. It is sent again only where the portal turned it away unread: for its token, a cookie or its rate. */
  async once(request: Request): Promise<ReplyCheck> {
    for (let renewals = 0; ; renewals++) {
      this.#signIn ??= this.#signInAnew();
      const used = this.#signIn;
      const signIn = await used;
      if (signIn.kind !== "signed-in") return signIn;
      const check = await this.#exchange(request, signIn.headers);
      if (check.kind === "success" || check.code !== "sign-in-failed" || "token" in this.#credentials) {
        return check;
      }
      // A bare 401 may mean an expired token or a missing right, and one new token tells which.
      const expired = check.status === 412 || /expired/i.test(check.detail);
      if (renewals >= (expired ? MOST_RENEWALS : 1)) return check;
      // Whoever comes second finds the token already replaced.
      if (this.#signIn === used) this.#signIn = null;
    }
  }

  /** Waits before another attempt. False if there is to be none. */
  async backOff(attempt: number): Promise<boolean> {
    await rest(this.#delayMs(attempt), this.#halt.signal);
    return !this.halted;
  }

  #delayMs(attempt: number): number {
    return (this.#connection.retryDelayMs ?? 250) * 2 ** (attempt - 1) * (0.5 + Math.random() / 2);
  }

  async #persist(send: () => Promise<ReplyCheck>): Promise<ReplyCheck> {
    for (let attempt = 1; ; attempt++) {
      const check = await send();
      if (check.kind !== "transient" || attempt === ATTEMPTS || !(await this.backOff(attempt))) return check;
    }
  }

  async #signInAnew(): Promise<SignIn> {
    const credentials = this.#credentials;
    if ("token" in credentials) return { kind: "signed-in", headers: { authorization: `Bearer ${credentials.token}` } };
    const body = { application_id: credentials.appId, application_key: credentials.appKey, user: credentials.user };
    const check = await this.#persist(() => this.#exchange({ method: "POST", path: "/api/get_token", body }, {}));
    const token = check.kind === "success" && isRecord(check.data) ? check.data.token : undefined;
    if (typeof token === "string" && token !== "") {
      this.#secrets.add(token);
      this.#connection.logger?.info({}, "signed in");
      return { kind: "signed-in", headers: { token: headerSafe(token) } };
    }
    const hint = "Check DIMSYNC_APP_ID, DIMSYNC_APP_KEY and DIMSYNC_USER.";
    const failed = { kind: "broken", status: null, code: "sign-in-failed", hint } as const;
    if (check.kind === "success") return { ...failed, detail: "the reply to the sign-in holds no token" };
    const detail = `the sign-in did not succeed (${check.detail})`;
    const byPortal = check.kind === "refused" && check.code !== "gateway-refused";
    return byPortal ? { ...failed, detail } : { ...check, kind: "broken", status: null, detail };
  }

  async #exchange(request: Request, signIn: Record<string, string>): Promise<ReplyCheck> {
    const { signal } = this.#halt;
    let last = HALTED;
    for (let pauses = 0; ; pauses++) {
      await this.#throttle.wait(signal);
      if (signal.aborted && this.#throttle.paused) return last;
      const first = await this.#send(request, signIn);
      const { check, retryAfter } = first.lackedCookie ? await this.#send(request, signIn) : first;
      const limited = check.kind === "transient" && check.status === 429;
      if (check.kind !== "transient") this.#throttle.accepted();
      if (check.kind !== "transient" || (!limited && retryAfter === null)) return check;

      const ms = retryAfter || this.#delayMs(this.#throttle.pauses + 1);
      if (pauses >= MOST_PAUSES_EACH || !this.#throttle.pause(ms)) {
        const hint = `The portal asks for a pause of ${Math.ceil(ms / 1000)} s. Run again later, with less --concurrency.`;
        return { ...check, kind: "broken", hint };
      }
      if (!limited || signal.aborted) return check;
      last = check;
    }
  }

  async #send(request: Request, signIn: Record<string, string>): Promise<Exchanged> {
    const started = performance.now();
    const cookies = this.#jar.cookies();
    const secrets = this.#secrets.with([...Object.values(this.#gatewayHeaders), ...cookies.values()]);
    const headers = { ...this.#gatewayHeaders, ...cookieHeader(cookies), ...signIn };
    const reply = await this.#transport.send(request, headers).catch((error) => networkFailure(error, secrets));
    const check = "kind" in reply ? reply : checkReply(request, reply, secrets);
    const { method, path } = request;
    const fields = { method, path, status: reply.status, ms: Math.round(performance.now() - started) };
    const { logger } = this.#connection;
    if (check.kind === "success") logger?.debug(fields, "request");
    else if (!this.halted) logger?.warn({ ...fields, detail: check.detail }, "request failed");
    if ("kind" in reply) return { check, retryAfter: null, lackedCookie: false };

    if (check.kind === "success" || check.code !== "stale-reply") this.clock.observe(reply.headers.date, fields.ms);
    const now = this.clock.now();
    this.#jar.keep(reply.headers["set-cookie"], now);
    const turnedAway = reply.status === 401 || reply.status === 403;
    const lackedCookie = turnedAway && [...this.#jar.cookies()].some(([name, value]) => cookies.get(name) !== value);
    return { check, retryAfter: retryAfterMs(reply.headers["retry-after"], now), lackedCookie };
  }
}

interface Exchanged {
  check: ReplyCheck;
  retryAfter: number | null;
  /** It was turned away, and there is now a cookie that it did not carry. */
  lackedCookie: boolean;
}

const HALTED: FailedRequest = {
  kind: "broken",
  status: null,
  code: "interrupted",
  detail: "the run was stopped",
  hint: "",
};
