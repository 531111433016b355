name: Nightly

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
    concurrency:
      group: portal
      queue: max # without it, a new run cancels the one that waits. Delete this line on Enterprise Server
    permissions: { contents: write, issues: write, pull-requests: write, statuses: write }
    steps:
      # The newest commit of main. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      # With exec, the signal of a cancelled run reaches dimsync.
      - run: exec node_modules/.bin/dimsync ci nightly --no-regrant
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-${{ github.job }}-${{ github.run_attempt }}
          path: journal
          if-no-files-found: ignore
