import { BlockList, isIP } from "node:net";
import { failure } from "../model/diagnostic.js";
import { isLoopback } from "./portal-url.js";

export interface ProxyServer {
  /** The variable that names it. */
  variable: string;
  kind: "http" | "https" | "socks";
  address: Address;
  login: { user: string; password: string } | null;
}

export interface Address {
  /** An IPv6 address has no brackets. */
  hostname: string;
  port: number;
}

type Variables = Readonly<Record<string, string | undefined>>;

const SCHEMES = new Map<string, [kind: ProxyServer["kind"], usualPort: number]>([
  ["http:", ["http", 80]],
  ["https:", ["https", 443]],
  ["socks:", ["socks", 1080]],
  ["socks5:", ["socks", 1080]],
  ["socks5h:", ["socks", 1080]],
]);

/** The proxy that the variables give for a URL, if any. */
export function proxyFor(url: URL, variables: Variables): ProxyServer | null {
  // Plain http is allowed on loopback because it stays on this machine, so no proxy may carry it off.
  if (url.protocol === "http:" && isLoopback(url)) return null;
  const names = [...(url.protocol === "https:" ? ["https_proxy", "HTTPS_PROXY"] : []), "http_proxy", "HTTP_PROXY"];
  const variable = names.find((name) => variables[name]?.trim());
  if (!variable || noProxyEntries(variables).some((entry) => covers(entry, addressOf(url)))) return null;
  const proxy = proxyIn(variables[variable]?.trim() ?? "");
  if (proxy) return { variable, ...proxy };
  const hint = "Write it like http://proxy.example.com:3128, with any symbol in a password percent-encoded.";
  throw failure("bad-connection", `${variable} is not a proxy's URL`, hint);
}

/** What a reader may expect of NO_PROXY for this URL, and will not get. */
export function noProxyNotes(url: URL, variables: Variables): string[] {
  const ranges = noProxyEntries(variables).filter((entry) => entry.includes("/") || rangeIn(entry));
  const unread = ranges.filter((entry) => !rangeIn(entry)).length;
  const byName = ranges.length > unread && !isIP(addressOf(url).hostname);
  return [
    ...(unread > 0 ? ["NO_PROXY has an entry with a / that is no range such as 10.0.0.0/8, and it is ignored."] : []),
    ...(byName ? [`The ranges in NO_PROXY count only for a URL with an IP address: add ${url.hostname} to it.`] : []),
  ];
}

export function addressOf(url: URL): Address {
  return { hostname: withoutBrackets(url.hostname), port: Number(url.port || SCHEMES.get(url.protocol)?.[1]) };
}

export function hostAndPort({ hostname, port }: Address): string {
  return `${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`;
}

function proxyIn(text: string): Omit<ProxyServer, "variable"> | null {
  try {
    const url = new URL(text.includes("://") ? text : `http://${text}`);
    const [kind] = SCHEMES.get(url.protocol) ?? [];
    const [user, password] = [decodeURIComponent(url.username), decodeURIComponent(url.password)];
    // A bare / ? or # in a password ends the host early, and the user's name would be taken for the proxy's.
    if (!kind || !url.hostname || (url.pathname + url.search + url.hash).includes("@")) return null;
    return { kind, address: addressOf(url), login: user || password ? { user, password } : null };
  } catch {
    return null;
  }
}

function noProxyEntries(variables: Variables): string[] {
  const list = variables.no_proxy?.trim() || variables.NO_PROXY || "";
  return list.toLowerCase().match(/[^\s,;]+/g) ?? [];
}

/** As in curl, a range covers only a host that is given by its address: a name is not looked up. */
function covers(entry: string, { hostname, port }: Address): boolean {
  if (entry === "*") return true;
  const range = rangeIn(entry);
  if (range) return isIP(hostname) !== 0 && range.check(hostname, familyOf(hostname));
  const [, host = entry, listedPort = port] = (!isIP(entry) && /^(.+):(\d+)$/.exec(entry)) || [];
  const name = withoutBrackets(host).replace(/^\*?\./, "");
  return Number(listedPort) === port && (hostname === name || (!isIP(hostname) && hostname.endsWith(`.${name}`)));
}

/** `10.0.0.0/8`, `10.0.0.1-10.0.0.9`, or `10.0.*` as Windows writes it. */
function rangeIn(entry: string): BlockList | null {
  const range = new BlockList();
  const starred = /^((?:\d+\.){1,3})\*(?:\.\*)*$/.exec(entry)?.[1]?.split(".").slice(0, -1);
  const text = starred ? `${[...starred, 0, 0, 0].slice(0, 4).join(".")}/${8 * starred.length}` : entry;
  const [, first = "", sign, last = ""] = /^([^/-]+)([/-])(.+)$/.exec(withoutBrackets(text)) ?? [];
  try {
    if (sign === "/") range.addSubnet(first, Number(last), familyOf(first));
    else range.addRange(first, last, familyOf(first));
    return range;
  } catch {
    return null;
  }
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return address.includes(":") ? "ipv6" : "ipv4";
}

function withoutBrackets(host: string): string {
  return host.replace(/[[\]]/g, "");
}
