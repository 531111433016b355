name: Drift

on:
  schedule:
    - cron: "17 23 * * *" # before the nightly apply, which would undo the day's drift unreported
  workflow_dispatch:

permissions: {}

concurrency:
  group: drift
  cancel-in-progress: false

defaults:
  run:
    shell: bash

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    permissions:
      contents: read
      issues: write
    steps:
      - uses: actions/checkout@v6
        with:
          ref: refs/heads/main
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install dimsync
        run: npm ci --ignore-scripts
      - name: Check
        id: check
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
        run: |
          status=0
          bash ci/with-portal.sh drift --skip-missing --format markdown > drift.md || status=$?
          echo "status=$status" >> "$GITHUB_OUTPUT"
          cat drift.md >> "$GITHUB_STEP_SUMMARY"
      - name: Report
        env:
          GH_TOKEN: ${{ github.token }}
          STATUS: ${{ steps.check.outputs.status }}
        run: node ci/drift-issue.js "$STATUS" drift.md
