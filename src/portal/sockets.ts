import { once, setMaxListeners } from "node:events";
import { Agent as HttpAgent } from "node:http";
import { Agent as HttpsAgent } from "node:https";
import { connect, isIP, type Socket } from "node:net";
import { addAbortSignal } from "node:stream";
import { type ConnectionOptions, connect as connectSecurely } from "node:tls";
import { callbackify } from "node:util";
import { DimsyncError, failure } from "../model/diagnostic.js";
import { handshake, NoWayOnward } from "./proxy-handshake.js";
import { type Address, addressOf, noProxyNotes, type ProxyServer, proxyFor } from "./proxy-settings.js";

export interface Settings {
  /** How long any step may go without data. */
  timeoutMs: number;
  /** A client certificate and its key, and the authorities to trust in place of the usual ones, as PEM. */
  identity?: { cert?: string; key?: string; ca?: string[] } | undefined;
}

/** Servers close an idle connection after five seconds or more, and a request that is sent just then would fail. */
const IDLE_MS = 4000;

export interface Sockets {
  agent: HttpAgent;
  /** Ends every request, and every connection that is still being made. */
  close(): void;
}

/** Connections to one origin: direct, or through the proxy that the environment names. */
export function openSockets(url: URL, { timeoutMs, identity }: Settings): Sockets {
  const proxy = proxyFor(url, process.env);
  const secure = url.protocol === "https:";
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const reach = (address: Address, tls: ConnectionOptions | null): Promise<Socket> =>
    connected(address, tls, timeoutMs, closing.signal);
  const tunnels =
    proxy && new Tunnels(proxy, url, () => reach(proxy.address, proxy.kind === "https" ? {} : null), timeoutMs);
  const open = async (): Promise<Socket> => {
    const socket = await tunnels?.open();
    if (socket && !secure) return socket;
    return reach(addressOf(url), secure ? { ...identity, ...(socket && { socket }) } : null);
  };

  const agent = new (secure ? HttpsAgent : HttpAgent)({ keepAlive: true, timeout: IDLE_MS });
  agent.createConnection = (_, done) => {
    if (done) callbackify(open)(done);
    return undefined;
  };
  const close = (): void => {
    agent.destroy();
    closing.abort();
  };
  return { agent, close };
}

/**
 * Calls `fail` once a socket has been silent for too long. A long parse can keep Node from reading, so it looks once
 * more after the data that has arrived meanwhile is read. Returns what ends the watch.
 */
export function watchSilence(socket: Socket, timeoutMs: number, fail: (error: Error) => void): () => void {
  let watching = true;
  const check = (): void => {
    const read = socket.bytesRead;
    setImmediate(() => {
      if (watching && socket.bytesRead === read)
        fail(Object.assign(new Error("no answer came in time"), { code: "TIMEOUT" }));
    });
  };
  socket.setTimeout(timeoutMs).on("timeout", check);
  return () => {
    watching = false;
    socket.off("timeout", check);
  };
}

/** A proxy may hang up on a wrong password and say nothing, so two such failures count as a no. */
const MOST_UNANSWERED_LOGINS = 2;

/**
 * Opens tunnels through one proxy. Until it has let us in, only one is tried at a time: wrong passwords lock accounts.
 */
class Tunnels {
  readonly #proxy: ProxyServer;
  readonly #url: URL;
  readonly #reachProxy: () => Promise<Socket>;
  readonly #timeoutMs: number;
  #first: Promise<Socket> | null = null;
  #admitted = false;
  #unansweredLogins = 0;
  #refusal: DimsyncError | null = null;

  constructor(proxy: ProxyServer, url: URL, reachProxy: () => Promise<Socket>, timeoutMs: number) {
    this.#proxy = proxy;
    this.#url = url;
    this.#reachProxy = reachProxy;
    this.#timeoutMs = timeoutMs;
  }

  async open(): Promise<Socket> {
    await this.#first;
    if (this.#refusal) throw this.#refusal;
    if (this.#admitted) return this.#tunnel();
    if (this.#first) return this.open();
    this.#first = this.#tunnel().finally(() => {
      this.#first = null;
    });
    return this.#first;
  }

  async #tunnel(): Promise<Socket> {
    const socket = await this.#reachProxy().catch((error: Error) => {
      throw Object.assign(error, { message: `the proxy in ${this.#proxy.variable} failed: ${error.message}` });
    });
    const timer = setTimeout(() => socket.destroy(new Error("the proxy timed out")), this.#timeoutMs);
    const hungUp = (): unknown => socket.destroy(new Error("the proxy closed the connection"));
    socket.once("end", hungUp);
    try {
      await handshake(socket, this.#proxy, addressOf(this.#url));
      this.#admitted = true;
      return socket;
    } catch (error) {
      socket.destroy();
      this.#refusal ??= this.#refusalFor(error as Error);
      throw this.#refusal ?? error;
    } finally {
      clearTimeout(timer);
      socket.off("end", hungUp);
    }
  }

  /** Null where the failure may pass, and another try can lock nothing. */
  #refusalFor(error: Error): DimsyncError | null {
    const { login, variable } = this.#proxy;
    if (error instanceof DimsyncError) {
      const hint = [error.diagnostics[0]?.hint, ...noProxyNotes(this.#url, process.env)].join(" ");
      return failure(error.code, error.message, hint);
    }
    if (!login || this.#admitted || error instanceof NoWayOnward) return null;
    if (++this.#unansweredLogins < MOST_UNANSWERED_LOGINS) return null;
    const hint = `Check the proxy and its password in ${variable}. dimsync tried twice: more could lock the account.`;
    return failure("proxy-refused", `the proxy gave no answer to the password (${error.message})`, hint);
  }
}

async function connected(
  { hostname: host, port }: Address,
  tls: ConnectionOptions | null,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Socket> {
  // TLS does not allow an IP address as the server's name.
  const named = isIP(host) === 0 && { servername: host };
  const socket = tls
    ? connectSecurely({ host, port, ...named, ALPNProtocols: ["http/1.1"], ...tls })
    : connect({ host, port });
  addAbortSignal(signal, socket);
  // Whoever uses the socket listens for errors too. This is for the moments in which nobody does.
  socket.on("error", () => {});
  const stop = watchSilence(socket, timeoutMs, (error) => socket.destroy(error));
  await once(socket, tls ? "secureConnect" : "connect").finally(stop);
  return socket.setNoDelay();
}
