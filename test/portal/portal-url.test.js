import { expect, test } from "vitest";
import { portalUrl } from "../../src/portal/portal-url.js";

test.each([
  ["https://bi.example.com", "https://bi.example.com"],
  [" https://BI.example.com:443/\n", "https://bi.example.com"],
  ["https://bi.example.com/api", "https://bi.example.com"],
  ["https://bi.example.com/tools/bi//api/", "https://bi.example.com/tools/bi"],
  ["https://api", "https://api"],
  ["http://localhost:8400", "http://localhost:8400"],
  ["http://127.8.9.1", "http://127.8.9.1"],
  ["http://[::1]:8400/", "http://[::1]:8400"],
])("%j is %s", (text, url) => {
  expect(portalUrl(text, false)).toBe(url);
});

test.each(["http://bi.example.com", "http://127.0.0.1.example.com", "http://localhost.example.com", "http://10.0.0.5"])(
  "%s needs --allow-http",
  (text) => {
    expect(() => portalUrl(text, false)).toThrow(/unencrypted/);
    expect(portalUrl(text, true)).toBe(text);
  },
);

test.each([
  "",
  "bi.example.com",
  "hunter2",
  "ftp://hunter2",
  "https://ann:hunter2@example.com",
  "https://example.com?t=hunter2",
])("%j is refused without being repeated", (text) => {
  expect(() => portalUrl(text, true)).toThrow(expect.objectContaining({ code: "bad-connection" }));
  expect(() => portalUrl(text, true)).not.toThrow(/hunter2/);
});
