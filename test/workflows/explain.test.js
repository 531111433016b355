import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explainText } from "../../src/render/people/explain-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { startPortal } from "../../src/sandbox/start-portal.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { randomPortal, VALUES } from "../effective/random-portal.js";
import { allNamed, PAST, reviewPortal, SOON } from "./review-portal.js";

const textOf = (answer) => explainText(answer, PLAIN);
const namesIn = ({ people }) => people.map(({ user }) => user.name);
const computedReads = ({ requests }) => requests.filter(({ path }) => path.includes("all=Y"));

test("the routes add up to what the portal computes, for a person and for a value", async () => {
  const property = fc.asyncProperty(randomPortal, fc.constantFrom(...VALUES), async ({ data, switches }, value) => {
    const portal = await startPortal({ data, switches });
    try {
      const connection = { url: portal.url, token: portal.token };
      for (const { id, username } of data.users.slice(1, 3)) {
        const { dimensions, missing } = await explain({ connection, user: username });
        const routed = dimensions.flatMap(({ all, values, routes }) =>
          all ? values : routes.flatMap((one) => one.values),
        );
        expect(new Set(routed.map((each) => each.id))).toEqual(portal.sees("user", id));
        expect(dimensions.flatMap(({ routes }) => routes.map(({ via }) => via))).not.toContain("unknown");
        expect(missing).toEqual([]);
      }
      const answer = await explain({ connection, dimensions: [`id:${value.dimension}`], value: value.name });
      const seeing = data.users.filter(({ id }) => portal.sees("user", id).has(value.id));
      expect(namesIn(answer)).toEqual(seeing.map(({ username }) => username));
    } finally {
      await portal.close();
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
});

test("a person's answer gives each route and what declares it", async () => {
  const { connection, paths } = await reviewPortal();
  const answer = await explain({ connection, paths, user: "oliver.brown", dimensions: ["Region", "Country"] });
  expect(textOf(answer).replaceAll(paths[0], "region.yaml")).toBe(`oliver.brown (Oliver Brown, Regular user)
Member of Regional Managers
Sees 7 countries, 2 regions

Country
  inherited through Regional Managers: Austria, Brazil, France, Germany, Mexico, Switzerland, United Kingdom
    nothing declares it, and no manifest manages it

Region
  direct: EMEA
    region.yaml:11
  through Regional Managers: EMEA, LATAM
    region.yaml:5
`);
});

test.each([
  ["john.powers", `:8, expires ${SOON}: Covers the desk\n`],
  ["carl.foster", `:9, expired ${PAST}\n`],
  ["tom.baker", "direct: EMEA\n    nothing declares it\n"],
  ["tom.baker", "The account is disabled"],
  ["admin", "as an Admin: all values"],
  ["victoria.stone@example.com", "through the All Access group Executives: all values"],
  ["svc-etl", "No access was found."],
])("the answer for %s holds %j", async (user, words) => {
  const { connection, paths } = await reviewPortal();
  expect(textOf(await explain({ connection, paths, user, dimensions: ["Region"] }))).toContain(words);
});

test("people who hold the same grants cost one question", async () => {
  const data = (await reviewPortal()).portal.snapshot();
  const questions = async () => {
    const { connection, portal } = await reviewPortal({ data });
    return [
      namesIn(await explain({ connection, dimensions: ["Country"], value: "France" })),
      computedReads(portal).length,
    ];
  };
  const [names, count] = await questions();
  expect(names).toEqual(expect.arrayContaining(["lucia.gomez", "noah.dubois", "priya.patel"]));
  for (let id = 900; id < 950; id++) {
    data.users.push({ id, username: `manager${id}` });
    data.members.push({ user: id, group: 60 });
  }
  expect(await questions()).toEqual([expect.objectContaining({ length: names.length + 50 }), count]);
});

test("names cannot steer the terminal", async () => {
  const { connection } = await reviewPortal({ data: allNamed("a\u001b[2J\nb") });
  const text = textOf(await explain({ connection, user: "id:2" }));
  expect(text).toContain("[2J");
  expect(text).not.toContain("\u001b");
  expect(text).not.toContain("\nb");
});

test.each([
  [{}, "usage"],
  [{ user: "admin", value: "EMEA" }, "usage"],
  [{ dimensions: ["Region", "City"] }, "usage"],
  [{ user: "olivr.brown" }, "unknown-user"],
  [{ dimensions: ["City"], value: "Springfield" }, "ambiguous-name"],
  [{ user: "admin", paths: ["no-such-folder"] }, expect.stringMatching(/no-manifests|unreadable-file/)],
])("%j is refused", async (question, code) => {
  const { connection } = await reviewPortal();
  await expect(explain({ connection, ...question })).rejects.toMatchObject({ code });
});

describe("where the portal withholds something", () => {
  test("refused membership is pieced together from dimension/access", async () => {
    const { connection } = await reviewPortal({ switches: { membership: "refused" } });
    const answer = await explain({ connection, dimensions: ["Country"], value: "France" });
    expect(namesIn(answer)).toEqual(expect.arrayContaining(["admin", "grace.chen", "priya.patel"]));
    expect(answer.missing).toEqual([expect.stringContaining("All Access")]);
  });

  test("access that no readable route accounts for is still shown", async () => {
    const { connection } = await reviewPortal({ switches: { membership: "refused" } });
    const answer = await explain({ connection, user: "victoria.stone", dimensions: ["Region"] });
    expect(textOf(answer)).toContain("by a route that could not be read: APAC, EMEA, LATAM, North America");
  });

  test("with every look-up refused, names come from dimension/access", async () => {
    const { connection } = await reviewPortal({ switches: { lookups: "refused" } });
    const answer = await explain({ connection, dimensions: ["id:53"], value: "APAC" });
    expect(namesIn(answer)).toEqual(expect.arrayContaining(["grace.chen", "test.user"]));
    expect(answer.missing.join()).toContain("Admins");
  });

  test.each(["cut", "refused"])("a Power User is told what is closed to her (lists %s)", async (unfilteredLists) => {
    const { connection } = await reviewPortal({ user: "maria.keller", switches: { unfilteredLists } });
    const { missing, dimensions } = await explain({ connection, user: "oliver.brown" });
    expect(dimensions.map(({ dimension }) => dimension.name)).toEqual(["Region"]);
    expect(missing[0]).toContain("cannot read who has access to City, Cost Center, Country");
    await expect(explain({ connection, dimensions: ["City"] })).rejects.toMatchObject({ code: "portal-refused" });
  });

  test.each(["oliver.brown", "priya.patel"])("stored rows do not pass for what %s inherits", async (user) => {
    const data = (await reviewPortal()).portal.snapshot();
    data.mappings.push({ id: 900, kind: "user", holder: 194, dimension: 78, scope: "all", edit: true });
    const { connection } = await reviewPortal({ data, user: "maria.keller" });
    const text = textOf(await explain({ connection, user }));
    expect(text).toContain("inherited through Regional Managers: whatever the parent dimension passes down");
    expect(text).toContain("tells only an Admin");
    const whoSees = textOf(await explain({ connection, dimensions: ["Country"], value: "Japan" }));
    expect(whoSees).toContain("and 4 more may inherit it");
  });
});
