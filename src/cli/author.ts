import type { WriteOptions } from "../workflows/options.js";

/** Ours first, then those of GitHub Actions, GitLab CI, Azure Pipelines, CircleCI, Bitbucket and Jenkins. */
const COMMIT = [
  "DIMSYNC_COMMIT",
  "GITHUB_SHA",
  "CI_COMMIT_SHA",
  "BUILD_SOURCEVERSION",
  "CIRCLE_SHA1",
  "BITBUCKET_COMMIT",
  "GIT_COMMIT",
];
const ACTOR = ["DIMSYNC_ACTOR", "GITHUB_ACTOR", "GITLAB_USER_LOGIN", "BUILD_REQUESTEDFOR", "CIRCLE_USERNAME"];

/** Who and what is behind a run, for its journal. */
export function author(): Pick<WriteOptions, "commit" | "actor"> {
  const firstSet = (names: string[]): string | undefined => names.map((name) => process.env[name]).find(Boolean);
  return { commit: firstSet(COMMIT), actor: firstSet(ACTOR) };
}
