/** The jobs that `init` writes. They hold no logic: that is in `dimsync ci`, where an upgrade reaches it. */

const GITHUB_PLAN = `name: Plan

# Unlike pull_request, this event runs the file as it is on main, so a pull request cannot rewrite these steps.
# That holds only while nothing checks the pull request out: keep it so.
on:
  pull_request_target:
    branches: [main]
    types: [opened, reopened, synchronize, edited, labeled, unlabeled]

permissions: {}

# No concurrency group: a cancelled run can block the merge. A run that is out of date leaves the comment alone.
jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    permissions: { contents: read, pull-requests: write, statuses: write }
    steps:
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      - run: node_modules/.bin/dimsync ci plan
        env:
          DIMSYNC_PORTAL: \${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: \${{ github.token }}
`;

function githubSteps(job: string): string {
  return `    steps:
      # The newest commit. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      - run: exec node_modules/.bin/dimsync ci ${job} # with exec, the signal of a cancelled run reaches dimsync
        env:
          DIMSYNC_PORTAL: \${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: \${{ github.token }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-\${{ github.run_attempt }}
          path: journal
          if-no-files-found: ignore
`;
}

const GITHUB_APPLY = `name: Apply

on:
  push:
    branches: [main]
  pull_request_target: # a commit message can skip the push event, but not this one
    branches: [main]
    types: [closed]
  workflow_dispatch:

permissions: {}

jobs:
  apply:
    if: github.event_name != 'pull_request_target' || github.event.pull_request.merged
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: portal
    concurrency: portal
    permissions: { contents: read, issues: write, pull-requests: write }
${githubSteps("apply")}`;

const GITHUB_NIGHTLY = `name: Nightly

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
    concurrency: portal
    permissions: { contents: write, issues: write, pull-requests: write, statuses: write }
${githubSteps("nightly")}`;

const GITLAB = `# A merge request's own pipeline runs its own copy of this file, so it gets no secret and only validates.
# The plan runs on the default branch, in a pipeline that a webhook on merge request events starts.
workflow:
  auto_cancel: { on_new_commit: none }
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

default:
  image: node:22

variables:
  GIT_STRATEGY: clone # so that nothing is left from another branch's job

validate:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - npm ci --ignore-scripts
    - node_modules/.bin/dimsync validate

.on-newest-commit:
  before_script:
    # With the pipeline's own commit, a queued or retried job would bring back revoked access.
    - git fetch --quiet origin "refs/heads/$CI_DEFAULT_BRANCH"
    - git checkout --quiet --detach FETCH_HEAD
    - npm ci --ignore-scripts

.writes:
  extends: .on-newest-commit
  resource_group: portal
  timeout: 60m
  variables:
    RUNNER_SCRIPT_TIMEOUT: 50m # shorter than the job's, or a job that times out would keep no journal
  artifacts: { when: always, access: developer, expire_in: 1 year, paths: [journal] }

plan:
  extends: .on-newest-commit
  rules:
    - if: $CI_PIPELINE_SOURCE == "trigger"
  script: node_modules/.bin/dimsync ci plan

apply:
  extends: .writes
  rules:
    # A commit message can skip the push's pipeline, but not the webhook's. Of its events, only a merge is applied.
    - if: $CI_PIPELINE_SOURCE == "push" || $CI_PIPELINE_SOURCE == "trigger" || $CI_PIPELINE_SOURCE == "web"
  script: node_modules/.bin/dimsync ci apply

nightly:
  extends: .writes
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script: node_modules/.bin/dimsync ci nightly
`;

export const WORKFLOW_FILES = {
  github: {
    ".github/workflows/plan.yml": GITHUB_PLAN,
    ".github/workflows/apply.yml": GITHUB_APPLY,
    ".github/workflows/nightly.yml": GITHUB_NIGHTLY,
  },
  gitlab: { ".gitlab-ci.yml": GITLAB },
};
