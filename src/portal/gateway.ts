// What a gateway in front of the portal may want: headers, a client certificate, and its own cookies back.
// No message here repeats a setting, because any part of one may be a secret.
import { createSecureContext } from "node:tls";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import type { Connection } from "./connection.js";

/** dimsync's requests would mean something else with another value in one of these. */
const OWN_HEADERS =
  /^(?:host|token|accept|accept-encoding|cache-control|pragma|content-.*|transfer-encoding|connection|keep-alive|upgrade|expect|range|if-.*)$/;

/** By name, in lower case. */
export function gatewayHeaders({ headers = "", token }: Connection): Record<string, string> {
  const found = new Map<string, string>();
  for (const [index, line] of headers.split(/\r\n|[\r\n]/).entries()) {
    if (/^\s*(?:#|$)/.test(line)) continue;
    const bad = (what: string, hint: string): DimsyncError =>
      failure("bad-connection", `Line ${index + 1} of DIMSYNC_HEADERS ${what}`, hint);
    const [, given, value] = /^([\w!#$%&*+.^`|~-]+)\s*:\s*(.*)$/.exec(line.trim()) ?? [];
    if (!given || !value) throw bad("is not Name: value", "Give each header a line of its own, without quotes.");
    if (!/^[\t -~]+$/.test(value)) throw bad("holds a character outside ASCII", "Copy the value again.");
    const name = given.toLowerCase();
    if (OWN_HEADERS.test(name)) throw bad("sets a header that dimsync sets itself", "Remove that line.");
    if (name === "authorization" && token?.trim()) {
      const hint = "Sign in with DIMSYNC_APP_ID, DIMSYNC_APP_KEY and DIMSYNC_USER, which leave that header free.";
      throw bad("sets Authorization, which carries DIMSYNC_TOKEN", hint);
    }
    if (found.has(name)) throw bad("repeats a header", "Give each header once.");
    found.set(name, value);
  }
  return Object.fromEntries(found);
}

export interface Identity {
  cert: string;
  key: string;
}

/** The client certificate and its key, once they are known to fit. One file may hold both. */
export function identityOf({ clientCert, clientKey }: Connection): Identity | undefined {
  const [cert = "", key = cert] = [clientCert, clientKey].map((pem) => pem?.trim() || undefined);
  if (!cert && !key) return undefined;
  const bad = (message: string, hint: string): DimsyncError => failure("bad-connection", message, hint);
  const both = "Set DIMSYNC_CLIENT_CERT_FILE and DIMSYNC_CLIENT_KEY_FILE to PEM files.";
  const convert = `${both} openssl pkcs12 -nodes converts a .pfx or .p12 file.`;
  if (!cert) throw bad("A client key is set without its certificate", both);
  if (!cert.includes("-----BEGIN CERTIFICATE-----")) throw bad("The client certificate is not PEM", convert);
  if (!key.includes("PRIVATE KEY-----")) throw bad("The client certificate has no private key in PEM", convert);
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(key)) {
    throw bad("The client key has a passphrase", "Save a copy without one: openssl pkey -in KEY -out COPY.");
  }
  try {
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code.includes("MISMATCH")) throw bad("The client key does not belong to the client certificate", both);
    throw bad(`The client certificate or its key cannot be read (${code})`, both);
  }
}

/** The cookies of one run, in memory. All come from one origin and go back to it, so Domain and Path play no part. */
export class CookieJar {
  readonly #values = new Map<string, string>();

  /** `given` is a Cookie header to start from. */
  constructor(given = "") {
    for (const cookie of given.split(";")) this.keep(cookie, 0);
  }

  /** As they stand now. */
  cookies(): ReadonlyMap<string, string> {
    return new Map(this.#values);
  }

  /** Takes in a reply's Set-Cookie headers. `now` is by the clock of whoever sent them. */
  keep(headers: string | string[] | undefined, now: number): void {
    for (const header of [headers ?? []].flat()) {
      const [, name, value = ""] = /^\s*([^=;\s]+)\s*=([ -:<-~]*)(?:;|$)/.exec(header) ?? [];
      if (!name) continue;
      const maxAge = /;\s*max-age\s*=\s*(-?\d+)/i.exec(header)?.[1];
      const expires = Date.parse(/;\s*expires\s*=([^;]*)/i.exec(header)?.[1] ?? "");
      if (maxAge === undefined ? expires <= now : Number(maxAge) <= 0) this.#values.delete(name);
      else this.#values.set(name, value.trim());
    }
  }
}

export function cookieHeader(cookies: ReadonlyMap<string, string>): { cookie?: string } {
  return cookies.size === 0 ? {} : { cookie: Array.from(cookies, (pair) => pair.join("=")).join("; ") };
}
