import { expect, test, vi } from "vitest";
import { parseFault } from "../../src/sandbox/faults.js";
import { applicationClient, getToken, ids, openPortal } from "./open-portal.js";

const GRANT = { user: 4, dimension: 20 };
const message = (pattern) => ({ message: expect.stringMatching(pattern) });
const isGranted = (portal) => portal.snapshot().mappings.some((row) => row.kind === "user" && row.holder === 4);

const SYMPTOMS = [
  ["drop", { status: 0 }],
  ["cut-body", { status: 0 }],
  ["status", { status: 500 }],
  ["status,status=504,message=Slow, sorry", { status: 504, body: { message: "Slow, sorry" } }],
  ["rate-limit", { status: 429 }],
  ["deadlock", { status: 500, body: message(/^Deadlock found when trying to get lock/) }],
  ["html", { status: 200, body: expect.stringContaining("<html>") }],
  ["result-code", { status: 200, body: { resultCode: 500 } }],
  ["wrong-shape", { status: 200, body: { unexpected: {} } }],
  ["short-list", { status: 200, body: { amount: 1 } }],
  ["redirect", { status: 302 }],
  ["echo-secret", { status: 400, body: message(/Bearer sandbox-token-for-root/) }],
  ["expire-token", { status: 412, body: { message: "Session expired" } }],
];

test.each(SYMPTOMS.flatMap((row) => [false, true].map((landed) => [row[0], landed, row[1]])))(
  "%s with landed=%s shows once",
  async (spec, landed, symptom) => {
    const { api, portal } = await openPortal({}, { faults: [parseFault(`${spec},landed=${landed}`)] });
    expect(await api.post("user_dimension", GRANT).catch(() => ({ status: 0 }))).toMatchObject(symptom);
    expect(portal.requests).toEqual([
      { method: "POST", path: "/api/user_dimension", body: GRANT, status: symptom.status },
    ]);
    expect(isGranted(portal)).toBe(landed);
    expect((await api.post("user_dimension", GRANT)).status).toBe(landed ? 400 : 201);
  },
);

test("hang never answers, and close ends the connection", async () => {
  const { api, portal } = await openPortal({}, { faults: [{ kind: "hang", landed: true }] });
  const reply = api.post("user_dimension", GRANT).catch(() => "ended");
  await vi.waitFor(() => expect(isGranted(portal)).toBe(true));
  await portal.close();
  expect(await reply).toBe("ended");
});

test("delay serves the request after the wait, and never after close", async () => {
  const { api, portal } = await openPortal({}, { faults: [{ kind: "delay", delayMs: 100 }] });
  const start = performance.now();
  expect((await api.delete("user_dimension/id/1")).status).toBe(200);
  expect(performance.now() - start).toBeGreaterThan(95);
  portal.inject({ kind: "delay", delayMs: 600_000 });
  const reply = api.post("user_dimension", GRANT).catch(() => "ended");
  await vi.waitFor(() => expect(portal.requests).toHaveLength(2));
  await portal.close();
  expect([await reply, isGranted(portal)]).toEqual(["ended", false]);
});

test("ignore reports success and changes nothing", async () => {
  const { api, portal } = await openPortal({}, { faults: [{ kind: "ignore" }] });
  expect(await api.post("user_dimension", GRANT)).toMatchObject({ status: 201, body: { user_dimension: GRANT } });
  expect(isGranted(portal)).toBe(false);
});

test.each([
  ["empty-list", []],
  ["half-list", [1, 2]],
  ["missing-row", [1, 2, 3]],
  ["missing-row,id=2", [1, 3, 4]],
])("%s leaves rows out with no sign, on the one path that ends so", async (spec, left) => {
  const { api } = await openPortal({}, { faults: [parseFault(`${spec},path=/api/group_dimension$`)] });
  expect(await api.rows("group_dimension_value")).toHaveLength(3);
  const { status, body } = await api.get("group_dimension");
  expect([status, Object.keys(body), ids(body.group_dimensions)]).toEqual([200, ["group_dimensions"], left]);
});

test("short-list announces the row that it leaves out", async () => {
  const { api } = await openPortal({}, { faults: [{ kind: "short-list" }] });
  const { body } = await api.get("group_dimension");
  expect([ids(body.group_dimensions), body.amount]).toEqual([[1, 2, 3], 4]);
});

test.each([
  ["group_dimension", { scope_of_access: "Something New" }],
  ["user_dimension_value", { dimension_value: null }],
  ["dimension_value", { visible_in_dashboard: "Y" }],
])("malformed-row adds a row to %s that cannot be read", async (path, fields) => {
  const { api } = await openPortal({}, { faults: [parseFault("malformed-row,dimension=22")] });
  const rows = await api.rows(path);
  expect(rows.at(-1)).toMatchObject({ dimension: 22, ...fields });
  expect(rows.at(-1)).not.toHaveProperty("name");
  expect(rows.slice(0, -1)).toEqual(await api.rows(path));
});

test("rate-limit and redirect carry their headers", async () => {
  const { api } = await openPortal({}, { faults: [parseFault("rate-limit,retryAfter=7"), { kind: "redirect" }] });
  expect((await api.get("user")).headers.get("retry-after")).toBe("7");
  expect((await api.get("user")).headers.get("location")).toBe("/login");
});

test("echo-secret repeats an application's key", async () => {
  const { portal } = await openPortal({}, { faults: [{ kind: "echo-secret" }] });
  expect((await getToken(portal)).body.message).toContain(portal.application.key);
});

test("expire-token keeps the token expired, and WRITE passes over a sign-in", async () => {
  const { portal } = await openPortal({}, { faults: [{ kind: "expire-token", method: "WRITE" }] });
  const application = await applicationClient(portal);
  await application.get("user");
  await application.post("user_dimension", GRANT);
  await application.get("user");
  await (await applicationClient(portal)).get("user");
  expect(portal.requests.map((request) => request.status)).toEqual([200, 200, 412, 412, 200, 200]);
});

test("skip and times count matching requests only", async () => {
  const { api, portal } = await openPortal({}, { faults: [parseFault("status,path=?group=11,skip=1,times=2")] });
  for (const group of [11, 10, 11, 10, 11, 11]) await api.get(`group_dimension?group=${group}`);
  expect(portal.requests.map((request) => request.status)).toEqual([200, 200, 500, 200, 500, 200]);
});

test("a fault can pick a body, and with times=0 lasts until it is cleared", async () => {
  const { api, portal } = await openPortal();
  portal.inject(parseFault('status,method=POST,body={"user":4,"dimension":20},times=0'));
  for (const body of [GRANT, { ...GRANT, dimension: 21 }, GRANT]) await api.post("user_dimension", body);
  portal.clearFaults();
  await api.post("user_dimension", GRANT);
  expect(portal.requests.map((request) => request.status)).toEqual([500, 201, 500, 201]);
});

test.each([
  ["explode", /kind must be one of drop, hang, .*delay, not "explode"/],
  ["drop,when=now", /unknown name "when"; the choices are kind, method/],
  ["drop,times=often", /times must be a whole number/],
  ["status,status=99", /status must be a number from 200 to 599/],
])("parseFault refuses %s", (text, expected) => {
  expect(() => parseFault(text)).toThrow(expected);
});
