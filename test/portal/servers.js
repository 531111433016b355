import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect, createServer as createTcpServer } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Listens on loopback until the test ends, and returns the port. */
export async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

/** A request handler that passes what is under `prefix` on to the sandbox. */
export function forwardingTo(portal, prefix = "") {
  return (request, response) => {
    if (!request.url.startsWith(`${prefix}/api/`)) return response.writeHead(404).end();
    const { method, headers, url } = request;
    const onward = httpRequest(portal.url + url.slice(prefix.length), { method, headers, agent: false }, (reply) => {
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    request.pipe(onward.on("error", () => response.destroy()));
  };
}

/** The sandbox, but for the paths that `replies` answers, each with a JSON value or a handler. Returns the URL. */
export async function portalWith(portal, replies) {
  const server = createServer((request, response) => {
    const reply = replies[request.url] ?? forwardingTo(portal);
    if (typeof reply === "function") reply(request, response);
    else response.end(JSON.stringify(reply));
  });
  return `http://127.0.0.1:${await listen(server)}`;
}

/**
 * A gateway before the sandbox. `handle(request, forward)` gives the reply as `{ status, headers, body }`, and
 * `forward()` gives the sandbox's in that form. With `tls`, it speaks https. Returns the URL.
 */
export async function gatewayTo(portal, handle, tls) {
  const forward = async (request) => {
    const { method, headers, url } = request;
    const [reply] = await once(
      request.pipe(httpRequest(portal.url + url, { method, headers, agent: false })),
      "response",
    );
    return { status: reply.statusCode, headers: { "content-type": "application/json" }, body: await buffer(reply) };
  };
  const serve = async (request, response) => {
    try {
      const { status = 200, headers = {}, body } = await handle(request, () => forward(request));
      response.writeHead(status, headers).end(body);
    } catch {
      response.destroy();
    }
  };
  const port = await listen(tls ? createTlsServer(tls, serve) : createServer(serve));
  return `${tls ? "https" : "http"}://127.0.0.1:${port}`;
}

function tunnel(socket, port, greeting) {
  const onward = connect(port, "127.0.0.1", () => socket.write(greeting));
  onward.on("error", () => {});
  socket.pipe(onward).pipe(socket);
}

/**
 * A proxy that tunnels to one port on loopback, whatever it is asked for. `answer(request)` may give the text of a
 * refusal, after which it hangs up. With `tls`, it speaks https.
 */
export async function proxyTo(port, { answer = () => undefined, tls } = {}) {
  const tunnels = [];
  const server = (tls ? createTlsServer(tls) : createServer()).on("connect", (request, socket) => {
    tunnels.push({ target: request.url, servername: socket.servername, ...request.headers });
    socket.on("error", () => {});
    const refusal = answer(request);
    if (refusal === undefined) tunnel(socket, port, "HTTP/1.1 200 OK\r\n\r\n");
    else socket.end(refusal);
  });
  return { address: `127.0.0.1:${await listen(server)}`, tunnels };
}

/** The same in SOCKS5. It wants `password` if there is one. At the reply numbered `stallAt`, it sends one byte and stops. */
export async function socksTo(port, { password, stallAt } = {}) {
  const [logins, targets] = [[], []];
  const server = createTcpServer((socket) => {
    const greeted = () => [5, password ? 2 : 0];
    const loggedIn = (bytes) => {
      logins.push([bytes.toString("utf8", 2, 2 + bytes[1]), bytes.toString("utf8", 3 + bytes[1])]);
      return [1, logins.at(-1)[1] === password ? 0 : 1];
    };
    const connected = (bytes) => {
      const host = bytes[3] === 1 ? bytes.subarray(4, 8).join(".") : bytes.toString("utf8", 5, 5 + bytes[4]);
      targets.push(`${host}:${bytes.readUInt16BE(bytes.length - 2)}`);
      return [5, 0, 0, 1, 127, 0, 0, 1, 0, 0];
    };
    const steps = [greeted, ...(password ? [loggedIn] : []), connected];
    const take = (step) => (bytes) => {
      const reply = Buffer.from(steps[step](bytes));
      if (step === stallAt) socket.write(reply.subarray(0, 1));
      else if (steps[step] === connected) tunnel(socket, port, reply);
      else socket.once("data", take(step + 1)).write(reply);
    };
    socket.on("error", () => {}).once("data", take(0));
  });
  return { address: `127.0.0.1:${await listen(server)}`, logins, targets };
}
