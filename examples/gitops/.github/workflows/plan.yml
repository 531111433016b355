name: Plan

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
    steps:
      # The newest commit of main. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      # With exec, the signal of a cancelled run reaches dimsync.
      - run: exec node_modules/.bin/dimsync ci plan --no-regrant
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
