import { type CiHost, INSTALLED, USUAL_DEPLOYMENT } from "../../model/ci.js";
import { PLAIN, page, type Screen, wrapped } from "../terminal/screen.js";

/** What to do, then any lines to type or paste. */
type Step = [words: string, ...lines: string[]];

const { check, label } = USUAL_DEPLOYMENT;

const FIRST: Step[] = [
  [
    "Set DIMSYNC_URL and the credentials. Then lock the package, and check that the account can read all that dimsync needs.",
    "npm install --ignore-scripts",
    `${INSTALLED} doctor`,
  ],
  [
    "If a user map sets the access to a dimension, the portal overwrites whatever dimsync writes there. doctor names those dimensions. Take the user map off in the portal, or leave the dimension out of the manifests.",
  ],
  [
    "Import today's access. From then on, what is granted by hand on those dimensions is revoked by the next apply.",
    `${INSTALLED} import`,
  ],
  [
    "Put your own teams in CODEOWNERS, and commit.",
    "git init --initial-branch main",
    "git add --all",
    `git commit --message "Import the portal's access"`,
  ],
];

const PRIVATE =
  "Everyone who can read it can read the staff list in the branch dimsync-history. Its runners must be able to reach the portal.";

const STEPS: Record<CiHost, Step[]> = {
  github: [
    [`Create an empty, private repository. ${PRIVATE}`],
    [
      'Under Settings > Environments, add "portal", and limit its deployment branches to main. Without that limit, everyone who can push a branch can read the token.',
    ],
    [
      "Give that environment the secret DIMSYNC_PORTAL. Its first line is the portal's address. Then comes a line with the token, or else three with the application's id, key and user.",
    ],
    [
      "Under Settings > Actions > General, allow GitHub Actions to create and approve pull requests, which is safe only where a code owner must review. If the box is greyed out, an owner has to allow it in the organization's settings first.",
    ],
    [
      "On Enterprise Server only: put your own runner in runs-on, use v3 of upload-artifact, and delete the queue lines. Before version 3.20, the environment's limit is matched against a pull request's own branch, so it stops the jobs that pull_request_target starts. Do not widen the limit. Move that trigger from plan.yml to reviewed.yml, and delete it from apply.yml.",
    ],
    [`Create the label ${label}, and push main. That runs the first apply. Then run Nightly once by hand.`],
    [`Open any pull request, and wait for its plan. GitHub offers the status "${check}" only after a run has set it.`],
    [
      `Protect main. Require a pull request, a review from code owners, the status check "${check}" and an up-to-date branch. Dismiss approvals on a new push, and require approval of the most recent push, or an approver could add to the nightly job's pull request and approve it alone.`,
    ],
    ["Protect dimsync-history with a ruleset that blocks force pushes and deletion."],
  ],
  gitlab: [
    [`Create an empty, private project on GitLab 17.11 or later. ${PRIVATE}`],
    [
      "Add the CI/CD variables DIMSYNC_URL, GITLAB_TOKEN and DIMSYNC_TOKEN, or in place of the last DIMSYNC_APP_ID, DIMSYNC_APP_KEY and DIMSYNC_USER. Protect them all, or everyone who can push a branch can read them, and mask the secrets. GITLAB_TOKEN is an access token with the api scope and the Maintainer role, for an account that does nothing else.",
    ],
    ["Set the minimum role to use pipeline variables to Maintainer."],
    [`Create the label ${label}, and push main. That runs the first apply.`],
    [
      'Protect main: nobody pushes, and Maintainers merge. Turn on "Pipelines must succeed", and leave "Skipped pipelines are considered successful" off. If your tier allows it, require approval from code owners, and prevent approvals by those who add commits.',
    ],
    [
      "The request form is a new pipeline on main, which GitLab offers only to those who may merge. Let others merge only if your tier can require approval from code owners, and never make them Maintainers.",
    ],
    [
      "Protect dimsync-history: only Maintainers push, and nobody force-pushes. Protect no branch or tag that others can push to.",
    ],
    [
      "Create a pipeline trigger token, and add a webhook for merge request events alone, to:",
      "https://HOST/api/v4/projects/ID/ref/main/trigger/pipeline?token=TOKEN",
    ],
    [
      "A GitLab of your own blocks webhooks to itself and to private addresses. Have an administrator add HOST to the allowed addresses under Admin > Settings > Network > Outbound requests.",
    ],
    [
      'Add a pipeline schedule on main, at "17 0 * * *" in UTC, and run it once. A schedule and a trigger token stop when their owner leaves, so create both from an account that stays.',
    ],
  ],
};

/** What `init` wrote, and the steps that are left to a person. */
export function setupText(host: CiHost, written: readonly string[], screen: Screen): string {
  const width = Math.min(screen.width, 100);
  const steps = [...FIRST, ...STEPS[host]].map(([words, ...lines], index) => [
    ...wrapped(words, { ...PLAIN, width }, 4).map((line, at) => (at === 0 ? `${index + 1}.`.padEnd(4) : "    ") + line),
    ...lines.map((line) => `      ${screen.paint("bold", line)}`),
  ]);
  const files = written.length > 0 ? written.map((file) => `Wrote ${file}`) : ["Every file is there already."];
  return page([files, ["What is left to do:"], ...steps]);
}
