import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export const SERVICE_TOKEN = "service-token";

/** A loopback server that records its requests. The handler returns a status and a JSON value. */
export async function listen(handle) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const call = { method: request.method, url: request.url, body: await text(request) };
    calls.push(call);
    const [status, value] = handle(call, request.headers);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(value));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, calls };
}

/** Serves routes such as "GET /issues/:", whose functions get the query or body, then each `:` of the path. */
export function serveRoutes(routes) {
  return listen(({ method, url, body }, headers) => {
    if (headers.authorization?.split(" ")[1] !== SERVICE_TOKEN) return [401, {}];
    const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
    const fields = body ? JSON.parse(body) : Object.fromEntries(searchParams);
    if ((fields.body ?? "").length > 65_536) return [422, {}];
    for (const [route, answer] of Object.entries(routes)) {
      const match = new RegExp(`^${route.replaceAll(":", "([^/]+)")}$`).exec(`${method} ${pathname}`);
      if (!match) continue;
      const value = answer(fields, ...match.slice(1));
      const { page = 1, per_page: size = 20 } = fields;
      return [200, Array.isArray(value) ? value.slice((page - 1) * size, page * size) : value];
    }
    return [404, {}];
  });
}

/** What GitHub and GitLab both keep. Each list is numbered from 1, and "bot" is whoever holds the token. */
export class Records {
  requests = [];
  comments = [];
  issues = [];

  constructor(repository) {
    this.repository = repository;
  }

  open(branch, changes, more = {}) {
    this.repository.commit(branch, changes);
    return add(this.requests, { branch, labels: [], ...more });
  }

  merge(request) {
    request.merged = this.repository.merge(request.branch);
    return request.merged;
  }

  headOf(request) {
    return this.repository.tip(request.branch);
  }

  mergedAs(commit) {
    return this.requests.filter(({ merged }) => merged === commit);
  }

  unlabel(id, label) {
    const request = this.requests[id - 1];
    request.labels = request.labels.filter((name) => name !== label);
    return {};
  }

  comment(on, body, author = "bot") {
    return add(this.comments, { on: Number(on), body, author });
  }

  commentsOn(id) {
    return this.comments.filter(({ on }) => on === Number(id));
  }

  issue(title, body, author = "bot") {
    return add(this.issues, { title, body, author, open: true });
  }

  editIssue(id, body, close) {
    const issue = this.issues[id - 1];
    return Object.assign(issue, { body: body ?? issue.body, open: issue.open && !close });
  }
}

function add(list, fields) {
  list.push({ id: list.length + 1, ...fields });
  return list.at(-1);
}
