import { join } from "node:path";
import { expect, test } from "vitest";
import { findInAccess } from "../../src/findings/find-in-access.js";
import { findingsByRoute } from "../../src/findings/route-findings.js";
import { loadAccess } from "../../src/workflows/load/load-access.js";
import { withSource } from "../../src/workflows/load/snapshot-source.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { DIMENSIONS, GROUPS, grantsOn, USERS, VALUES, worldWith } from "../support/world.js";

const [PAST, SOONER, LATER] = ["2001-01-01", "2101-01-01", "2102-01-01"];

/** The manifest declares what is live. `extras` adds keys to a grant, and leaves it out with null. Ann is a manager. */
async function findingsIn(live, extras = {}, { rules = [], manage = "all", change } = {}) {
  const portal = await openSandbox({ data: worldWith(live), switches: { valueParent: "shown" } });
  if (change) portal.change(change);
  const dimensions = Object.keys(DIMENSIONS).map((name) => {
    const declared = Object.entries(live).filter(([key]) => extras[key] !== null);
    const grants = declared.flatMap(([key, text]) =>
      grantsOn(name, { [key]: text }).map((grant) => ({ ...grant, ...extras[key] })),
    );
    return { name, manage, grants };
  });
  const folder = folderWith({ "all.yaml": JSON.stringify({ version: 1, dimensions, rules }) });
  const options = { connection: connectionTo(portal), paths: [join(folder, "all.yaml")] };
  return findInAccess(await withSource(options, (source) => loadAccess(source, options))).findings;
}

function redundantIn(findings) {
  return findings
    .flatMap(({ kind, items }) => (kind === "redundant" ? items : []))
    .map(
      ({ what, values, permanent }) => `${values.map(({ name }) => name).join() || what}${permanent ? "" : " for now"}`,
    );
}

const SAME = { "managers/Region": "EMEA", "ann/Region": "EMEA" };
const INHERITED = { "managers/Region": "EMEA", "managers/Country": "inherited", "managers/City": "inherited" };
const PARIS = { ...INHERITED, "ann/City": "Paris Tokyo" };

test.each([
  ["the group's grant is permanent", SAME, {}, ["EMEA"]],
  ["the group's grant has expired", SAME, { "managers/Region": { expires: PAST } }, []],
  ["nothing declares the group's grant", SAME, { "managers/Region": null }, []],
  ["the group's grant ends and the direct one does not", SAME, { "managers/Region": { expires: LATER } }, []],
  [
    "the group's grant ends first",
    SAME,
    { "managers/Region": { expires: SOONER }, "ann/Region": { expires: LATER } },
    [],
  ],
  [
    "the group's grant ends last",
    SAME,
    { "managers/Region": { expires: LATER }, "ann/Region": { expires: SOONER } },
    ["EMEA for now"],
  ],
  ["the user is in another group", { "sales/Region": "all", "ann/Region": "EMEA" }, {}, []],
  ["only the direct grant can edit", { "managers/Region": "all", "ann/Region": "EMEA edit" }, {}, ["EMEA"]],
  ["both can edit", { "managers/Region": "all edit", "ann/Region": "all edit" }, {}, ["all", "edit"]],
  ["the group names every value", { "managers/Region": "EMEA APAC LATAM", "ann/Region": "all" }, {}, []],
  ["the group inherits the value", PARIS, {}, ["Paris"]],
  ["the grant at the top has expired", PARIS, { "managers/Region": { expires: PAST } }, []],
  ["a grant on the way down will expire", PARIS, { "managers/Country": { expires: LATER } }, []],
  ["both inherit from the group's values", { ...INHERITED, "ann/City": "inherited" }, {}, ["inherited"]],
  ["the user inherits from more", { ...INHERITED, "ann/City": "inherited", "ann/Country": "Japan" }, {}, []],
  [
    "the group does not inherit",
    { "managers/Region": "EMEA", "managers/Country": "France", "ann/Country": "inherited" },
    {},
    [],
  ],
  ["there is nothing to inherit yet", { "managers/Country": "inherited", "ann/Country": "inherited" }, {}, []],
])("what is redundant where %s", async (_, live, extras, expected) => {
  expect(redundantIn(await findingsIn(live, extras))).toEqual(expected);
});

test("a group that no manifest manages covers a grant, but not permanently", async () => {
  expect(redundantIn(await findingsIn(SAME, { "managers/Region": null }, { manage: "listed" }))).toEqual([
    "EMEA for now",
  ]);
});

const NO_PARIS = { name: "No Paris", never: { dimension: "City", values: ["Paris"] }, except: { admins: true } };

test("an id names the kind, the holder, the dimension and the rule", async () => {
  const change = ({ users }) =>
    Object.assign(
      users.find(({ id }) => id === USERS.ann),
      { enabled: false },
    );
  const live = { "managers/City": "Paris", "ann/City": "Paris" };
  const findings = await findingsIn(live, { "ann/City": { reason: "Ticket 7" } }, { rules: [NO_PARIS], change });
  expect(findings.map(({ id }) => id)).toEqual([
    "broken-rule:user:21:3:No Paris",
    "disabled:user:21:3",
    "redundant:user:21:3",
    "no-reason:group:11:3",
  ]);
});

test("each piece of a person's access gets the findings that are about it", async () => {
  const live = { ...INHERITED, "managers/Region": "EMEA APAC", "ann/Region": "EMEA LATAM" };
  const about = findingsByRoute(
    await findingsIn(live, { "ann/Region": { reason: "Ticket 7" } }, { rules: [NO_PARIS] }),
  );
  const kinds = (via, name) => {
    const group = via === "group" ? { id: GROUPS.managers } : null;
    const piece = {
      user: USERS.ann,
      via,
      group,
      dimension: DIMENSIONS.Region,
      what: "values",
      value: VALUES.Region[name],
    };
    return about(piece).map(({ kind }) => kind);
  };
  expect(kinds("group", "EMEA")).toEqual(["broken-rule", "no-reason"]);
  expect(kinds("group", "APAC")).toEqual(["no-reason"]);
  expect(kinds("direct", "EMEA")).toEqual(["redundant"]);
  expect(kinds("direct", "LATAM")).toEqual([]);
});
