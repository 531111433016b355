import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/model/limits.js";
import { CookieJar } from "../../src/portal/gateway.js";
import { asApplication, connectionTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { selfSigned } from "./certificate.js";
import { gatewayTo } from "./servers.js";

const DESIRED = { "ann/Region": "EMEA" };
const PAGE = "<html><title>Blocked</title></html>";
const NO = '{"message":"Forbidden"}';

/** A scene whose runs go through a gateway. */
async function behind(handle, settings = {}, connect = connectionTo) {
  const stage = await scene({}, DESIRED);
  const connection = connect(stage.portal, { url: await gatewayTo(stage.portal, handle), ...settings });
  return { ...stage, drift: () => stage.drift({ connection }), apply: () => stage.apply({ connection }) };
}

const adding = (headers) => async (_, forward) => ({ ...(await forward()), headers });

describe("a cache", () => {
  test("is asked for fresh replies, so the read-back sees the write", async () => {
    const kept = new Map();
    const { apply } = await behind(async ({ method, url, headers }, forward) => {
      if (method !== "GET") return forward();
      if (!kept.has(url) || /no-cache/.test(headers["cache-control"])) kept.set(url, await forward());
      return kept.get(url);
    });
    expect((await apply()).ok).toBe(true);
  });

  test.each([
    { age: "3600" },
    { warning: '110 - "Response is Stale"' },
    { "x-cache": "Hit from cloudfront" },
    { "x-cache-status": "STALE" },
    { "cache-status": "Edge; hit" },
  ])("that answers with %j is not trusted", async (headers) => {
    await expect((await behind(adding(headers))).drift()).rejects.toMatchObject({ code: "stale-reply" });
  });

  test.each([{ age: "0" }, { "x-cache": "MISS" }, { "cache-status": "Edge; fwd=stale" }])(
    "that answers with %j has asked the portal",
    async (headers) => {
      expect((await (await behind(adding(headers))).apply()).ok).toBe(true);
    },
  );
});

describe("compression", () => {
  const packing = (coding, pack) => async (request, forward) => {
    const { status, body } = await forward();
    if (!request.headers["accept-encoding"].includes("gzip")) return { status: 406 };
    return { status, headers: { "content-encoding": coding }, body: pack(body) };
  };

  test.each([
    ["gzip", gzipSync],
    ["br", brotliCompressSync],
    ["deflate", deflateSync],
    ["Deflate", deflateRawSync],
    ["gzip, br", (body) => brotliCompressSync(gzipSync(body))],
    ["identity", (body) => body],
  ])("%s is decoded", async (coding, pack) => {
    const { apply, state } = await behind(packing(coding, pack));
    expect([(await apply()).ok, state()]).toEqual([true, DESIRED]);
  });

  test.each([
    ["gzip", (body) => gzipSync(body).subarray(0, -6), "the compressed reply is damaged"],
    ["zstd", (body) => body, "compressed with zstd"],
  ])("%s that cannot be decoded is named", async (coding, pack, words) => {
    await expect((await behind(packing(coding, pack))).drift()).rejects.toThrow(words);
  });

  test("the size limit counts decoded bytes", async () => {
    const mebibyte = gzipSync(Buffer.alloc(2 ** 20, " "));
    const huge = packing("gzip", () => Buffer.concat(Array(LIMITS.replyBytes / 2 ** 20 + 1).fill(mebibyte)));
    const { drift } = await behind((request, forward) =>
      request.url === "/api/user_dimension" ? huge(request, forward) : forward(),
    );
    await expect(drift()).rejects.toMatchObject({ code: "limit-exceeded" });
  });
});

describe("a gateway that wants a header", () => {
  const guard = ({ headers }, forward) =>
    headers["x-client-id"] === "me" && headers.authorization === "Basic b3Blbg=="
      ? forward()
      : { status: 403, body: PAGE };

  test("is passed with it, also at the sign-in", async () => {
    const headers = "# for the gateway\nX-Client-Id: me\n\nAuthorization:Basic b3Blbg==\n";
    expect((await (await behind(guard, { headers }, asApplication)).apply()).ok).toBe(true);
  });

  test.each([
    ["a page", { status: 403, body: PAGE }, connectionTo],
    ["a page, at the sign-in", { status: 403, body: PAGE }, asApplication],
    ["plain text", { status: 403, body: "RBAC: access denied" }, connectionTo],
    ["a request for a password", { status: 401, headers: { "www-authenticate": "Basic" } }, connectionTo],
    ["JSON and a challenge", { status: 401, headers: { "www-authenticate": "Key" }, body: NO }, connectionTo],
    ["JSON and its own mark", { status: 403, headers: { "x-amzn-errortype": "Forbidden" }, body: NO }, connectionTo],
    ["a page about a certificate", { status: 400, body: "<h1>No required SSL certificate</h1>" }, connectionTo],
  ])("and answers with %s is not taken for the portal", async (_, reply, connect) => {
    const { diagnostics } = await (await behind(() => reply, {}, connect)).drift().catch((error) => error);
    expect(diagnostics).toEqual([
      expect.objectContaining({
        code: "gateway-refused",
        message: expect.stringContaining("something other than the portal"),
        hint: expect.stringContaining("DIMSYNC_HEADERS"),
      }),
    ]);
  });

  test.each([
    [{ status: 403, body: NO }, "may also be a gateway's"],
    [{ status: 200, body: "Please sign in" }, "text instead of JSON, from something other than the portal"],
    [{ status: 401, headers: { "www-authenticate": "Bearer" }, body: NO }, "Check the credentials"],
  ])("and answers with %j is told as: %s", async (reply, words) => {
    const { diagnostics } = await (await behind(() => reply)).drift().catch((error) => error);
    expect(JSON.stringify(diagnostics)).toContain(words);
  });

  test("and echoes it, or a cookie, gets neither into a message or a log", async () => {
    const logged = [];
    const log = (fields) => logged.push(fields);
    const echo = ({ headers }) => ({
      status: 403,
      body: `Bad key ${headers["x-key"].slice(7)} with ${headers.cookie}`,
    });
    const headers = "X-Key: Bearer hunter2\nCookie: session=hunter3";
    const { drift } = await behind(echo, { headers, logger: { debug: log, info: log, warn: log } });
    const seen = JSON.stringify([(await drift().catch((error) => error)).diagnostics, logged]);
    expect(seen).toContain("Bad key [redacted] with session=[redacted]");
    expect(seen).not.toContain("hunter");
  });
});

describe("a setting that cannot work is explained before anything is sent", () => {
  const [one, other] = [selfSigned(), selfSigned()];

  test.each([
    [{ headers: "A: b\nhunter2" }, "Line 2 of DIMSYNC_HEADERS is not Name: value"],
    [{ headers: "X-Key:" }, "is not Name: value"],
    [{ headers: "X-Key: “hunter2”" }, "outside ASCII"],
    [{ headers: "Host: hunter2" }, "dimsync sets itself"],
    [{ headers: "Authorization: Basic hunter2" }, "carries DIMSYNC_TOKEN"],
    [{ headers: "X-Key: hunter2\nx-key: 2" }, "repeats a header"],
    [{ clientKey: one.key }, "without its certificate"],
    [{ clientCert: "hunter2" }, "is not PEM"],
    [{ clientCert: one.cert }, "has no private key"],
    [{ clientCert: one.cert, clientKey: one.key.replace("BEGIN", "BEGIN ENCRYPTED") }, "has a passphrase"],
    [{ clientCert: one.cert, clientKey: other.key }, "does not belong"],
  ])("case %#", async (settings, words) => {
    const { drift, portal } = await behind((_, forward) => forward(), settings);
    const error = await drift().catch((thrown) => thrown);
    expect([error.code, error.message, portal.requests]).toEqual([
      "bad-connection",
      expect.stringContaining(words),
      [],
    ]);
    expect(JSON.stringify(error.diagnostics)).not.toContain("hunter2");
  });
});

describe("cookies", () => {
  test("a balancer's cookie from the sign-in keeps the run on its node", async () => {
    const { apply } = await behind(
      (request, forward) => {
        if (request.url === "/api/get_token")
          return adding({ "set-cookie": ["node=a%2Fb=; Path=/", "x=1"] })(request, forward);
        return request.headers.cookie === "node=a%2Fb=; x=1" ? forward() : { status: 401 };
      },
      {},
      asApplication,
    );
    expect((await apply()).ok).toBe(true);
  });

  test("a request that is turned away with a new cookie is sent again with it, once", async () => {
    let given = 0;
    const turnAway = (cookie) => ({ status: 401, headers: { "set-cookie": cookie } });
    const passing = await behind(({ headers }, forward) => (headers.cookie ? forward() : turnAway("node=a")));
    expect((await passing.apply()).ok).toBe(true);
    const renew = ({ headers }, forward) => (headers.cookie === "node=b" ? forward() : turnAway("node=b"));
    expect((await (await behind(renew, { headers: "Cookie: node=a" })).apply()).ok).toBe(true);
    const endless = await behind(() => turnAway(`n${given++}=a`));
    await expect(endless.drift()).rejects.toMatchObject({ code: "sign-in-failed" });
  });

  test.each([
    ["a=2", { a: "2" }],
    ["a=; Max-Age=0", {}],
    ["a=2; Expires=Thu, 01 Jan 1970 00:00:05 GMT", {}],
    ["a=2; Expires=Thu, 01 Jan 1970 00:00:15 GMT", { a: "2" }],
    ["a=2; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:05 GMT", { a: "2" }],
    ["no cookie", { a: "1" }],
  ])("after Set-Cookie: %s the jar holds %j", (header, cookies) => {
    const jar = new CookieJar("a=1");
    jar.keep(header, 10_000);
    expect(Object.fromEntries(jar.cookies())).toEqual(cookies);
  });
});

test("a date in Retry-After is judged by the portal's clock", async () => {
  const date = new Date(Date.now() + 3_600_000).toUTCString();
  const limits = [{ status: 429, headers: { date, "retry-after": date } }];
  const { apply } = await behind((_, forward) => limits.pop() ?? forward());
  expect([(await apply()).ok, limits]).toEqual([true, []]);
});
