import { createServer } from "node:net";
import { afterEach, describe, expect, test, vi } from "vitest";
import { noProxyNotes, proxyFor } from "../../src/portal/proxy-settings.js";
import { connectionTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { listen, proxyTo, socksTo } from "./servers.js";

afterEach(() => vi.unstubAllEnvs());

/** The stand-in proxies lead to the sandbox whatever they are asked for, so the name is never looked up. */
async function behind(startProxy, scheme, login = "") {
  const { portal, plan } = await scene({}, { "ann/Region": "EMEA" });
  const proxy = await startProxy(new URL(portal.url).port);
  for (const name of ["no_proxy", "NO_PROXY"]) vi.stubEnv(name, "");
  vi.stubEnv("http_proxy", `${scheme}://${login}${proxy.address}`);
  const settings = { url: "http://portal.invalid", allowHttp: true };
  return { ...proxy, plan: (more) => plan({ connection: connectionTo(portal, { ...settings, ...more }) }) };
}

const refusing = (text) => (port) => proxyTo(port, { answer: () => text && `HTTP/1.1 ${text}\r\n\r\n` });

describe("an HTTP proxy", () => {
  test("gets the password decoded", async () => {
    const { plan, tunnels } = await behind(proxyTo, "http", "CORP%5Cme:p%40ss%3A@");
    expect((await plan()).calls).toHaveLength(1);
    expect(tunnels[0]).toMatchObject({
      target: "portal.invalid:80",
      "proxy-authorization": `Basic ${btoa("CORP\\me:p@ss:")}`,
    });
  });

  test.each([
    ["407 No", "me:hunter2@", 1, "proxy-refused", "refused the user name or the password (407)"],
    ["407 No", "", 1, "proxy-refused", "wants a password"],
    ["407 No\r\nProxy-Authenticate: NTLM", "me:hunter2@", 1, "proxy-refused", "other than a plain password"],
    ["403 No", "me:hunter2@", 1, "proxy-refused", "does not allow a connection to portal.invalid:80"],
    ["", "me:hunter2@", 2, "proxy-refused", "gave no answer to the password"],
  ])("that answers %j to the login %j is asked %i times", async (answer, login, times, code, words) => {
    const { plan, tunnels } = await behind(refusing(answer), "http", login);
    const error = await plan().catch((thrown) => thrown);
    expect([error.code, error.message, tunnels.length]).toEqual([code, expect.stringContaining(words), times]);
    expect(JSON.stringify(error.diagnostics)).not.toContain("hunter2");
  });

  test("that cannot reach the portal for a moment is tried again", async () => {
    const answers = ["HTTP/1.1 503 Later\r\n\r\n", "HTTP/1.1 502 Later\r\n\r\n"];
    const { plan } = await behind((port) => proxyTo(port, { answer: () => answers.pop() }), "http", "me:pw@");
    expect([(await plan()).calls.length, answers]).toEqual([1, []]);
  });

  test("that never answers times out", async () => {
    const silent = async () => ({
      address: `127.0.0.1:${await listen(createServer((one) => one.on("error", () => {})))}`,
    });
    const { plan } = await behind(silent, "http");
    await expect(plan({ timeoutMs: 30 })).rejects.toThrow(/timed out|too long/);
  });
});

describe("a SOCKS proxy", () => {
  test.each(["socks", "socks5", "socks5h"])(
    "at %s:// gets the password decoded, and the host's name",
    async (scheme) => {
      const { plan, logins, targets } = await behind(
        (port) => socksTo(port, { password: "p@ß:" }),
        scheme,
        "me:p%40%C3%9F%3A@",
      );
      expect((await plan()).calls).toHaveLength(1);
      expect([logins[0], targets[0]]).toEqual([["me", "p@ß:"], "portal.invalid:80"]);
    },
  );

  test("is sent a wrong password once", async () => {
    const { plan, logins } = await behind((port) => socksTo(port, { password: "right" }), "socks5", "me:wrong@");
    await expect(plan()).rejects.toMatchObject({ code: "proxy-refused", message: expect.stringContaining("password") });
    expect(logins).toHaveLength(1);
  });

  test.each([0, 1, 2])("that stalls in reply %i times out", async (stallAt) => {
    const { plan, logins } = await behind((port) => socksTo(port, { password: "pw", stallAt }), "socks5", "me:pw@");
    await expect(plan({ timeoutMs: 50 })).rejects.toThrow(/timed out/);
    expect(logins.length).toBeLessThanOrEqual(2);
  });
});

describe("the variables", () => {
  const PROXY = { HTTPS_PROXY: "proxy.example.com:3128" };

  test.each([
    ["https://bi.example.com", "example.com", true],
    ["https://bi.example.com", "other.org, .Example.com", true],
    ["https://bi.example.com", "*.example.com:443", true],
    ["https://bi.example.com", "other.org *", true],
    ["https://bi.example.com", "example.com:8443", false],
    ["https://bi.example.com", "ample.com", false],
    ["https://bi.example.com", "10.0.0.0/8", false],
    ["https://10.1.2.3", "10.0.0.0/8", true],
    ["https://10.1.2.3", "10.1.2.3", true],
    ["https://10.1.2.3", "2.3", false],
    ["https://10.1.2.3", "10.1.3.0/24", false],
    ["https://10.1.2.3", "10.0.0.0/99", false],
    ["https://10.1.2.3", "10.1.*", true],
    ["https://10.1.2.3", "10.2.*.*", false],
    ["https://10.1.2.3", "10.1.2.1-10.1.2.9", true],
    ["https://[fd00::7]", "fd00::/8", true],
    ["https://[fd00::7]", "fd00::7", true],
    ["https://[fd00::7]:8443", "[fd00::7]:8443", true],
    ["https://[fd00::7]", "10.0.0.0/8", false],
    ["https://my-bi.example.com", "my-bi.example.com", true],
    ["http://127.0.0.1:8080", "", true],
  ])("%s with NO_PROXY=%s goes direct: %s", (url, NO_PROXY, direct) => {
    expect(proxyFor(new URL(url), { ...PROXY, HTTP_PROXY: PROXY.HTTPS_PROXY, NO_PROXY }) === null).toBe(direct);
  });

  test("a range that cannot apply is not passed over in silence", () => {
    const notes = noProxyNotes(new URL("https://bi.example.com"), { NO_PROXY: "10.0.0.0/8,10.0.0.0/99" });
    expect(notes).toEqual([expect.stringContaining("is ignored"), expect.stringContaining("add bi.example.com")]);
  });

  test("lower case wins, and a bare host means http", () => {
    expect(proxyFor(new URL("https://bi.example.com"), { ...PROXY, https_proxy: "[fd00::1]:8080" })).toEqual({
      variable: "https_proxy",
      kind: "http",
      address: { hostname: "fd00::1", port: 8080 },
      login: null,
    });
  });

  test.each(["me:hunter2%@proxy", "me:1/hunter2@proxy", "ftp://proxy", "socks5://"])(
    "%s is refused, and not repeated",
    (text) => {
      const choose = () => proxyFor(new URL("https://bi.example.com"), { HTTPS_PROXY: text });
      expect(choose).toThrow(/^HTTPS_PROXY is not a proxy's URL$/);
    },
  );
});
