import { describe, expect, test } from "vitest";
import { moving, PAST, region, withheldIn } from "./moving-portal.js";

const SKIP = { skipMissing: true };

async function applied(here) {
  const { ok, plan } = await here.apply(SKIP);
  return { ok, state: here.state(), withheld: withheldIn(plan) };
}

describe("the holder of a skipped value", () => {
  test.each([
    ["by name", "EMEA"],
    ["by key", { key: "eu" }],
  ])("%s loses no value, and every other change goes out", async (_, value) => {
    const live = { "ann/Region": "EMEA APAC edit", "bob/Region": "EMEA LATAM", "cy/Region": "APAC" };
    const grants = [
      { users: "ann", values: [value, "LATAM"] },
      { users: "bob", values: "LATAM" },
    ];
    const here = await moving(live, region(grants));
    here.rename("EMEA", "Old World");
    expect(await applied(here)).toEqual({
      ok: true,
      state: { "ann/Region": "EMEA APAC LATAM", "bob/Region": "LATAM" },
      withheld: ["revocation ann/Region APAC Old World"],
    });
    expect(await here.drift(SKIP)).toMatchObject({ drifted: true, findings: [] });
  });

  test.each([
    ["all", null, "all"],
    ["all", { scope: "all" }, "empty"],
    ["EMEA APAC", { values: "APAC" }, "EMEA"],
  ])("who has %s, and the expired grant %j, is left with %s", async (held, expired, left) => {
    const grants = [
      { users: "ann", values: "EMEA" },
      ...(expired ? [{ users: "ann", ...expired, expires: PAST }] : []),
    ];
    const here = await moving({ "ann/Region": held }, region(grants));
    here.rename("EMEA", "Old World");
    expect((await applied(here)).state).toEqual({ "ann/Region": left });
  });

  test("keeps it where it was to move to a group", async () => {
    const here = await moving({ "ann/Region": "EMEA", "bob/Region": "EMEA" }, { "managers/Region": "EMEA" });
    here.rename("EMEA", "Old World");
    expect((await applied(here)).state).toEqual({ "ann/Region": "EMEA" });
  });

  test("is given nothing above while it still inherits", async () => {
    const live = { "sales/Region": "EMEA", "sales/Country": "inherited" };
    const here = await moving(live, { "sales/Region": "all", "sales/Country": "France", "bob/Region": "APAC" });
    here.rename("France", "Gaul");
    expect(await applied(here)).toMatchObject({
      state: { ...live, "bob/Region": "APAC" },
      withheld: ["revocation sales/Country inherited", "grant sales/Region all"],
    });
  });
});

describe("with a skipped user", () => {
  test.each([
    ["EMEA APAC", "EMEA APAC"],
    ["EMEA APAC LATAM edit", "EMEA APAC"],
    ["all", "EMEA APAC"],
    ["EMEA", undefined],
  ])("one whom no grant names and who holds %s keeps %s", async (held, kept) => {
    const live = { "ann/Region": held, "bob/Region": "EMEA APAC", "sales/Region": "EMEA APAC" };
    const here = await moving(live, { "ann/Region": "EMEA APAC", "bob/Region": "LATAM" });
    here.rename("ann", "e10442");
    const { state, withheld } = await applied(here);
    expect(state).toEqual({ "ann/Region": kept, "bob/Region": "LATAM" });
    expect(withheld).toEqual(kept ? ["revocation e10442/Region APAC EMEA"] : []);
  });

  test("an unknown email may be that of someone who is granted by name", async () => {
    const grants = [
      { users: { email: "old@example.com" }, values: "EMEA" },
      { users: "ann", values: "APAC" },
    ];
    const live = { "ann/Region": "EMEA APAC" };
    expect((await applied(await moving(live, region(grants)))).state).toEqual(live);
  });

  test("a grant with no values keeps only a mapping that is empty", async () => {
    const here = await moving({ "ann/Region": "empty", "bob/Region": "EMEA" }, { "ann/Region": "empty" });
    here.rename("ann", "e10442");
    expect((await applied(here)).state).toEqual({ "ann/Region": "empty" });
  });

  test("the value may be renamed too", async () => {
    const here = await moving({ "ann/Region": "EMEA" }, { "ann/Region": "EMEA" });
    here.rename("ann", "e10442");
    here.rename("EMEA", "Old World");
    expect((await applied(here)).state).toEqual({ "ann/Region": "EMEA" });
  });

  test("a leaver's rows go, and then it is only a warning", async () => {
    const here = await moving({ "ann/Region": "EMEA" }, { "ann/Region": "EMEA" });
    here.remove("ann");
    expect(await applied(here)).toEqual({ ok: true, state: {}, withheld: [] });
    expect(await here.drift(SKIP)).toMatchObject({ drifted: false, warnings: [{ code: "unknown-user" }] });
  });

  test("under ignore, no user whom no grant names loses anything", async () => {
    const live = { "ann/Region": "all edit", "bob/Region": "EMEA APAC", "sales/Region": "EMEA" };
    const here = await moving(live, region([{ users: "bob", values: "EMEA" }], { ignore: { users: "ann" } }));
    here.rename("ann", "e10442");
    expect(await applied(here)).toMatchObject({
      state: { "ann/Region": "all edit", "bob/Region": "EMEA" },
      withheld: ["revocation e10442/Region all edit"],
    });
  });

  test.each([
    ["EMEA", PAST, ["expiry e10442/Region EMEA"]],
    ["APAC", PAST, []],
    ["EMEA", undefined, []],
  ])("under manage: listed, who holds %s while EMEA ends %s hides %j", async (held, expires, withheld) => {
    const manifest = region([{ users: "ann", values: "EMEA", expires }], { manage: "listed" });
    const here = await moving({ "ann/Region": held }, manifest);
    here.rename("ann", "e10442");
    const drift = await here.drift(SKIP);
    expect([withheldIn(drift), drift.drifted]).toEqual([withheld, withheld.length > 0]);
  });
});

test.each([
  ["sales", /^It may have been renamed: the group "Controlling" has just this access.*Did you mean "sales \(old\)"/],
  ["EMEA", /^The group sales holds "Controlling", which no grant names/],
])("the hint for %s goes by access before spelling", async (name, hint) => {
  const here = await moving({ "sales/Region": "EMEA", "support/Region": "APAC" }, { "sales/Region": "EMEA" });
  here.rename(name, "Controlling");
  here.rename("support", "sales (old)");
  await expect(here.plan()).rejects.toMatchObject({ diagnostics: [{ hint: expect.stringMatching(hint) }] });
});

test("a warning about a holder points at its own name", async () => {
  const here = await moving({}, region([{ users: ["ann", "bob", "cy"], values: "EMEA" }]));
  here.change("bob", (user) => Object.assign(user, { enabled: false }));
  expect((await here.plan()).warnings).toMatchObject([{ code: "disabled-user", excerpt: { marked: '"bob"' } }]);
});
