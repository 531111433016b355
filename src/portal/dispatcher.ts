import { setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import { buildConnector, type Dispatcher, Pool } from "undici";
import { DimsyncError, failure } from "../model/diagnostic.js";
import { handshake, NoWayOnward } from "./proxy-handshake.js";
import { type Address, addressOf, hostAndPort, noProxyNotes, type ProxyServer, proxyFor } from "./proxy-settings.js";

export interface Settings {
  /** How long any step may go without data. */
  timeoutMs: number;
  /** A client certificate and its key, and the authorities to trust in place of the usual ones, as PEM. */
  identity?: { cert?: string; key?: string; ca?: string[] } | undefined;
}

export interface OpenDispatcher {
  dispatcher: Dispatcher;
  /** Ends every request, and every connection that is still being made. */
  close(): Promise<void>;
}

/** Connections to one origin: direct, or through the proxy that the environment names. */
export function openDispatcher(url: URL, { timeoutMs, identity }: Settings): OpenDispatcher {
  const proxy = proxyFor(url, process.env);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const common = { timeout: timeoutMs, signal: closing.signal };
  const direct = buildConnector({ ...common, ...identity });
  const tunnels = proxy && new Tunnels(proxy, url, buildConnector(common), timeoutMs);
  const connect: buildConnector.connector = (options, callback) => {
    if (!tunnels) return direct(options, callback);
    tunnels
      .open()
      .then((socket) => (url.protocol === "https:" ? connected(direct, { ...options, httpSocket: socket }) : socket))
      .then(
        (socket) => callback(null, socket),
        (error: Error) => callback(error, null),
      );
  };
  const dispatcher = new Pool(url.origin, { connect, headersTimeout: timeoutMs, bodyTimeout: timeoutMs });
  return { dispatcher, close: () => dispatcher.destroy().finally(() => closing.abort()) };
}

/** A proxy may hang up on a wrong password and say nothing, so two such failures count as a no. */
const MOST_UNANSWERED_LOGINS = 2;

/**
 * Opens tunnels through one proxy. Until it has let us in, only one is tried at a time: wrong passwords lock accounts.
 */
class Tunnels {
  readonly #proxy: ProxyServer;
  readonly #url: URL;
  readonly #connector: buildConnector.connector;
  readonly #timeoutMs: number;
  #first: Promise<Socket> | null = null;
  #admitted = false;
  #unansweredLogins = 0;
  #refusal: DimsyncError | null = null;

  constructor(proxy: ProxyServer, url: URL, connector: buildConnector.connector, timeoutMs: number) {
    this.#proxy = proxy;
    this.#url = url;
    this.#connector = connector;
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
    const { kind, address } = this.#proxy;
    const socket = await connected(this.#connector, optionsFor(kind, address)).catch((error: Error) => {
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

function optionsFor(kind: ProxyServer["kind"], address: Address): buildConnector.Options {
  const protocol = kind === "https" ? "https:" : "http:";
  return { protocol, hostname: address.hostname, host: hostAndPort(address), port: String(address.port) };
}

function connected(connector: buildConnector.connector, options: buildConnector.Options): Promise<Socket> {
  return new Promise((resolve, reject) => {
    connector(options, (error, socket) => (socket ? resolve(socket) : reject(error)));
  });
}
