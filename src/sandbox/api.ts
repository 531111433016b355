import type { Call } from "./call.js";
import type { Incoming } from "./incoming.js";
import { Replica } from "./replica.js";
import { failure, Refusal, type Rendered, render, tooManyRequests } from "./reply.js";
import { ReplyCache } from "./reply-cache.js";
import { route } from "./route.js";
import { SignIn } from "./sign-in.js";
import type { Store } from "./store.js";
import type { Switches } from "./switches.js";

/** The portal on a good day: a request in and a reply out, with no sockets and no faults. */
export class Api {
  readonly signIn: SignIn;
  readonly switches: Switches;
  #store: Store;
  #replica: Replica | undefined;
  readonly #cache = new ReplyCache();
  readonly #listeners: (() => void)[] = [];
  #second = { start: 0, requests: 0 };

  constructor(store: Store, switches: Switches) {
    this.signIn = new SignIn(store);
    this.switches = switches;
    this.#store = store;
  }

  onWrite(listener: () => void): void {
    this.#listeners.push(listener);
  }

  use(store: Store): void {
    this.#store = store;
    this.#replica = undefined;
    this.signIn.use(store);
    this.#cache.clear();
  }

  serve(request: Incoming): Rendered {
    return this.#answer(request, (change) => {
      change();
      this.#cache.clear();
      for (const listener of this.#listeners) listener();
    });
  }

  /** Gives the reply that `serve` would, and changes no row. */
  pretend(request: Incoming): Rendered {
    return this.#answer(request, () => {});
  }

  #answer(request: Incoming, commit: Call["commit"]): Rendered {
    if (this.#isOverRateLimit()) return render(tooManyRequests(), request.wantsJson);
    try {
      return this.#dispatch(request, commit);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return render(failure(error.status, error.message), request.wantsJson);
    }
  }

  #dispatch({ method, path, headers, body, wantsJson, refusal }: Incoming, commit: Call["commit"]): Rendered {
    if (refusal) throw refusal;
    const { switches } = this;
    const [pathname = ""] = path.split("?", 1);
    if (pathname === "/api/get_token") {
      if (method !== "POST") throw new Refusal(405, `${pathname} does not take ${method}`);
      return render(this.signIn.issue(body, switches), wantsJson);
    }
    const caller = this.signIn.identify(headers, switches);
    const query = new URLSearchParams(path.slice(pathname.length));
    if (switches.writeLag > 0) this.#replica ??= new Replica(this.#store);
    const replica = method === "GET" ? this.#replica?.behindBy(switches.writeLag) : undefined;
    const call: Call = { store: replica ?? this.#store, switches, caller, query, body, commit };
    const make = (): Rendered => render(route(call, method, pathname), wantsJson);
    if (method !== "GET" || replica) return make();
    return this.#cache.get(JSON.stringify([path, caller, wantsJson, Object.values(switches)]), make);
  }

  #isOverRateLimit(): boolean {
    if (this.switches.rateLimit === 0) return false;
    const now = Date.now();
    if (now - this.#second.start >= 1000) this.#second = { start: now, requests: 0 };
    return ++this.#second.requests > this.switches.rateLimit;
  }
}
