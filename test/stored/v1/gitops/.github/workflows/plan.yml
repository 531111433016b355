name: Plan

# Unlike pull_request, this event runs the file as it is on main, so a pull request cannot rewrite these steps.
# That holds only while nothing checks the pull request out: keep it so.
on:
  pull_request_target:
    branches: [main]
    types: [opened, reopened, synchronize, edited, labeled, unlabeled]

permissions: {}

concurrency:
  group: plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash # for pipefail

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    permissions:
      contents: read
      pull-requests: write
    env:
      REQUEST: ${{ github.event.pull_request.number }}
      HEAD_SHA: ${{ github.event.pull_request.head.sha }}
      # A step fails on this, because a skipped job would pass as a required check.
      FROM_FORK: ${{ github.event.pull_request.head.repo.full_name != github.repository }}
      LIFTED: ${{ contains(github.event.pull_request.labels.*.name, 'allow-mass-revocation') && 'yes' || '' }}
    steps:
      - uses: actions/checkout@v6
        with:
          ref: refs/heads/main
          fetch-depth: 0 # brings the commits of the pull request's branch
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install dimsync
        run: npm ci --ignore-scripts
      - name: Take the manifests
        run: bash ci/take-manifests.sh 2>&1 | tee problems.log
      - name: Validate
        run: node_modules/.bin/dimsync validate 2>&1 | tee problems.log
      - name: Plan
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
        run: |
          { bash ci/with-portal.sh plan --format markdown ${LIFTED:+--max-revoke 100%} > plan.md; } 2>&1 |
            tee problems.log
      - name: Comment
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: node ci/comment.js plan.md problems.log
