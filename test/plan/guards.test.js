import { describe, expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { asApplication, connectionTo, writesTo } from "../support/portal.js";
import { remove } from "../support/portal-events.js";
import { scene } from "../support/scene.js";
import { grantsOn, worldWith } from "../support/world.js";

const yesterday = new Date(Date.now() - 86_400_000).toISOString();

/** `holders` groups have all of Region, and the manifest keeps all but the first `losing`. */
function revoking(losing, holders, lost = () => []) {
  const names = Array.from({ length: holders }, (_, index) => `g${index + 1}`);
  const data = {
    version: 1,
    dimensions: [{ id: 1, name: "Region" }],
    groups: names.map((name, index) => ({ id: index + 1, name })),
    mappings: names.map((_, at) => ({
      id: at + 1,
      kind: "group",
      holder: at + 1,
      dimension: 1,
      scope: "all",
      edit: false,
    })),
  };
  const kept = names.slice(losing).map((name) => ({ groups: name, scope: "all" }));
  return scene({}, manifestOf({ name: "Region", grants: [...kept, ...lost(names.slice(0, losing))] }), { data });
}

describe("mass revocation", () => {
  test.each([
    [1, 2, undefined, false],
    [2, 2, undefined, false],
    [9, 9, undefined, true],
    [3, 12, undefined, false],
    [3, 11, undefined, true],
    [4, 15, undefined, true],
    [9, 9, "100%", false],
    [9, 9, "9", false],
    [9, 9, "8", true],
    [5, 10, "50%", false],
    [6, 10, "50%", true],
    [1, 10, "0", true],
  ])("%i of %i with the limit %s: refused is %s", async (losing, holders, maxRevoke, refused) => {
    const { plan } = await revoking(losing, holders);
    expect((await plan({ maxRevoke })).refusals.map(({ code }) => code)).toEqual(refused ? ["mass-revocation"] : []);
  });

  test.each([
    ["plan", "--detailed-exitcode"],
    ["apply", "--yes"],
  ])("%s prints the plan, then exits 3", async (...args) => {
    const { portal, run } = await revoking(9, 9);
    const { code, stdout, stderr } = await run(args);
    expect(code).toBe(3);
    expect(stdout).toContain("9 to revoke, in 9 calls.");
    expect(stderr).toMatch(
      /9 of 9 holders \(100%\) would lose access to Region, and the limit is 25%.*\n.*--max-revoke 9/,
    );
    expect(writesTo(portal)).toEqual([]);
  });

  test("a narrower scope counts, and an expired grant does not", async () => {
    const narrowed = await revoking(9, 9, (groups) => [{ groups, values: [] }]);
    expect((await narrowed.plan({ maxRevoke: undefined })).refusals).toHaveLength(1);
    const expired = await revoking(9, 9, (groups) => [{ groups, scope: "all", expires: yesterday }]);
    expect(await expired.plan({ maxRevoke: undefined })).toMatchObject({ refusals: [], summary: { revoke: 9 } });
  });

  test.each([
    ["empty", []],
    ["empty edit", [{ code: "mass-revocation" }]],
  ])("a mapping with no values counts only for its edit right: %s", async (held, refusals) => {
    const { plan } = await scene({ "ann/City": held, "bob/City": held, "cy/City": held }, {});
    expect(await plan({ maxRevoke: undefined })).toMatchObject({ refusals, summary: { revoke: 3 } });
  });

  test("dormant rows do not count, and each dimension is judged alone", async () => {
    const live = { "ann/City": "none Rio", "bob/City": "none Rio", "cy/City": "none Rio" };
    const spread = { "ann/Region": "all", "bob/Region": "all", "cy/Product": "all", "dee/Product": "all" };
    const { plan } = await scene({ ...live, ...spread }, {});
    expect(await plan({ maxRevoke: undefined })).toMatchObject({ refusals: [], summary: { clean: 3, revoke: 4 } });
  });

  test.each(["", "-1", "101%", "ten", "1.5"])("--max-revoke %j is a usage error", async (maxRevoke) => {
    const { plan } = await revoking(1, 2);
    await expect(plan({ maxRevoke })).rejects.toMatchObject({ code: "usage" });
  });
});

describe.each([
  ["an application", (portal) => asApplication(portal, { user: "ann" })],
  ["a personal token", (portal) => connectionTo(portal, { token: portal.tokenFor("ann"), user: "Ann" })],
])("self-lockout, for a Power User with %s", (_, connect) => {
  const ann = (edit) => ({ users: [{ id: 21 }], scope: "all", edit });
  const managers = (edit) => ({ groups: ["managers"], scope: "all", edit });

  test.each([
    ["their own edit goes", { "ann/Region": "all edit" }, [ann(false)], true],
    ["their mapping goes", { "ann/Region": "all edit" }, [], true],
    ["their group's edit goes", { "managers/Region": "all edit" }, [managers(false)], true],
    ["one of two sources goes", { "managers/Region": "all edit", "ann/Region": "all edit" }, [managers(true)], false],
    ["edit moves to their group", { "ann/Region": "all edit" }, [managers(true)], false],
    ["edit moves from a group that inherits", { "managers/Region": "inherited edit" }, [ann(true)], false],
    ["someone else's edit goes", { "ann/Region": "all edit", "bob/Region": "all edit" }, [ann(true)], false],
  ])("%s", async (_, live, grants, refused) => {
    const { portal, apply } = await scene(live, manifestOf({ name: "Region", grants }), {
      parents: { Region: "Country" },
    });
    const result = await apply({ connection: connect(portal) }).catch((error) => error);
    expect(result).toMatchObject(refused ? { code: "self-lockout", refused } : { ok: true });
    expect(writesTo(portal).length > 0).toBe(!refused);
  });
});

describe("a Power User's token", () => {
  const LIVE = { "managers/Region": "all edit", "ann/Region": "EMEA", "bob/Region": "all", "cy/Region": "EMEA APAC" };

  async function asAnn(desired, user) {
    const data = worldWith(LIVE);
    data.users[0].email = "ann@example.com";
    const stage = await scene({}, manifestOf({ name: "Region", grants: grantsOn("Region", desired) }), { data });
    const connection = connectionTo(stage.portal, { token: stage.portal.tokenFor("ann"), user });
    return { ...stage, options: { connection, concurrency: 1 } };
  }

  test("is guarded when its user is given by email", async () => {
    const { plan, options } = await asAnn({}, "Ann@example.com");
    expect(await plan(options)).toMatchObject({ refusals: [{ code: "self-lockout" }], warnings: [] });
  });

  test.each([
    [undefined, "none"],
    [undefined, "all"],
    ["nobody", "none"],
  ])("with the user %s is warned of, and edit goes last (to %s)", async (user, left) => {
    const { apply, options, state } = await asAnn({ "managers/Region": left }, user);
    const { plan, counts } = await apply(options);
    expect(plan.warnings).toMatchObject([{ code: "lockout-unchecked" }]);
    expect([counts.failed, state()]).toEqual([0, left === "all" ? { "managers/Region": "all" } : {}]);
  });
});

test("the rows of a deleted value or holder trip no guard", async () => {
  const live = { "ann/City": "Rio", "bob/City": "Rio", "cy/City": "Rio Paris", "dee/City": "all" };
  const { portal, plan } = await scene(live, { "cy/City": "Paris" });
  for (const name of ["Rio", "dee"]) portal.change(remove(name));
  expect(await plan({ maxRevoke: "0" })).toMatchObject({ refusals: [], summary: { revoke: 3, change: 1 } });
});

test("an Admin cannot lock themselves out", async () => {
  const { portal, plan } = await scene({}, manifestOf({ name: "Region", grants: [] }), {
    data: {
      version: 1,
      users: [{ id: 1, username: "root", type: "administrator" }],
      dimensions: [{ id: 1, name: "Region" }],
      mappings: [{ id: 1, kind: "user", holder: 1, dimension: 1, scope: "all", edit: true }],
    },
  });
  for (const userManagement of [true, false]) {
    portal.switches.userManagement = userManagement;
    expect(await plan({ connection: asApplication(portal) })).toMatchObject({ refusals: [], summary: { revoke: 1 } });
  }
});

test("--skip-missing goes on without a user or a value, but not without a group", async () => {
  const grants = [{ users: ["ann", "gone"], values: ["EMEA", "Atlantis"] }];
  const { run, state } = await scene({}, manifestOf({ name: "Region", grants }));
  expect((await run(["apply", "--yes"])).code).toBe(1);
  const { code, stderr } = await run(["apply", "--yes", "--skip-missing"]);
  expect([code, state()]).toEqual([0, { "ann/Region": "EMEA" }]);
  expect(stderr.match(/warning unknown-\w+/g)).toEqual(["warning unknown-user", "warning unknown-value"]);

  const typo = await scene({}, manifestOf({ name: "Region", grants: [{ groups: ["mangers"], scope: "all" }] }));
  await expect(typo.plan({ skipMissing: true })).rejects.toMatchObject({ code: "unknown-group" });
});

test("--skip-missing takes no value from a holder while the list of values is short", async () => {
  const data = worldWith({ "ann/Region": "EMEA APAC LATAM", "bob/Region": "APAC" });
  data.values = data.values.filter(({ name }) => name !== "APAC");
  const grants = [{ users: ["ann", "cy"], values: ["EMEA", "APAC"] }];
  const { apply, state } = await scene({}, manifestOf({ name: "Region", grants }), { data });
  await apply({ skipMissing: true });
  expect(state()).toEqual({ "ann/Region": "EMEA APAC LATAM", "cy/Region": "EMEA" });
});

test.each(["svc-etl", "bobb"])(
  "--skip-missing revokes nobody who may be the ignored %s, whatever the spelling",
  async (user) => {
    const { plan } = await scene(
      { "bob/Region": "all" },
      manifestOf({ name: "Region", ignore: { users: user }, grants: [] }),
    );
    expect(await plan({ skipMissing: true })).toMatchObject({ calls: [], withheld: [{ holder: { name: "bob" } }] });
  },
);

test.each([
  ["has no parent", "Product"],
  ["uses a user map", "Country"],
])("inherited is refused at plan time on a dimension that %s", async (words, dimension) => {
  const data = worldWith();
  data.dimensions[1].userMap = true;
  const { plan } = await scene(
    {},
    { [`sales/${dimension}`]: "inherited" },
    { data, switches: { userMapFlag: "shown" } },
  );
  await expect(plan()).rejects.toMatchObject({ code: "no-parent", message: expect.stringContaining(words) });
});

test("where someone inherits today, a user map only warns that its grants are managed", async () => {
  const grants = { "sales/Country": "inherited" };
  const { portal, plan } = await scene(grants, grants, { switches: { userMapFlag: "shown" } });
  portal.change(({ dimensions }) => Object.assign(dimensions[1], { userMap: true }));
  expect(await plan()).toMatchObject({ calls: [], warnings: [{ code: "user-map" }] });
});
