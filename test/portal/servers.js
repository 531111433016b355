import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { connect } from "node:net";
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

/** A proxy that tunnels to one port on loopback, whatever it is asked for. */
export async function proxyTo(port) {
  const tunnels = [];
  const server = createServer().on("connect", (request, socket) => {
    tunnels.push({ target: request.url, ...request.headers });
    const onward = connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    for (const end of [socket, onward]) end.on("error", () => {});
    socket.pipe(onward).pipe(socket);
  });
  return { address: `127.0.0.1:${await listen(server)}`, tunnels };
}
