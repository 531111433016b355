import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { asApplication, connectionTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { selfSigned } from "./certificate.js";
import { forwardingTo, gatewayTo, listen, portalWith, proxyTo, socksTo } from "./servers.js";

const DESIRED = { "ann/Region": "EMEA" };

describe("over TLS", () => {
  async function secured() {
    const stage = await scene({}, DESIRED);
    const tls = selfSigned();
    const port = await listen(createTlsServer(tls, forwardingTo(stage.portal)));
    writeFileSync(join(stage.folder, "ca.pem"), tls.cert);
    const env = { DIMSYNC_URL: `https://localhost:${port}`, NODE_EXTRA_CA_CERTS: "ca.pem" };
    return { ...stage, env, port, tls, proxy: await proxyTo(port) };
  }

  test("a private CA works once it is named, and the error says how", async () => {
    const { run, env, portal } = await secured();
    const untrusted = await run(["plan"], { ...env, NODE_EXTRA_CA_CERTS: undefined });
    expect([untrusted.code, untrusted.stderr]).toEqual([1, expect.stringContaining("NODE_EXTRA_CA_CERTS")]);
    expect(portal.requests).toEqual([]);
    expect((await run(["apply", "--yes"], env)).code).toBe(0);
  });

  test("HTTPS_PROXY carries the run, and sees no token", async () => {
    const { run, env, proxy, port, state, portal } = await secured();
    expect((await run(["apply", "--yes"], { ...env, HTTPS_PROXY: `http://me:pw@${proxy.address}` })).code).toBe(0);
    expect(state()).toEqual(DESIRED);
    expect(proxy.tunnels[0]).toMatchObject({
      target: `localhost:${port}`,
      "proxy-authorization": `Basic ${btoa("me:pw")}`,
    });
    expect(JSON.stringify(proxy.tunnels)).not.toContain(portal.token);
  });

  test("an https proxy named by its IP address is sent no server name, which newer Nodes refuse", async () => {
    const { run, env, port, tls } = await secured();
    const proxy = await proxyTo(port, { tls });
    expect((await run(["plan"], { ...env, HTTPS_PROXY: `https://${proxy.address}` })).stderr).toBe("");
    expect(proxy.tunnels[0]).toMatchObject({ target: `localhost:${port}`, servername: false });
  });

  test("a gateway's client certificate and headers come from files, and pass a SOCKS proxy", async () => {
    const { run, env, tls, portal, folder } = await secured();
    const client = selfSigned();
    const guard = (request, forward) => (request.headers["x-pass"] === "open: sesame" ? forward() : { status: 403 });
    const url = await gatewayTo(portal, guard, { ...tls, ca: client.cert, requestCert: true });
    const proxy = await socksTo(new URL(url).port);
    const files = { "client.pem": client.cert, "client.key": client.key, pass: "\ufeffX-Pass: open: sesame\r\n" };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const through = {
      ...env,
      DIMSYNC_URL: url,
      DIMSYNC_HEADERS_FILE: "pass",
      HTTPS_PROXY: `socks5://${proxy.address}`,
    };
    const identity = { DIMSYNC_CLIENT_CERT_FILE: "client.pem", DIMSYNC_CLIENT_KEY_FILE: "client.key" };
    const [without, passing] = await Promise.all([run(["plan"], through), run(["plan"], { ...through, ...identity })]);
    expect([without.code, without.stderr]).toEqual([1, expect.stringMatching(/client\s+certificate/)]);
    expect([passing.code, passing.stderr, proxy.targets[0]]).toEqual([0, "", new URL(url).host]);
  });

  test("a handshake that is still open does not keep the command from ending", async () => {
    const { run, env, folder } = await secured();
    writeFileSync(join(folder, "access/all.yaml"), "version: 1\ndimensions: 5\n");
    const proxy = await socksTo(0, { stallAt: 0 });
    const { code } = await run(["plan", "--timeout", "86400"], { ...env, HTTPS_PROXY: `socks5://${proxy.address}` });
    expect(code).toBe(1);
  });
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
