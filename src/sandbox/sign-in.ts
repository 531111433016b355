import type { IncomingHttpHeaders } from "node:http";
import type { User } from "./data.js";
import { isRecord } from "./fields.js";
import { Refusal, type Reply } from "./reply.js";
import type { Store } from "./store.js";
import type { Switches } from "./switches.js";

export const APPLICATION = { id: "sandbox-application-id", key: "sandbox-application-key" };
export const EXPIRED_MESSAGE = "Session expired";

const PERSONAL_PREFIX = "sandbox-token-for-";
const TOKEN_LIFE_MS = 15 * 60 * 1000;
const BUILT_IN_ADMIN: User = { id: -1, username: "sandbox-admin", type: "administrator" };

export interface Caller {
  user: User;
  viaApplication: boolean;
}

/** Both ways in: a personal token as a Bearer, and an application's short-lived token in the Token header. */
export class SignIn {
  readonly admin: User;
  #store: Store;
  /** User ids by token. */
  readonly #personal = new Map<string, number>();
  readonly #issued = new Map<string, { user: number; expires: number; uses: number }>();

  constructor(store: Store) {
    const users = [...store.users.values()];
    this.admin = users.find((user) => user.type === "administrator" && user.enabled !== false) ?? BUILT_IN_ADMIN;
    this.#store = store;
    this.use(store);
  }

  /** A token outlives a rename, and ends when its user is disabled or deleted. */
  use(store: Store): void {
    this.#store = store;
    for (const user of store.users.values()) this.#personal.set(personalToken(user), user.id);
    if (this.admin === BUILT_IN_ADMIN) this.#personal.set(personalToken(this.admin), this.admin.id);
  }

  tokenFor(username: string): string {
    const user = this.#find(username, true);
    if (!user) throw new Error(`The sandbox has no user "${username}"`);
    return personalToken(user);
  }

  /** POST /api/get_token */
  issue(body: unknown, switches: Switches): Reply {
    const { application_id: id, application_key: key, user: name } = isRecord(body) ? body : {};
    if (id !== APPLICATION.id || key !== APPLICATION.key) throw new Refusal(401, "Wrong application id or key");
    const user = typeof name === "string" ? this.#find(name, switches.caseSensitiveNames) : undefined;
    if (!user || user.enabled === false) throw new Refusal(401, "The user is unknown or disabled");
    const token = `sandbox-application-token-${String(this.#issued.size + 1).padStart(6, "0")}`;
    const expires = Date.now() + TOKEN_LIFE_MS;
    this.#issued.set(token, { user: user.id, expires, uses: 0 });
    // The portal states the time with no zone.
    return { status: 200, body: { token, expires: new Date(expires).toISOString().slice(0, 19).replace("T", " ") } };
  }

  identify(headers: IncomingHttpHeaders, { tokenUses, expiredStatus }: Switches): Caller {
    const owner = this.#personal.get(/^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1] ?? "");
    if (owner !== undefined) return { user: this.#enabled(owner), viaApplication: false };
    const issued = this.#issued.get(String(headers.token));
    if (!issued) throw new Refusal(401, "Unauthorized");
    if (tokenUses > 0 && ++issued.uses > tokenUses) issued.expires = 0;
    if (Date.now() >= issued.expires) throw new Refusal(expiredStatus, EXPIRED_MESSAGE);
    return { user: this.#enabled(issued.user), viaApplication: true };
  }

  expireTokens(): void {
    for (const issued of this.#issued.values()) issued.expires = 0;
  }

  #enabled(id: number): User {
    const user = id === BUILT_IN_ADMIN.id ? BUILT_IN_ADMIN : this.#store.users.get(id);
    if (!user || user.enabled === false) throw new Refusal(401, "Unauthorized");
    return user;
  }

  #find(username: string, caseSensitive: boolean): User | undefined {
    if (this.admin === BUILT_IN_ADMIN && username === this.admin.username) return this.admin;
    const users = this.#store.findUsers("username", username, caseSensitive);
    return users.find((user) => user.username === username) ?? users[0];
  }
}

function personalToken({ username }: User): string {
  return PERSONAL_PREFIX + encodeURIComponent(username);
}
