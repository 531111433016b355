import { describe, expect, test, vi } from "vitest";
import { historyFile } from "../../src/files/history-branch.js";
import { proxyTo } from "../portal/servers.js";
import { dimsync } from "../support/command.js";
import { variablesFor, writesTo } from "../support/portal.js";
import {
  contractorsGet,
  contractorsSee,
  EMPTY_REGION,
  fails,
  HOSTS,
  holdersOfRegion,
  LABEL,
  openCompany,
  passes,
  tamper,
} from "./support/company.js";
import { git } from "./support/repository.js";

const rename = (portal, id, name) =>
  portal.change(({ groups }) =>
    Object.assign(
      groups.find((g) => g.id === id),
      { name },
    ),
  );
const withoutRemote = (folder) => git(folder, "remote", "set-url", "origin", `${folder}/nowhere`);

describe.each(HOSTS)("on %s", (name, onHost) => {
  test("a grant made by hand is reported before it is revoked, and the issue then closes", async () => {
    const { portal, repository, records, apply, nightly } = await openCompany(onHost);
    const forged = { ...records.issue("Drift", "<!-- dimsync drift -->", "someone") };
    await passes(apply());
    await passes(nightly());
    expect(records.issues).toEqual([forged]);

    tamper(portal);
    const seenWhenReported = [];
    records.intercept = (call) =>
      void (/^POST .*issues$/.test(call) && seenWhenReported.push(...contractorsSee(portal)));
    await passes(nightly());
    expect(seenWhenReported).toHaveLength(5);
    expect(contractorsSee(portal)).toEqual([]);
    expect(records.issues[1].body).toMatch(/has since applied.*--group Contractors.*Who gained access.*carl\.foster/s);

    await passes(nightly());
    expect(records.issues).toMatchObject([forged, { open: false }]);
    expect(records.commentsOn(2).map(({ body }) => body)).toEqual([
      expect.stringMatching(/git show .*Cost Center \| group Contractors \| has all.*adopt --snapshot/s),
      expect.stringContaining("found no drift"),
    ]);
    expect(git(repository.folder, "rev-list", "--count", "dimsync-history", "--", historyFile(portal.url))).toBe("3");
  });

  test("one pull request holds tidy's changes, until there are none", async () => {
    const { portal, repository, records, nightly } = await openCompany(onHost);
    const unrelated = { ...records.open("unrelated", {}, { body: "Someone else's" }) };
    rename(portal, 61, "DACH Team");
    await passes(nightly());
    const [, request] = records.requests;
    const first = records.headOf(request);
    expect(request.body).toMatch(/access\/city\.yaml.*dimsync\.lock.*The lock records/s);
    expect(request).toMatchObject({ branch: "dimsync-tidy", body: expect.stringContaining("DACH Team") });
    expect(git(repository.folder, "show", "dimsync-tidy:access/city.yaml")).toContain("DACH Team");
    // GitHub starts no job for it, so the nightly job plans it.
    expect(records.checks).toMatchObject(name === "GitHub" ? [{ commit: first, state: "passed" }] : []);

    rename(portal, 62, "Treasury");
    await passes(nightly());
    expect(git(repository.folder, "rev-list", "--count", "main..dimsync-tidy")).toBe("1");
    expect(records.requests).toMatchObject([unrelated, { body: expect.stringContaining("Treasury") }]);

    rename(portal, 61, "DACH Sales");
    rename(portal, 62, "Finance");
    await passes(nightly());
    expect(records.requests).toEqual([unrelated, expect.objectContaining({ closed: true })]);
  });
});

test("tidy's branch is not pushed again for the same change, nor over someone's commit", async () => {
  const { portal, repository, records, nightly } = await openCompany();
  rename(portal, 61, "DACH Team");
  await passes(nightly());
  const tree = "dimsync-tidy^{tree}";
  const asDimsync = ["-c", "user.name=dimsync", "-c", "user.email=dimsync@localhost"];
  const older = git(repository.folder, ...asDimsync, "commit-tree", "-p", "main", "-m", "Last night", tree);
  git(repository.folder, "branch", "--force", "dimsync-tidy", older);
  await passes(nightly());
  expect(repository.tip("dimsync-tidy")).toBe(older);

  const theirs = repository.commit("dimsync-tidy", contractorsGet("100"));
  expect((await passes(nightly())).log).toContain("Someone has added to");
  expect(records.headOf(records.requests[0])).toBe(theirs);

  records.requests[0].closed = true;
  await passes(nightly());
  expect(repository.tip("dimsync-tidy")).toBe(theirs);
  expect(records.issues[0].body).toContain("someone has added to the branch dimsync-tidy");

  repository.merge("dimsync-tidy");
  rename(portal, 62, "Treasury");
  await passes(nightly());
  expect(records.openFrom("dimsync-tidy")).toMatchObject([{ body: expect.stringContaining("Treasury") }]);
});

test("the issue's command brings back a revoked grant, and holds no name that a shell would act on", async () => {
  const { portal, repository, records, apply, nightly } = await openCompany();
  tamper(portal);
  portal.change(({ groups, mappings }) => {
    groups.push({ id: 99, name: "R&D $(date) `x`" });
    mappings.push({ kind: "group", holder: 99, dimension: 210, scope: "all", edit: false });
    mappings.push({ kind: "user", holder: 98765, dimension: 210, scope: "all", edit: false });
  });
  await passes(nightly());
  const listed = records.issues[0].body.matchAll(/^- `node_modules\/\.bin\/dimsync (adopt .*)`$/gm);
  const commands = Array.from(listed, ([, words]) => words);
  expect(commands.map((words) => words.replace(/ \d{4}-\d\d-\d\d /, " DAY "))).toEqual([
    'adopt --snapshot DAY --dimension "Cost Center" --group Contractors',
    'adopt --snapshot DAY --dimension "Cost Center" --group id:99',
  ]);

  const [, object] = /`git show (\S+) > /.exec(records.issues[0].body);
  expect(git(repository.folder, "show", object)).toContain("R&D");

  const args = commands[0].match(/"[^"]+"|\S+/g).map((word) => word.replaceAll('"', ""));
  const { DIMSYNC_URL } = variablesFor(portal);
  const adopted = await dimsync([...args, "--reason", "Audit"], { cwd: repository.folder, env: { DIMSYNC_URL } });
  expect(adopted.code, adopted.stderr).toBe(0);
  repository.commit("main", {});
  await passes(apply());
  expect(contractorsSee(portal)).toHaveLength(5);
});

test("followed as printed, the issue's steps keep a grant that was merged after that night", async () => {
  const { portal, repository, records, apply, nightly } = await openCompany();
  const { folder } = repository;
  portal.change(({ mappings }) => {
    mappings.push({ kind: "group", holder: 64, dimension: 210, scope: "specific", edit: true });
  });
  await passes(nightly());
  repository.commit("main", contractorsGet("100"));
  const [{ body }] = records.comments;
  const args = /dimsync (adopt .*)`/.exec(body)[1].match(/"[^"]+"|\S+/g);
  const adopt = (...more) => {
    const words = args.map((word) => word.replaceAll('"', ""));
    return dimsync([...words, ...more], { cwd: folder, env: { DIMSYNC_URL: variablesFor(portal).DIMSYNC_URL } });
  };
  expect((await adopt("--dry-run")).stderr).toContain("warning newer-grants: This takes access from 1 holder");

  git(folder, .../^git (switch .*)$/m.exec(body)[1].split(" "));
  expect(await adopt("--reason", "Audit")).toMatchObject({ code: 0, stderr: "" });
  repository.commit("keep-access", {});
  repository.merge("keep-access");
  await passes(apply());
  expect(contractorsSee(portal)).toEqual(["100"]);
  expect(portal.snapshot().mappings).toContainEqual(
    expect.objectContaining({ holder: 64, dimension: 210, edit: true }),
  );
});

test("the issue stays open while the manifests have an unknown name, which stops no merge", async () => {
  const { repository, records, apply, nightly } = await openCompany();
  const manifest = "version: 1\ndimensions: [{ name: Cost Center, grants: [{ users: [ex.employee], scope: all }] }]\n";
  repository.commit("main", { "access/extra.yaml": manifest });
  expect((await passes(apply())).log).toContain("If they have left");
  await passes(nightly());
  await passes(nightly());
  expect(records.issues).toMatchObject([{ open: true, title: "The manifests have names that the portal does not" }]);
  expect(records.issues[0].body).toMatch(/left out what depends.*extra\.yaml:2.* unknown-user/s);

  const rule =
    "{ name: No EMEA, people: { groups: [Contractors] }, except: { users: [ex.employee] }, never: { dimension: Region, values: [EMEA] } }";
  repository.commit("main", { "access/extra.yaml": `version: 1\nrules: [${rule}]\n` });
  await passes(apply());
  await passes(nightly());
  expect(records.issues).toMatchObject([{ open: false }]);
});

describe("an expired grant ends", () => {
  async function withExpiredGrant() {
    const company = await openCompany();
    company.repository.commit("main", contractorsGet("100"));
    await passes(company.apply());
    company.repository.commit("main", contractorsGet("100", "expires: 2020-01-01"));
    return company;
  }

  test("while the guard refuses the apply, whatever the label says, and the issue tells of the guard", async () => {
    const { portal, records, nightly } = await withExpiredGrant();
    records.merge(records.open("revoke", EMPTY_REGION, { labels: [LABEL] }));
    const { outcome, artifacts, log } = await nightly();
    expect(outcome, log).toBe("refused");
    expect(contractorsSee(portal)).toEqual([]);
    expect(holdersOfRegion(portal)).toBe(8);
    expect(Object.keys(artifacts)).toEqual(["journal.jsonl", "plan.json"]);
    expect(records.issues).toMatchObject([{ title: "The nightly job failed" }]);
    expect(records.issues[0].body).toMatch(/### The apply left out .*\n\n {4}.*mass-revocation/);
    for (const text of [log, records.issues[0].body]) expect(text).toContain(`put the label ${LABEL}`);
    expect(records.comments.filter(({ body }) => body.includes("adopt"))).toEqual([]);
    expect(records.openFrom("dimsync-tidy")).toHaveLength(1);
  });

  test("while another manifest names a group that does not exist", async () => {
    const { portal, repository, records, nightly } = await withExpiredGrant();
    repository.commit("main", { "access/city.yaml": (text) => text.replace("DACH Sales", "No Such Group") });
    await fails(nightly(), "unknown-group");
    expect(contractorsSee(portal)).toEqual([]);
    expect(records.issues[0].body).toMatch(/left out what depends.*No Such Group/s);
    expect(repository.has("dimsync-history")).toBe(true);
  });
});

test("the apply waits only where neither a snapshot nor the issue records what it would undo", async () => {
  const { portal, records, nightly } = await openCompany();
  tamper(portal);
  await expect(nightly({ prepare: withoutRemote, token: "expired" })).rejects.toThrow("401");
  expect(writesTo(portal)).toEqual([]);

  await fails(nightly({ prepare: withoutRemote }), "git-failed");
  expect(contractorsSee(portal)).toEqual([]);
  expect(records.issues[0].body).toMatch(/The snapshot failed.*No snapshot was saved/s);

  tamper(portal);
  await expect(nightly({ token: "expired" })).rejects.toThrow("401");
  expect(contractorsSee(portal)).toEqual([]);
});

test.each([
  ["refuses it", "HTTP/1.1 407 No\r\n\r\n", 1],
  ["hangs up", "", 2],
])("no later step sends the password again to a proxy that %s", async (_, answer, times) => {
  const { portal, records, nightly } = await openCompany();
  const { address, tunnels } = await proxyTo(new URL(portal.url).port, { answer: () => answer });
  for (const name of ["no_proxy", "NO_PROXY"]) vi.stubEnv(name, "127.0.0.1");
  vi.stubEnv("http_proxy", `http://me:hunter2@${address}`);
  await fails(nightly({ settings: { url: "http://portal.invalid", allowHttp: true } }), "proxy-refused");
  expect(tunnels).toHaveLength(times);
  expect(records.issues[0].body).toMatch(/The snapshot failed/);
  expect(records.issues[0].body).not.toContain("hunter2");
});
