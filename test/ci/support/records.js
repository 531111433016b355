import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export const SERVICE_TOKEN = "service-token";

/** A loopback server that records its requests. The handler returns a status and a JSON value. */
export async function listen(handle, tls) {
  const calls = [];
  const server = (tls ? https : http).createServer({ ...tls }, async (request, response) => {
    const call = { method: request.method, url: request.url, body: await text(request) };
    calls.push(call);
    const [status, value, headers] = handle(call, request.headers);
    response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(value));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, calls };
}

/** Serves routes such as "GET /issues/:", whose functions get the query or body, then each `:` of the path. */
export function serveRoutes(routes, records) {
  return listen(({ method, url, body }, headers) => {
    if (headers.authorization?.split(" ")[1] !== SERVICE_TOKEN) return [401, { message: "Bad credentials" }];
    const status = records.intercept(`${method} ${url}`);
    if (Array.isArray(status)) return status;
    if (status) return [status, { message: `Refused for ${headers.authorization}` }];
    const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
    const fields = body ? JSON.parse(body) : Object.fromEntries(searchParams);
    if ((fields.body ?? fields.description ?? "").length > 65_536) return [422, {}];
    for (const [route, answer] of Object.entries(routes)) {
      const match = new RegExp(`^${route.replaceAll(":", "([^/]+)")}$`).exec(`${method} ${pathname}`);
      if (!match) continue;
      const value = answer(fields, ...match.slice(1));
      if (value === undefined) break;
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
  checks = [];
  /** Who filled in each form, by its id. */
  formAuthors = new Map();
  /** Sees each call first, as "GET /path". It may return a status to fail it with, or a whole reply. */
  intercept = () => {};

  constructor(repository) {
    this.repository = repository;
  }

  open(branch, changes, more = {}) {
    this.repository.commit(branch, changes);
    return this.request(branch, more);
  }

  request(branch, more) {
    return add(this.requests, { branch, labels: [], approvers: [], ...more });
  }

  openFrom(branch) {
    return this.requests.filter((request) => request.branch === branch && !request.merged && !request.closed);
  }

  editRequest(id, body, closed) {
    const request = this.requests[id - 1];
    return Object.assign(request, { body: body ?? request.body, closed });
  }

  check(commit, state, description, more) {
    return add(this.checks, { commit, state, description, ...more });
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

  deleteComment(id) {
    return Object.assign(this.comments[id - 1], { on: null });
  }

  commentsOn(id) {
    return this.comments.filter(({ on }) => on === Number(id));
  }

  issue(title, body, author = "bot") {
    return add(this.issues, { title, body, author, open: true });
  }

  editIssue(id, title, body, close) {
    const issue = this.issues[id - 1];
    return Object.assign(issue, { title: title ?? issue.title, body: body ?? issue.body, open: issue.open && !close });
  }
}

function add(list, fields) {
  list.push({ id: list.length + 1, ...fields });
  return list.at(-1);
}
