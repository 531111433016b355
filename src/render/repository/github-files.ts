/** The jobs that `init` writes for GitHub. They hold no logic: that is in `dimsync ci`, where an upgrade reaches it. */

import { FORM_FIELDS } from "../../model/request-form.js";

function steps(command: string, moreVariables = ""): string {
  return `    steps:
      # The newest commit of main. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      # With exec, the signal of a cancelled run reaches dimsync.
      - run: exec node_modules/.bin/dimsync ci ${command}
        env:
          DIMSYNC_PORTAL: \${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: \${{ github.token }}
${moreVariables}`;
}

const KEEP_JOURNAL = `      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-\${{ github.job }}-\${{ github.run_attempt }}
          path: journal
          if-no-files-found: ignore
`;

const ONE_AT_A_TIME = `concurrency:
      group: portal
      queue: max # without it, a new run cancels the one that waits. Delete this line on Enterprise Server`;

const PLAN = `name: Plan

# Unlike pull_request, these events run the file as it is on main, so a pull request cannot rewrite these steps.
# That holds only while nothing checks the pull request out: keep it so.
on:
  pull_request_target:
    branches: [main]
    types: [opened, reopened, synchronize, edited, labeled, unlabeled]
  workflow_run:
    workflows: [Reviewed]
    types: [completed]

permissions: {}

# No concurrency group: a cancelled run can block the merge. A run that is out of date leaves the comment alone.
jobs:
  plan:
    if: github.event_name != 'workflow_run' || github.event.workflow_run.pull_requests[0]
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    permissions: { contents: read, issues: read, pull-requests: write, statuses: write }
${steps("plan --no-regrant")}`;

const REVIEWED = `name: Reviewed

# The status of an access request depends on who has approved it. A review runs the pull request's own copy of a
# workflow, which must get no secret. So this one does nothing, and its end starts Plan on main.
on:
  pull_request_review:
    types: [submitted, dismissed]

permissions: {}

jobs:
  reviewed:
    runs-on: ubuntu-latest
    steps:
      - run: echo "Plan runs next."
`;

const APPLY = `name: Apply

on:
  push:
    branches: [main]
  pull_request_target: # a commit message can skip the push event, but not this one
    branches: [main]
    types: [closed]
  workflow_dispatch:
    inputs:
      restore:
        description: Give back declared access that someone has removed in the portal
        type: boolean
        default: false

permissions: {}

jobs:
  apply:
    if: github.event_name != 'pull_request_target' || github.event.pull_request.merged
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: portal
    ${ONE_AT_A_TIME}
    permissions: { contents: write, issues: write, pull-requests: write }
${steps(`apply \${FLAG:+"$FLAG"}`, `          FLAG: \${{ !inputs.restore && '--no-regrant' || '' }}\n`)}${KEEP_JOURNAL}`;

const NIGHTLY = `name: Nightly

on:
  schedule:
    - cron: "17 0 * * *" # a grant with a date expires at 00:00 UTC, and stays live until an apply
  workflow_dispatch:

permissions: {}

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: portal
    ${ONE_AT_A_TIME}
    permissions: { contents: write, issues: write, pull-requests: write, statuses: write }
${steps("nightly --no-regrant")}${KEEP_JOURNAL}`;

const REQUEST = `name: Request

# dimsync reads the form from the event's file. Its text is untrusted, so never put it into a step.
on:
  issues:
    types: [opened, edited]

permissions: {}

jobs:
  request:
    # The answer can show the portal's names, so a public repository gets none.
    if: "github.event.repository.private && contains(github.event.issue.body, '### ${FORM_FIELDS[0].label}')"
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    concurrency: request-\${{ github.event.issue.number }}
    permissions: { contents: write, issues: write, pull-requests: write, statuses: write }
${steps("request --no-regrant")}`;

const FORM = `name: Request access
description: Ask for access to data in the portal. Someone else has to approve it.
title: Access request
# dimsync finds each answer by its label, so keep the labels as they are.
body:
${FORM_FIELDS.map(
  ({ id, label, help }) => `  - type: input
    id: ${id}
    attributes:
      label: ${label}
      description: '${help}'
    validations: { required: true }
`,
).join("")}`;

export const GITHUB_FILES = {
  ".github/workflows/plan.yml": PLAN,
  ".github/workflows/apply.yml": APPLY,
  ".github/workflows/nightly.yml": NIGHTLY,
  ".github/workflows/request.yml": REQUEST,
  ".github/workflows/reviewed.yml": REVIEWED,
  ".github/ISSUE_TEMPLATE/request-access.yml": FORM,
};
