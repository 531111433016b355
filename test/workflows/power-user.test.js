// A Power User is shown less than there is, with no error: other dimensions' rows, and values that they cannot see.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { importManifests } from "../../src/index.js";
import { portalWith } from "../portal/servers.js";
import { manifestOf } from "../support/folder.js";
import { connectionTo } from "../support/portal.js";
import { outcomesOf, scene } from "../support/scene.js";
import { worldWith } from "../support/world.js";

const asAnn = (portal, more) => connectionTo(portal, { token: portal.tokenFor("ann"), ...more });
const region = (...grants) => manifestOf({ name: "Region", grants });
const ANN = { users: [{ id: 21 }], values: ["EMEA"], edit: true };

describe("who loses edit access during the run", () => {
  test("does not take the rows that they no longer see for deleted", async () => {
    const live = { "managers/Region": "all edit", "bob/Region": "all edit" };
    const { portal, apply, state } = await scene(live, region());
    const result = await apply({ connection: asAnn(portal), concurrency: 1 });
    expect(state()).toEqual({ "bob/Region": "all edit" });
    expect(outcomesOf(result).failed).toEqual(["bob/Region remove the mapping"]);
  });

  test("is not told by an empty read-back that the portal matches", async () => {
    const faults = [{ kind: "ignore", method: "DELETE", path: "group_dimension" }];
    const { portal, apply } = await scene({ "sales/Region": "all", "ann/Region": "all edit" }, region(), { faults });
    const result = await apply({ connection: asAnn(portal), concurrency: 1 });
    expect(result).toMatchObject({ ok: false, mismatches: null, stopped: { code: "portal-refused" } });
  });
});

test("a value that they cannot see, and that someone holds, is not missing", async () => {
  const live = { "ann/Region": "EMEA edit", "sales/Region": "APAC" };
  const { portal, plan } = await scene(live, region(ANN, { groups: "sales", values: "APAC" }));
  expect(await plan({ connection: asAnn(portal), skipMissing: true })).toMatchObject({ calls: [], warnings: [] });
});

test("a value must be spelt exactly, since its exact match may be hidden", async () => {
  const data = worldWith({ "ann/Region": "EMEA edit" });
  data.values.push({ id: 104, dimension: 1, name: "Emea" });
  const { portal, plan } = await scene({}, region(ANN, { groups: "sales", values: "Emea" }), { data });
  expect((await plan()).calls).toMatchObject([{ body: { dimension_value: 104 } }]);
  await expect(plan({ connection: asAnn(portal) })).rejects.toMatchObject({ code: "ambiguous-name" });
});

test("a list that lacks a grant which dimension/access shows is an error, not a clean drift check", async () => {
  const { portal, drift } = await scene({ "ann/Region": "EMEA edit", "support/Region": "all" }, region(ANN));
  const url = await portalWith(portal, { "/api/group_dimension": [], "/api/group_dimension?dimension=1": [] });
  await expect(drift({ connection: asAnn(portal, { url }) })).rejects.toMatchObject({ code: "bad-reply" });
});

test.each(["cut", "refused"])(
  "import writes the dimensions that they can read, with whole lists %s",
  async (unfilteredLists) => {
    const live = { "ann/Region": "EMEA edit", "bob/City": "all" };
    const { portal, folder } = await scene(live, {}, { switches: { unfilteredLists } });
    const { files, refusedLists } = await importManifests({ connection: asAnn(portal), out: join(folder, "out") });
    expect(files.map(({ dimension }) => dimension.name)).toEqual(["Region"]);
    expect(refusedLists).toHaveLength(1);
  },
);
