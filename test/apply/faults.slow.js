import { describe, expect, test } from "vitest";
import { applyText } from "../../src/render/plan/apply-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { portalWith } from "../portal/servers.js";
import { manifestOf } from "../support/folder.js";
import { asApplication, connectionTo, writesTo } from "../support/portal.js";
import { outcomesOf, scene } from "../support/scene.js";
import { worldWith } from "../support/world.js";

const LIVE = { "managers/Region": "EMEA LATAM", "bob/Product": "all" };
const DESIRED = { "managers/Region": "EMEA APAC", "cy/Product": "all edit" };

/** A run of this many independent grants. */
async function manyGrants(count, sandbox = {}) {
  const ids = Array.from({ length: count }, (_, index) => index + 1);
  const data = {
    version: 1,
    dimensions: [{ id: 1, name: "Region" }],
    groups: [...ids, 0].map((id) => ({ id: id + 1, name: `g${id}` })),
    mappings: [{ id: 1, kind: "group", holder: 1, dimension: 1, scope: "all", edit: false }],
  };
  const manifest = manifestOf({ name: "Region", grants: [{ groups: ids.map((id) => `g${id}`), scope: "all" }] });
  return scene({}, manifest, { data, ...sandbox });
}

const PASSING = [
  { kind: "drop" },
  { kind: "cut-body" },
  { kind: "hang" },
  { kind: "deadlock" },
  { kind: "deadlock", status: 400 },
  { kind: "deadlock", status: 200 },
  { kind: "status", status: 504 },
  { kind: "rate-limit", retryAfter: "0" },
];

describe.each(PASSING)("a passing fault: %j", (fault) => {
  test.each(["GET", "POST", "PUT", "DELETE"])("on a %s is retried", async (method) => {
    const desired = { ...DESIRED, "managers/Region": "EMEA APAC edit" };
    const { portal, apply, state } = await scene(LIVE, desired, { faults: [{ ...fault, method, times: 2 }] });
    const connection = connectionTo(portal, fault.kind === "hang" ? { timeoutMs: 300 } : {});
    expect((await apply({ connection })).ok).toBe(true);
    expect(state()).toEqual(desired);
  });
});

test.each([
  { kind: "status", status: 504 },
  { kind: "status", status: 400 },
  { kind: "drop" },
  { kind: "wrong-shape" },
  { kind: "html" },
])("a write that landed behind %j is sent once and counts as done", async (fault) => {
  const faults = [{ ...fault, method: "WRITE", landed: true, times: 0 }];
  const { portal, apply, state } = await scene(LIVE, DESIRED, { faults });
  expect(await apply()).toMatchObject({ ok: true, counts: { done: 4 } });
  expect(writesTo(portal)).toHaveLength(4);
  expect(state()).toEqual(DESIRED);
});

test("a write whose rows cannot be read back is unknown, and is not sent again", async () => {
  const faults = [{ kind: "status", status: 504, method: "POST", landed: true }];
  const { portal, apply } = await scene({}, { "bob/Region": "EMEA APAC" }, { faults });
  portal.onWrite(() => portal.inject({ kind: "status", status: 502, path: "?user=", times: 0 }));
  expect(outcomesOf(await apply())).toEqual({ unknown: ["bob/Region add APAC"], held: ["bob/Region add EMEA"] });
  expect(writesTo(portal)).toHaveLength(1);
});

describe.each(["html", "result-code", "wrong-shape", "short-list", "redirect"])(
  "a false 200 or a redirect: %s",
  (kind) => {
    const LISTS = [
      "user_dimension_value",
      "group_dimension_value",
      "user_dimension",
      "group_dimension",
      "user_group_member",
    ];

    test.each([...LISTS, "dimension_value", "dimension", "user_group", "user"])(
      "on %s stops before any write",
      async (list) => {
        const { portal, apply } = await scene(LIVE, DESIRED, {
          faults: [{ kind, method: "GET", path: `/api/${list}`, times: 0 }],
        });
        await expect(apply()).rejects.toMatchObject({ code: kind === "redirect" ? "redirected" : "bad-reply" });
        expect(writesTo(portal)).toEqual([]);
        expect(portal.requests.map(({ path }) => path)).not.toContain("/login");
      },
    );
  },
);

test.each(["html", "result-code", "wrong-shape", "redirect"])("%s on a write stops the run", async (kind) => {
  const { portal, apply } = await scene(LIVE, DESIRED, { faults: [{ kind, method: "WRITE" }] });
  const result = await apply({ concurrency: 1 });
  expect(result).toMatchObject({ ok: false, counts: { failed: 1, unsent: 3 } });
  expect(result.stopped.code).toBe(kind === "redirect" ? "redirected" : "bad-reply");
  expect(writesTo(portal)).toHaveLength(1);
});

test("a write that is accepted and does nothing is caught by the read-back", async () => {
  const { apply } = await scene(LIVE, DESIRED, { faults: [{ kind: "ignore", method: "DELETE", path: "_value" }] });
  const result = await apply();
  expect(result.ok).toBe(false);
  expect(applyText(result, PLAIN)).toContain("does not match. Still to do:\nRegion\n  ~ group managers   - LATAM\n");
});

test("the read-back notices a grant that someone slips in during the run", async () => {
  const { portal, apply } = await scene(LIVE, DESIRED);
  let slipped;
  portal.onWrite(() => {
    const body = JSON.stringify({ user: 24, dimension: 2, scope_of_access: "All Dimension Values" });
    const headers = { authorization: `Bearer ${portal.token}`, "content-type": "application/json" };
    slipped ??= fetch(`${portal.url}/api/user_dimension`, { method: "POST", headers, body });
  });
  portal.inject({ kind: "delay", method: "DELETE", delayMs: 500 });
  const { ok, mismatches } = await apply();
  expect(ok).toBe(false);
  expect((await slipped).status).toBe(201);
  expect(mismatches).toMatchObject([{ action: "revoke", holder: { name: "dee" } }]);
});

describe("429", () => {
  test("one Retry-After holds every worker", async () => {
    const faults = [{ kind: "rate-limit", method: "WRITE", retryAfter: "1" }];
    const { portal, apply } = await manyGrants(40, { faults });
    const times = [];
    portal.onWrite(() => times.push(performance.now()));
    const started = performance.now();
    expect((await apply()).ok).toBe(true);
    // Only calls that were on their way can land before the pause is over. A slow machine makes that fewer still.
    expect(times.filter((time) => time - started < 1000).length).toBeLessThan(16);
  });

  test("a call that is stopped while it waits to be sent again is not reported as unsent", async () => {
    const faults = [{ kind: "rate-limit", method: "WRITE", retryAfter: "60", landed: true }];
    const { portal, apply } = await scene({}, { "bob/Region": "all" }, { faults });
    const stop = new AbortController();
    portal.onWrite(() => setTimeout(() => stop.abort(), 200));
    expect((await apply({ signal: stop.signal })).counts).toMatchObject({ unknown: 1, unsent: 0 });
  });

  test("a steady rate limit is waited out", async () => {
    const { portal, apply } = await manyGrants(60, { switches: { rateLimit: 40 } });
    expect((await apply()).ok).toBe(true);
    expect(portal.snapshot().mappings).toHaveLength(60);
  });

  test.each([
    ["for an hour", "3600"],
    ["for ever", "0"],
  ])("a portal that asks to wait %s stops the run", async (_, retryAfter) => {
    const { portal, apply } = await manyGrants(200, {
      faults: [{ kind: "rate-limit", method: "WRITE", retryAfter, times: 0 }],
    });
    const { ok, stopped } = await apply();
    expect([ok, stopped.code]).toEqual([false, "portal-unreachable"]);
    expect(writesTo(portal).length).toBeLessThan(100);
  });
});

describe("tokens", () => {
  const signIns = (portal) => portal.requests.filter(({ path }) => path === "/api/get_token").length;

  test.each([412, 401])("one that expires with %i is renewed once for all workers", async (expiredStatus) => {
    const faults = [{ kind: "expire-token", method: "WRITE", skip: 10 }];
    const { portal, apply } = await manyGrants(40, { faults, switches: { expiredStatus } });
    expect((await apply({ connection: asApplication(portal) })).ok).toBe(true);
    expect(signIns(portal)).toBe(2);
  });

  test("a long run outlives many", async () => {
    const { portal, apply } = await manyGrants(100, { switches: { tokenUses: 20 } });
    expect((await apply({ connection: asApplication(portal) })).ok).toBe(true);
    expect(signIns(portal)).toBeGreaterThan(5);
  });

  test("a personal one that is revoked stops the run", async () => {
    const faults = [{ kind: "status", status: 401, method: "WRITE", skip: 3, times: 0 }];
    const { portal, apply } = await manyGrants(200, { faults });
    expect((await apply()).stopped.code).toBe("sign-in-failed");
    expect(writesTo(portal).length).toBeLessThan(40);
  });

  test("the 401 for user management is not retried, and its message names the setting", async () => {
    const { portal, plan } = await scene(LIVE, DESIRED, { switches: { userManagement: false } });
    const { diagnostics } = await plan({ connection: asApplication(portal) }).catch((error) => error);
    expect(diagnostics[0].hint).toContain('"Application Can Manage Users"');
    expect(portal.requests.filter(({ path }) => path === "/api/user")).toHaveLength(1);
    expect(signIns(portal)).toBe(1);
  });
});

test.each([
  [504, "unknown"],
  [502, "unknown"],
  [500, "failed"],
])("a write that keeps getting %i and is not there yet is %s", async (status, outcome) => {
  const { apply } = await scene(
    {},
    { "bob/Region": "all" },
    { faults: [{ kind: "status", status, method: "POST", times: 0 }] },
  );
  expect((await apply()).calls).toMatchObject([{ outcome }]);
});

test("a reply whose row contradicts the write does not confirm it", async () => {
  const live = { "managers/Region": "EMEA", "managers/Country": "inherited" };
  const { portal, apply, state } = await scene(live, { "managers/Region": "all", "managers/Country": "France" });
  const unchanged = { group_dimension: { id: 501, edit_access: "No", scope_of_access: "Inherited from Parent" } };
  const url = await portalWith(portal, { "/api/group_dimension/id/501": unchanged });
  expect((await apply({ connection: connectionTo(portal, { url }) })).counts.done).toBe(0);
  expect(state()).toEqual(live);
});

describe("a refused call", () => {
  test("with 412 is not taken for an expired token", async () => {
    const faults = [{ kind: "status", status: 412, message: "Not a valid value", body: { group: 11 }, times: 0 }];
    const { portal, apply } = await scene(LIVE, DESIRED, { faults });
    expect((await apply({ connection: asApplication(portal) })).counts).toMatchObject({ failed: 1, done: 3 });
    expect(writesTo(portal)).toHaveLength(4);
  });

  const refuse = (body) => ({ faults: [{ kind: "status", status: 403, message: "Not for you", body, times: 0 }] });

  test("holds back what depends on it, and no other revocation", async () => {
    const live = { "ann/Region": "APAC", "bob/Region": "APAC", "cy/Product": "Pens Ink" };
    const desired = { "managers/Region": "APAC", "cy/Product": "Pens", "dee/Product": "Pens" };
    const { run } = await scene(live, desired, refuse({ group: 11 }));
    const { code, stdout, stderr } = await run(["apply", "--yes", "--journal", "run.jsonl"]);
    expect(code).toBe(1);
    await expect(stdout.slice(stdout.indexOf("Revocations still pending"))).toMatchFileSnapshot(
      "expected/refused-call.txt",
    );
    expect(stderr).toContain("run again");
  });

  test("without membership, a user's revocation waits for any group's grant of that value", async () => {
    const live = { "bob/Region": "EMEA APAC" };
    const sandbox = { ...refuse({ group: 11 }), switches: { membership: "refused" } };
    const { apply } = await scene(live, { "managers/Region": "APAC", "bob/Region": "empty" }, sandbox);
    expect(outcomesOf(await apply())).toMatchObject({
      held: ["bob/Region remove APAC"],
      done: ["bob/Region remove EMEA"],
    });
  });

  test("a holder that could not stop inheriting is not given the parent", async () => {
    const live = { "managers/Region": "EMEA", "managers/Country": "inherited" };
    const desired = { "managers/Region": "all", "managers/Country": "France", "bob/Region": "all" };
    const { apply, state } = await scene(live, desired, refuse({ scope_of_access: "Specific Dimension Values" }));
    await apply();
    expect(state()).toEqual({ ...live, "bob/Region": "all" });
  });
});

describe("a portal that is down", () => {
  test("at one endpoint still gets the revocations for the others", async () => {
    const groups = Array.from({ length: 60 }, (_, at) => ({ id: at + 1, name: `g${at}` }));
    const mapping = (kind, id) => ({ id, kind, holder: id, dimension: 1, scope: "all", edit: false });
    const data = {
      ...worldWith(),
      groups,
      members: [],
      mappings: [...groups.map(({ id }) => mapping("group", id)), mapping("user", 22)],
    };
    const faults = [{ kind: "status", method: "DELETE", path: "group_dimension", times: 0 }];
    const result = await (await scene({}, {}, { data, faults })).apply();
    expect(outcomesOf(result).done).toEqual(["bob/Region remove the mapping"]);
    expect(result.counts.unsent).toBeGreaterThan(0);
  });

  test("stops the run early", async () => {
    const { portal, apply } = await manyGrants(2000);
    const onProgress = ({ phase }) => phase === "planned" && portal.inject({ kind: "status", status: 503, times: 0 });
    const result = await apply({ onProgress });
    expect(result.stopped.code).toBe("portal-down");
    expect(result.counts.unsent).toBeGreaterThan(1980);
    expect(portal.requests.length).toBeLessThan(100);
  });

  test("one that takes no grant is not tried thousands of times, and still gets the revocations", async () => {
    const { portal, apply } = await manyGrants(2000, {
      faults: [{ kind: "status", status: 503, method: "POST", times: 0 }],
    });
    const result = await apply();
    expect(outcomesOf(result).done).toEqual(["g0/Region remove the mapping"]);
    expect(writesTo(portal).length).toBeLessThan(120);
  });
});

test("no more calls are in flight than asked for", async () => {
  const { portal, apply } = await manyGrants(30, { latencyMs: 10 });
  let [landed, most] = [0, 0];
  portal.onWrite(() => {
    most = Math.max(most, writesTo(portal).length - landed++);
  });
  await apply({ concurrency: 3 });
  expect(most).toBeLessThanOrEqual(3);
  expect(most).toBeGreaterThan(1);
});
