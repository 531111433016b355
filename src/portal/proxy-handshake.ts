// Asks a proxy for a tunnel. The usual proxy agents cannot be told to stop sending a wrong password.
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { isIPv4, type Socket } from "node:net";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { type Address, hostAndPort, type ProxyServer } from "./proxy-settings.js";

/** The proxy has let us in, and cannot reach the other side. That may pass. */
export class NoWayOnward extends Error {}

/** Resolves once the socket leads to the target. A DimsyncError is a no that will stay. */
export function handshake(socket: Socket, proxy: ProxyServer, target: Address): Promise<void> {
  return (proxy.kind === "socks" ? socksHandshake : httpHandshake)(socket, proxy, target);
}

async function httpHandshake(socket: Socket, proxy: ProxyServer, target: Address): Promise<void> {
  const path = hostAndPort(target);
  const login = proxy.login && Buffer.from(`${proxy.login.user}:${proxy.login.password}`).toString("base64");
  const headers = { host: path, connection: "keep-alive", ...(login && { "proxy-authorization": `Basic ${login}` }) };
  const asking = request({ createConnection: () => socket, method: "CONNECT", path, headers }).end();
  // A hang-up is told twice, and `once` hears only the first.
  asking.on("error", () => {});
  const [{ statusCode: status = 0, headers: answer }] = (await once(asking, "connect")) as [IncomingMessage];
  if (status >= 200 && status < 300) return;
  if (status >= 500 || status === 429) throw new NoWayOnward(`the proxy cannot reach ${path} (${status})`);
  if (status !== 407 && status !== 401) throw notAllowed(proxy, target, ` (${status})`);
  const offered = answer["proxy-authenticate"];
  throw offered && !/\bbasic\b/i.test(offered) ? otherSignIn(proxy) : loginRefused(proxy, ` (${status})`);
}

/** The numbers of RFC 1928, and of RFC 1929 for the login. */
const SOCKS = { version: 5, loginVersion: 1, noLogin: 0, login: 2, connect: 1, ipv4: 1, name: 3, ipv6: 4, denied: 2 };

async function socksHandshake(socket: Socket, proxy: ProxyServer, target: Address): Promise<void> {
  const { login, variable } = proxy;
  const withLength = (bytes: Iterable<number>): number[] => [[...bytes].length, ...bytes];
  const ask = (bytes: number[], replyLength: number): Promise<Buffer> => {
    socket.write(Buffer.from(bytes));
    return take(socket, replyLength);
  };

  const methods = login ? [SOCKS.noLogin, SOCKS.login] : [SOCKS.noLogin];
  const [version, method] = await ask([SOCKS.version, ...withLength(methods)], 2);
  if (version !== SOCKS.version) {
    throw failure("proxy-refused", `the proxy in ${variable} does not speak SOCKS5`, "Check its port and its scheme.");
  }
  if (login && method === SOCKS.login) {
    const fields = [login.user, login.password].flatMap((text) => withLength(Buffer.from(text)));
    const [, status] = await ask([SOCKS.loginVersion, ...fields], 2);
    if (status !== 0) throw loginRefused(proxy, "");
  } else if (method !== SOCKS.noLogin) throw login ? otherSignIn(proxy) : loginRefused(proxy, "");

  // The proxy looks the name up: behind one, this machine often cannot.
  const { hostname, port } = target;
  const host = isIPv4(hostname)
    ? [SOCKS.ipv4, ...hostname.split(".").map(Number)]
    : [SOCKS.name, ...withLength(Buffer.from(hostname))];
  const [, status, , form] = await ask([SOCKS.version, SOCKS.connect, 0, ...host, port >> 8, port & 255], 4);
  if (status === SOCKS.denied) throw notAllowed(proxy, target, "");
  if (status !== 0) throw new NoWayOnward(`the proxy cannot reach ${hostAndPort(target)} (SOCKS error ${status})`);
  // The reply ends in the proxy's own address and port.
  const length = form === SOCKS.ipv4 ? 4 : form === SOCKS.ipv6 ? 16 : (await take(socket, 1)).readUInt8();
  await take(socket, length + 2);
}

/** The next bytes, and no more: what follows them belongs to the tunnel. */
async function take(socket: Socket, length: number): Promise<Buffer> {
  const bytes: number[] = [];
  while (bytes.length < length) {
    if (socket.destroyed) throw socket.errored ?? new Error("the proxy closed the connection");
    const byte: Buffer | null = socket.read(1);
    if (byte) bytes.push(...byte);
    else await once(socket, "readable");
  }
  return Buffer.from(bytes);
}

function loginRefused({ variable, login }: ProxyServer, status: string): DimsyncError {
  const form = "user:password@ before the proxy's host, with any symbol percent-encoded";
  if (!login) return failure("proxy-refused", `the proxy wants a password${status}`, `In ${variable}, put ${form}.`);
  const hint = `Fix them in ${variable}: ${form}. dimsync did not try again, which could lock the account.`;
  return failure("proxy-refused", `the proxy refused the user name or the password${status}`, hint);
}

function otherSignIn({ variable }: ProxyServer): DimsyncError {
  const hint = `For NTLM or Kerberos, point ${variable} at a local relay such as Px or Cntlm.`;
  return failure("proxy-refused", "the proxy wants a sign-in other than a plain password", hint);
}

function notAllowed({ variable }: ProxyServer, target: Address, status: string): DimsyncError {
  const hint = `Check ${variable} and its password, have the host allowed on the proxy, or list it in NO_PROXY.`;
  return failure("proxy-refused", `the proxy does not allow a connection to ${hostAndPort(target)}${status}`, hint);
}
