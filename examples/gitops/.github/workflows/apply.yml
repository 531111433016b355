name: Apply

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
    concurrency:
      group: portal
      queue: max # without it, a new run cancels the one that waits. Delete this line on Enterprise Server
    permissions: { contents: write, issues: write, pull-requests: write }
    steps:
      # The newest commit of main. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      # With exec, the signal of a cancelled run reaches dimsync.
      - run: exec node_modules/.bin/dimsync ci apply ${FLAG:+"$FLAG"}
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
          FLAG: ${{ !inputs.restore && '--no-regrant' || '' }}
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: journal-${{ github.job }}-${{ github.run_attempt }}
          path: journal
          if-no-files-found: ignore
