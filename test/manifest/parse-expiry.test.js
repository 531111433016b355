import { afterEach, describe, expect, test, vi } from "vitest";
import { parseExpiry } from "../../src/manifest/parse-expiry.js";

// biome-ignore format: a table
const LAST_OF_MARCH = [
  "2027-03-31", "2027/3/31", "2027.03.31", "20270331", " 2027-03-31 ", "2027–03–31", "２０２７-０３-３１", "2027-03-31Z",
  "31.03.2027", "31. 3. 2027", "31/03/2027", "3/31/2027", "03-31-2027", "2027年3月31日", "2027년 3월 31일",
  "31 Mar 2027", "31-MAR-2027", "31Mar2027", "March 31, 2027", "Mar. 31st, 2027", "31st of March 2027", "2027 Mar 31",
  "Wednesday, 31 March 2027", "31. März 2027", "31 mars 2027", "31 de marzo de 2027", "31\u00a0Mar\u00a02027",
];

const MOMENTS = [
  ...LAST_OF_MARCH.map((written) => [written, "2027-03-31T00:00Z"]),
  ["04/04/2027", "2027-04-04T00:00Z"],
  ["3 April 2027", "2027-04-03T00:00Z"],
  ["1er août 2027", "2027-08-01T00:00Z"],
  ["2028-02-29", "2028-02-29T00:00Z"],
  ["2027-03-31T17:00:00Z", "2027-03-31T17:00Z"],
  ["2027-03-31t17:00:01.25z", "2027-03-31T17:00:01.250Z"],
  ["20270331T170000Z", "2027-03-31T17:00Z"],
  ["2027-03-31 17:00 +05:30", "2027-03-31T11:30Z"],
  ["2027-03-31T23:00-0800", "2027-04-01T07:00Z"],
  ["March 31, 2027 at 5:00 PM UTC", "2027-03-31T17:00Z"],
  ["3/31/2027 12:30 am GMT", "2027-03-31T00:30Z"],
  ["Wed Mar 31 2027 17:00:00 GMT+0200 (Central European Summer Time)", "2027-03-31T15:00Z"],
];

afterEach(() => vi.unstubAllEnvs());

describe("a spelling with one reading", () => {
  test.each(MOMENTS)("%s is %s", (written, iso) => {
    expect(parseExpiry(written)).toEqual({ time: Date.parse(iso) });
  });

  test.each(["Pacific/Kiritimati", "America/Los_Angeles", "Asia/Kathmandu"])("is the same in %s", (zone) => {
    vi.stubEnv("TZ", zone);
    expect(new Date(Date.UTC(2027, 2, 31)).getTimezoneOffset()).not.toBe(0);
    expect(MOMENTS.map(([written]) => parseExpiry(written).time)).toEqual(MOMENTS.map(([, iso]) => Date.parse(iso)));
  });
});

// biome-ignore format: a table
test.each([
  ["ambiguous", ["03/04/2027", "03.04.2027", "3-4-2027", "03/04/2027 10:00Z"]],
  ["no-offset", ["2027-03-31T17:00", "2027-03-31 17:00 CST"]],
  ["unreadable", [
    "", "never", "2027", "March 2027", "31/03/27", "2027-02-29", "2027-13-01", "2027-31-03", "1027-03-31", "46477",
    "1806451200", "Monday 31 March 2027", "3 jui 2027", "2027-03-31T25:00Z", "2027-03-31T10:00+15:00",
    "2027-03-31 13:00 pm UTC", "2027-03-31 or so", `2027-03-31${" ".repeat(100)}or later`,
  ]],
].flatMap(([fault, all]) => all.map((written) => [written, fault])))("%j is %s", (written, fault) => {
  expect(parseExpiry(written).fault).toBe(fault);
});
