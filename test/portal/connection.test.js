import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { createServer as createTcpServer } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { asApplication, connectionTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { selfSigned } from "./certificate.js";
import { forwardingTo, listen, portalWith, proxyTo } from "./servers.js";

const DESIRED = { "ann/Region": "EMEA" };

describe("over TLS", () => {
  async function secured() {
    const stage = await scene({}, DESIRED);
    const { key, cert } = selfSigned();
    const port = await listen(createTlsServer({ key, cert }, forwardingTo(stage.portal)));
    writeFileSync(join(stage.folder, "ca.pem"), cert);
    const env = { DIMSYNC_URL: `https://localhost:${port}`, NODE_EXTRA_CA_CERTS: "ca.pem" };
    return { ...stage, env, port, proxy: await proxyTo(port) };
  }

  test("a private CA works once it is named, and the error says how", async () => {
    const { run, env, portal } = await secured();
    const untrusted = await run(["plan"], { ...env, NODE_EXTRA_CA_CERTS: undefined });
    expect([untrusted.code, untrusted.stderr]).toEqual([1, expect.stringContaining("NODE_EXTRA_CA_CERTS")]);
    expect(portal.requests).toEqual([]);
    expect((await run(["apply", "--yes"], env)).code).toBe(0);
  });

  test.each([
    ["HTTPS_PROXY", "http://"],
    ["https_proxy", ""],
  ])("%s carries the run, and sees no token", async (name, scheme) => {
    const { run, env, proxy, port, state, portal } = await secured();
    expect((await run(["apply", "--yes"], { ...env, [name]: `${scheme}me:pw@${proxy.address}` })).code).toBe(0);
    expect(state()).toEqual(DESIRED);
    expect(proxy.tunnels[0]).toMatchObject({
      target: `localhost:${port}`,
      "proxy-authorization": `Basic ${btoa("me:pw")}`,
    });
    expect(JSON.stringify(proxy.tunnels)).not.toContain(portal.token);
  });

  test("a proxy's URL that cannot be read is explained, and not repeated", async () => {
    const { run, env, proxy } = await secured();
    const { stderr } = await run(["plan"], { ...env, HTTPS_PROXY: `me:hunter2%@${proxy.address}` });
    expect(stderr).toMatch(/^error bad-connection: HTTPS_PROXY is not/);
    expect(stderr).not.toContain("hunter2");
  });

  test("NO_PROXY goes round it", async () => {
    const { run, env, proxy } = await secured();
    expect((await run(["plan"], { ...env, HTTPS_PROXY: proxy.address, NO_PROXY: "example.com, localhost" })).code).toBe(
      0,
    );
    expect(proxy.tunnels).toEqual([]);
  });

  test("a proxy that never answers times out", async () => {
    const { run, env } = await secured();
    const silent = await listen(createTcpServer((socket) => socket.on("error", () => {})));
    const { code, stderr } = await run(["plan", "--timeout", "0.1"], {
      ...env,
      HTTPS_PROXY: `me:hunter2@127.0.0.1:${silent}`,
    });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/portal-unreachable.*(timed out|too long)/)]);
    expect(stderr).not.toContain("hunter2");
  });
});

test("plain http on loopback goes through no proxy", async () => {
  const { run, portal } = await scene({}, DESIRED);
  const proxy = await proxyTo(new URL(portal.url).port);
  expect((await run(["plan"], { HTTP_PROXY: proxy.address })).code).toBe(0);
  expect(proxy.tunnels).toEqual([]);
});

test.each(["/bi", "/bi/", "/bi/api", "/bi/api/"])("a URL that ends in %s works", async (path) => {
  const { portal, apply } = await scene({}, DESIRED);
  const port = await listen(createServer(forwardingTo(portal, "/bi")));
  const { ok, plan } = await apply({ connection: asApplication(portal, { url: `http://127.0.0.1:${port}${path}` }) });
  expect([ok, plan.portal]).toEqual([true, `http://127.0.0.1:${port}/bi`]);
});

test.each([
  ["a newline", (token) => `${token}\n`],
  ["a BOM and CRLF", (token) => `\ufeff${token}\r\n`],
  ["UTF-16", (token) => Buffer.from(`\ufeff${token}\r\n`, "utf16le")],
])("a token file with %s works", async (_, content) => {
  const { run, folder, portal } = await scene({}, DESIRED);
  writeFileSync(join(folder, "token"), content(portal.token));
  expect((await run(["plan"], { DIMSYNC_TOKEN: "", DIMSYNC_TOKEN_FILE: "token" })).code).toBe(0);
});

test.each([
  [{ DIMSYNC_URL: "" }, "No portal is set"],
  [{ DIMSYNC_TOKEN: "" }, "No credentials are set"],
  [{ DIMSYNC_TOKEN: "", DIMSYNC_APP_ID: "hunter2", DIMSYNC_APP_KEY: "hunter2" }, "lacks DIMSYNC_USER"],
  [{ DIMSYNC_APP_KEY: "hunter2" }, "only one can sign in"],
  [{ DIMSYNC_TOKEN_FILE: "token" }, "Both DIMSYNC_TOKEN and DIMSYNC_TOKEN_FILE"],
  [{ DIMSYNC_TOKEN: "", DIMSYNC_TOKEN_FILE: "hunter2" }, "The file in DIMSYNC_TOKEN_FILE cannot be read"],
  [{ DIMSYNC_TOKEN: "hunter2\nX-Other: 1" }, "a line break"],
  [{ DIMSYNC_TOKEN: "hunter2" }, "sign-in-failed"],
  [{ DIMSYNC_TOKEN: "", DIMSYNC_APP_ID: "hunter2", DIMSYNC_APP_KEY: "hunter2", DIMSYNC_USER: "ann" }, "sign-in-failed"],
])("%j is explained", async (env, words) => {
  const { run } = await scene({}, DESIRED);
  const { code, stdout, stderr } = await run(["plan", "--dimension", "Region"], env);
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining(words)]);
  expect(stderr).not.toContain("hunter2");
});

test("a reply that trickles in for ever is given up", async () => {
  const { portal, plan } = await scene({}, DESIRED);
  const trickle = (_, response) => {
    const timer = setInterval(() => response.write(" "), 5);
    response.on("close", () => clearInterval(timer));
  };
  const url = await portalWith(portal, { "/api/user_dimension": trickle });
  await expect(plan({ connection: connectionTo(portal, { url, timeoutMs: 30 }) })).rejects.toMatchObject({
    code: "portal-unreachable",
  });
});

test("a reply past the limit is refused at its first bytes", async () => {
  const { portal, plan } = await scene({}, DESIRED);
  const huge = (_, response) => response.writeHead(200, { "content-length": 2 ** 30 }).write("[");
  const url = await portalWith(portal, { "/api/user_dimension": huge });
  await expect(plan({ connection: connectionTo(portal, { url }) })).rejects.toMatchObject({ code: "limit-exceeded" });
});
