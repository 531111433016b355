import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { isAlias, parseAllDocuments, visit } from "yaml";
import { decode } from "../../src/manifest/decode.js";
import { Problems } from "../../src/model/problems.js";
import { dice, saved, styled } from "../edit/random-style.js";
import { GROUPS, notation, USERS, VALUES } from "../support/world.js";
import { editing } from "./editing.js";

const SEEDS = Array.from({ length: 10 * Number(process.env.TIMES ?? 1) }, (_, at) => at);
const HOLDERS = [...Object.keys(GROUPS), ...Object.keys(USERS)];
const DIMENSIONS = ["Region", "Country"];
const [PAST, FUTURE] = ["2020-01-01", "2099-01-01"];
const holdersOf = ({ groups = [], users = [] }) => [...groups, ...users];

function randomGrant(dimension, inheriting, { pick, some, roll }) {
  const inherits = inheriting.length > 0 && roll(4) === 0;
  const pool = HOLDERS.filter((holder) => inheriting.includes(holder) === inherits);
  const holders = [...new Set([pick(pool), ...some(pool, 4)])];
  const names = Object.keys(VALUES[dimension]);
  const [groups, users] = [GROUPS, USERS].map((kind) => holders.filter((holder) => holder in kind));
  const given = [
    { scope: "all" },
    { values: some(names) },
    { values: names.slice(1) },
    { values: [pick(names)] },
    { values: [{ match: "*" }], except: [pick(names)] },
  ];
  return {
    ...(groups.length > 0 && { groups }),
    ...(users.length > 0 && { users }),
    ...(inherits ? { scope: "inherited" } : pick(given)),
    ...pick([{}, {}, {}, { edit: true }]),
    ...pick([{}, {}, {}, { expires: PAST }, { expires: FUTURE }, { reason: "Some cause" }]),
  };
}

/** What some grants give, where these are the names of the values. */
function sumOf(grants, names) {
  const gives = ({ values = [], except = [] }, name) =>
    !except.includes(name) && values.some((value) => value.match || value === name);
  const scope =
    ["all", "inherited"].find((each) => grants.some((grant) => grant.scope === each)) ??
    (grants.length > 0 ? "specific" : "none");
  const values = scope === "specific" ? names.filter((name) => grants.some((grant) => gives(grant, name))) : [];
  return { scope, values, edit: grants.some(({ edit }) => edit) };
}

/** Manifests in any style, and a portal on which most holders have what they are granted. */
async function randomScene(random) {
  const { pick, some, roll } = random;
  const live = {};
  const dimensions = DIMENSIONS.map((name) => {
    const inheriting = name === "Region" ? [] : some(HOLDERS.slice(1), 3);
    const grants = Array.from({ length: roll(6) }, () => randomGrant(name, inheriting, random));
    const names = Object.keys(VALUES[name]);
    for (const holder of HOLDERS) {
      const own = grants.filter(
        (grant) => holdersOf(grant).includes(holder) && (grant.expires !== PAST || roll(2) === 0),
      );
      const other = {
        scope: pick(["none", "all", "specific", "specific", name === "Region" ? "none" : "inherited"]),
        values: some(names),
        edit: roll(4) === 0,
      };
      const { scope, values, edit } = roll(4) === 0 ? other : sumOf(own, names);
      if (scope !== "none") live[`${holder}/${name}`] = notation(scope, scope === "specific" ? values : [], edit);
    }
    return { name, ...(roll(4) === 0 && { manage: "listed" }), grants };
  });
  const documents = roll(3) === 0 ? dimensions.map((one) => [one]) : [dimensions];
  const here = await editing(live, "");
  const file = join(here.access, "all.yaml");
  writeFileSync(
    file,
    saved(
      styled(
        documents.map((listed) => ({ version: 1, dimensions: listed })),
        random,
      ),
      random,
    ),
  );
  return { ...here, dimensions, bytes: () => readFileSync(file) };
}

const textOf = (bytes) => decode("", bytes, new Problems()).text;

/** The file's encoding and line ends, the lines above its dimensions, and each grant that `stays` says is not concerned. */
function expectUntouched(before, after, { dimensions }, stays) {
  const [old, now] = [textOf(before), textOf(after)];
  const marks = (bytes) => [
    [0, 0xef, 0xfe, 0xff].indexOf(bytes[0]),
    bytes.includes(0),
    ...(now.includes("\n") ? [bytes.includes(10), bytes.includes(13)] : []),
  ];
  expect(marks(after)).toEqual(marks(before));
  const nodes = parseAllDocuments(old).flatMap((document) => document.get("dimensions").items);
  let from = 0;
  for (const [at, { name, grants }] of dimensions.entries()) {
    for (const [index, node] of (nodes[at].get("grants").items ?? []).entries()) {
      let shared = false;
      visit(node, (_, part) => {
        if (part?.anchor || isAlias(part)) shared = true;
      });
      if (shared || !stays(grants[index], name)) continue;
      from = now.indexOf(old.slice(node.range[0], node.range[1]).replace(/(?:\s*\n *#.*)*\s*$/, ""), from);
      expect(from, `${old}\n${now}`).toBeGreaterThanOrEqual(0);
    }
  }
}

test.each(SEEDS)(
  "after adopt there is no drift but what has expired, and a second run changes nothing (%i)",
  async (seed) => {
    const random = dice(seed);
    const here = await randomScene(random);
    const terms = random.pick([{}, {}, { reason: "Kept" }, { expires: FUTURE }]);
    const [before, { changes }] = [here.bytes(), await here.plan()];
    const { left } = await here.adopt(terms);

    const refused = ({ holder, dimension }) =>
      left.some(
        ({ kind, message }) => kind === "cannot-adopt" && message.includes(` ${holder.name} on ${dimension.name} `),
      );
    const all = (await here.drift()).findings;
    const findings = all.filter((finding) => !refused(finding));
    for (const { declared, live } of all.filter(refused)) expect([declared.scope, live.scope]).toContain("inherited");
    const lapsed = ({ holder, dimension }) =>
      here.dimensions
        .find(({ name }) => name === dimension.name)
        .grants.some((grant) => grant.expires === PAST && holdersOf(grant).includes(holder.name));
    expect(
      findings.filter((finding) => terms.expires || !lapsed(finding) || finding.kind === "missing"),
      textOf(before),
    ).toEqual([]);
    expect(left.length > 0).toBe(all.length > 0);
    expect((await here.adopt(terms)).files).toEqual([]);
    const drifted = new Set(changes.map(({ holder, dimension }) => `${holder.name}/${dimension.name}`));
    expectUntouched(before, here.bytes(), here, (grant, name) =>
      holdersOf(grant).every((holder) => !drifted.has(`${holder}/${name}`)),
    );
  },
);

/** With no edit to the manifests, since the one who is adopted has no access. */
function writeLock(here) {
  here.portal.change(({ users }) => users.push({ id: 29, username: "eve" }));
  return here.adopt({ users: ["eve"] });
}

/** Renames, swaps, leavers, and newcomers under old names. Returns the names that it touched. */
function changePortal(here, { pick, some, roll }) {
  const touched = [];
  for (const names of some([GROUPS, USERS, USERS, VALUES.Region, VALUES.Country].map(Object.keys))) {
    const [one, other] = [pick(names), pick(names)];
    if (touched.includes(one) || touched.includes(other)) continue;
    touched.push(one, other);
    if (roll(3) === 0) here.remove(one);
    here.rename(
      pick([
        { [one]: `${one} 2` },
        { [one]: `${one} 2` },
        { [one]: other, [other]: one },
        { [one]: `${one} 2`, [other]: one },
      ]),
    );
  }
  if (roll(5) === 0) here.rename({ Region: "Area" });
  return touched;
}

/** What a plan gives and takes, leaving out what the portal no longer has. */
function effectsOf({ changes }, data) {
  const today = (list, one) => data[list].find(({ id }) => id === one.id);
  const exists = (list) => (one) => today(list, one);
  const parts = (access) =>
    access ? [...(access.scope === "specific" ? [] : [access.scope]), ...(access.edit ? ["edit"] : [])] : [];
  const effects = { gives: [], takes: [] };
  for (const { holder, dimension, before, after, added, removed } of changes.filter(({ holder }) =>
    exists(`${holder.kind}s`)(holder),
  )) {
    const only = (one, other, values) => [
      ...parts(one).filter((part) => !parts(other).includes(part)),
      ...values.filter(exists("values")).map((value) => today("values", value).name),
    ];
    const { name, username = name } = today(`${holder.kind}s`, holder);
    for (const part of only(after, before, added))
      effects.gives.push({ holder: username, dimension: dimension.id, part });
    for (const part of only(before, after, removed))
      effects.takes.push({ holder: username, dimension: dimension.id, part });
  }
  return effects;
}

test.each(SEEDS)(
  "after tidy the plan gives and takes what it did, and a second run changes nothing (%i)",
  async (seed) => {
    const random = dice(seed + 1e6);
    const here = await randomScene(random);
    const before = here.bytes();
    await writeLock(here);
    const first = await here.plan();
    const touched = changePortal(here, random);
    const plan = await here.plan();
    const { edits } = await here.tidy();

    const [meant, was, now] = [first, plan, await here.plan()].map((each) => effectsOf(each, here.portal.snapshot()));
    expect(now, textOf(before)).toEqual({ gives: was.gives, takes: expect.arrayContaining(was.takes) });
    // A revocation that a name in doubt held back may go ahead, if it was due before the names changed and tidy tells.
    for (const take of now.takes.filter((one) => !was.takes.some((other) => isDeepStrictEqual(one, other)))) {
      expect(meant.takes, textOf(before)).toContainEqual(take);
      expect(edits).toContainEqual(
        expect.objectContaining({ kind: "released", message: expect.stringContaining(` ${take.holder} on `) }),
      );
    }
    expect((await here.tidy()).files).toEqual([]);
    expectUntouched(
      before,
      here.bytes(),
      here,
      (grant) => grant.expires !== PAST && !touched.some((name) => JSON.stringify(grant).includes(`"${name}"`)),
    );
  },
);

test.each(SEEDS)("no lock, however edited, has tidy give what the present names do not (%i)", async (seed) => {
  const random = dice(seed + 2e6);
  const here = await randomScene(random);
  await writeLock(here);
  changePortal(here, random);
  const data = here.portal.snapshot();
  const other = (line, subject) => {
    const ids = [...data[`${subject}s`].map(({ id }) => id), 999];
    return random.roll(3) > 0 ? line : line.replace(/\d+$/, random.pick(ids));
  };
  writeFileSync(
    join(here.access, "dimsync.lock"),
    here.text("dimsync.lock").replace(/^(group|user|value|dimension) .* = \d+$/gm, other),
  );
  // A lock that makes two names one can stop a run, which then gives nothing.
  const stopped = (error) =>
    /^(?:\w+-conflict|no-parent|unknown-\w+)$/.test(error.code) ? { changes: [] } : Promise.reject(error);
  await here.tidy().catch(stopped);

  const plan = await here.plan({ skipMissing: true }).catch(stopped);
  for (const { holder, dimension, part } of effectsOf(plan, data).gives) {
    const { name } = data.dimensions.find(({ id }) => id === dimension);
    const grants = here.dimensions.find((each) => each.name === name)?.grants ?? [];
    const names = data.values.filter((value) => value.dimension === dimension).map((value) => value.name);
    const own = grants.filter((grant) => grant.expires !== PAST && holdersOf(grant).includes(holder));
    const { scope, values, edit } = sumOf(own, names);
    expect(
      [scope, ...(scope === "all" ? [...names, "inherited"] : values), edit && "edit"],
      `${holder} on ${name}`,
    ).toContain(part);
  }
});
