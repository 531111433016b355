name: Apply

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
    steps:
      # The newest commit. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      - run: exec node_modules/.bin/dimsync ci apply # with exec, the signal of a cancelled run reaches dimsync
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-${{ github.run_attempt }}
          path: journal
          if-no-files-found: ignore
