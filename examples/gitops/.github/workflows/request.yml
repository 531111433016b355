name: Request

# dimsync reads the form from the event's file. Its text is untrusted, so never put it into a step.
on:
  issues:
    types: [opened, edited]

permissions: {}

jobs:
  request:
    # The answer can show the portal's names, so a public repository gets none.
    if: "github.event.repository.private && contains(github.event.issue.body, '### Who needs access')"
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment: portal
    concurrency: request-${{ github.event.issue.number }}
    permissions: { contents: write, issues: write, pull-requests: write, statuses: write }
    steps:
      # The newest commit of main. With the event's own, a queued or repeated run would bring back revoked access.
      - uses: actions/checkout@v6
        with: { ref: refs/heads/main, persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 22, package-manager-cache: false }
      - run: npm ci --ignore-scripts
      # With exec, the signal of a cancelled run reaches dimsync.
      - run: exec node_modules/.bin/dimsync ci request --no-regrant
        env:
          DIMSYNC_PORTAL: ${{ secrets.DIMSYNC_PORTAL }}
          GITHUB_TOKEN: ${{ github.token }}
