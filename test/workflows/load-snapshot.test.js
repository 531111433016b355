import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { commitHistory, snapshotIn } from "../../src/files/history-branch.js";
import { startPortal } from "../../src/sandbox/start-portal.js";
import { loadSnapshot } from "../../src/workflows/load/load-snapshot.js";
import { folderWith } from "../support/folder.js";
import { repositoryWith, snapshotOf } from "../support/snapshots.js";

const LIVE = "https://bi.example.com";
const STAGING = "https://bi.example.com:8443/staging";
const FETCHED = "refs/remotes/origin/dimsync-history";

let taken;
beforeAll(async () => {
  const portal = await startPortal({ switches: { valueParent: "shown" } });
  taken = await snapshotOf(portal).finally(() => portal.close());
});

const at = (time, portal = LIVE) => ({ ...taken, portal, time: Date.parse(`2027-${time}Z`) });
const timeOn = async (day, url) => new Date((await loadSnapshot(day, url)).time).toISOString().slice(5, 16);

function workIn(folder) {
  const before = process.cwd();
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
}

test("a date gives the last snapshot up to the end of that day, in whatever order they were committed", async () => {
  const folder = await repositoryWith(
    ["03-01T02:00", "03-03T00:00", "03-02T23:59", "03-02T02:00"].map((time) => at(time)),
  );
  mkdirSync(join(folder, "access"));
  workIn(join(folder, "access"));
  expect(await timeOn("2027-03-01")).toBe("03-01T02:00");
  expect(await timeOn("2027-03-02")).toBe("03-02T23:59");
  expect(await timeOn("2028-01-01")).toBe("03-03T00:00");
  await expect(loadSnapshot("2027-02-28")).rejects.toMatchObject({
    diagnostics: [{ code: "no-snapshot", hint: "Its first is of 2027-03-01." }],
  });
});

test("a fetched branch counts, even beside an older local one, and a branch of a like name does not", async () => {
  const folder = await repositoryWith([at("03-01T02:00")]);
  await repositoryWith([at("03-02T02:00")], FETCHED, folder);
  await repositoryWith([at("03-03T02:00")], "refs/remotes/origin/mine/dimsync-history", folder);
  await repositoryWith([at("03-04T02:00")], "refs/remotes/fork/dimsync-history/mine", folder);
  workIn(folder);
  expect(await timeOn("2027-03-09")).toBe("03-02T02:00");
});

test("a date never picks another portal's snapshot", async () => {
  workIn(await repositoryWith([at("03-01T02:00", STAGING), at("03-02T02:00"), at("03-03T02:00", STAGING)], FETCHED));
  expect(await timeOn("2027-03-09", `${LIVE}/api/`)).toBe("03-02T02:00");
  expect(await timeOn("2027-03-02", STAGING)).toBe("03-01T02:00");
  await expect(loadSnapshot("2027-03-01", LIVE)).rejects.toThrow(`has no snapshot of ${LIVE} up to 2027-03-01`);
  await expect(loadSnapshot("2027-03-09", "https://other.example.com")).rejects.toThrow(
    "has no snapshot of https://other",
  );
  await expect(loadSnapshot("2027-03-09")).rejects.toThrow("has snapshots of several portals");
});

test("a commit keeps the other portals' files, and leaves the working folder alone", async () => {
  const cwd = await repositoryWith([at("03-01T02:00", STAGING)]);
  const git = (...args) => execFileSync("git", args, { cwd, encoding: "utf8" });
  workIn(cwd);
  expect(await snapshotIn("dimsync-history", LIVE)).toBeNull();
  const commit = await commitHistory({ portal: LIVE, snapshot: at("03-02T02:00") }, "dimsync-history");
  expect(git("ls-tree", "--name-only", commit)).toBe("bi.example.com.jsonl\nbi.example.com_8443+staging.jsonl\n");
  expect((await snapshotIn(commit, LIVE)).time).toBe(at("03-02T02:00").time);
  expect(git("status", "--porcelain")).toBe("");
});

test("what is missing is named: the repository, the branch, the day or the file", async () => {
  workIn(folderWith());
  await expect(loadSnapshot("2027-03-01")).rejects.toThrow(/not.* a Git repository/i);
  await expect(loadSnapshot("2027-02-30")).rejects.toThrow("2027-02-30 is not a date");
  await expect(loadSnapshot("old.jsonl")).rejects.toThrow("old.jsonl cannot be read");
  await repositoryWith([], FETCHED, process.cwd());
  await expect(loadSnapshot("2027-03-01")).rejects.toThrow("no snapshots on a branch dimsync-history");
});
