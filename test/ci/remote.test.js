import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { openCompany, passes } from "./support/company.js";
import { onGitlab } from "./support/gitlab.js";
import { SERVICE_TOKEN } from "./support/records.js";
import { GIT_ENV, git } from "./support/repository.js";

/** Serves a repository over HTTP to the job's token alone. */
async function serveGit(folder) {
  const expected = [`Basic ${Buffer.from(`oauth2:${SERVICE_TOKEN}`).toString("base64")}`];
  const server = createServer(async (request, response) => {
    const input = await buffer(request);
    if (String(request.headersDistinct.authorization) !== String(expected)) return response.writeHead(403).end();
    const [PATH_INFO, QUERY_STRING = ""] = request.url.split("?");
    const { "content-type": CONTENT_TYPE, "git-protocol": GIT_PROTOCOL } = request.headers;
    const cgi = { PATH_INFO, QUERY_STRING, CONTENT_TYPE, GIT_PROTOCOL, REQUEST_METHOD: request.method };
    const served = { GIT_PROJECT_ROOT: folder, GIT_HTTP_EXPORT_ALL: "1", REMOTE_USER: "bot" };
    const env = { PATH: process.env.PATH, ...GIT_ENV, ...cgi, ...served };
    const output = execFileSync("git", ["http-backend"], { input, env });
    const end = output.indexOf("\r\n\r\n");
    const [, type] = /Content-Type: (.*)/.exec(output.subarray(0, end));
    response.writeHead(200, { "content-type": type }).end(output.subarray(end + 4));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return `127.0.0.1:${server.address().port}`;
}

test("Git signs in with the job's token, in place of what the checkout left, and stores it nowhere", async () => {
  const { repository, nightly } = await openCompany(onGitlab);
  const host = await serveGit(repository.folder);
  const prepare = (folder) => {
    git(folder, "remote", "set-url", "origin", `http://gitlab-ci-token:read-only@${host}/.git`);
    git(folder, "config", `http.http://${host}/.extraHeader`, "Authorization: Basic left-behind");
  };
  const { folder } = await passes(nightly({ prepare }));
  expect(repository.has("dimsync-history")).toBe(true);
  expect(readFileSync(join(folder, ".git/config"), "utf8").match(/Basic .*/g)).toEqual(["Basic left-behind"]);
});
