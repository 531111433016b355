name: Apply

on:
  push:
    branches: [main]
  schedule:
    - cron: "17 0 * * *" # a grant with a date expires at 00:00 UTC, and stays live until an apply
  workflow_dispatch:

permissions: {}

concurrency:
  group: apply
  cancel-in-progress: false

defaults:
  run:
    shell: bash

jobs:
  apply:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment: portal
    permissions:
      contents: read
      pull-requests: write # to take the label off
    steps:
      - uses: actions/checkout@v6
        with:
          # The newest commit. With the event's own, a queued or repeated run would bring back revoked access.
          ref: refs/heads/main
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install dimsync
        run: npm ci --ignore-scripts
      - name: Use the label
        id: label
        if: github.event_name != 'schedule'
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          lifted=$(node ci/use-label.js)
          echo "lifted=$lifted" >> "$GITHUB_OUTPUT"
      - name: Plan
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          LIFTED: ${{ steps.label.outputs.lifted }}
          # A user who was deleted from the portal must not keep other people's grants from expiring.
          SCHEDULED: ${{ github.event_name == 'schedule' && 'yes' || '' }}
        run: bash ci/with-portal.sh plan --out plan.json ${LIFTED:+--max-revoke 100%} ${SCHEDULED:+--skip-missing}
      - name: Apply
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
        # With exec, the signal of a cancelled run reaches dimsync.
        run: |
          DIMSYNC_COMMIT=$(git rev-parse HEAD)
          export DIMSYNC_COMMIT
          exec bash ci/with-portal.sh apply --plan plan.json --journal journal.jsonl
      - name: Keep the plan and the journal
        if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-${{ github.run_attempt }}
          path: |
            plan.json
            journal.jsonl
          if-no-files-found: ignore
