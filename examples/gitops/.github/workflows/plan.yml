name: Plan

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
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
