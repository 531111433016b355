#!/usr/bin/env bash
# Runs dimsync with the portal's address and token, which are the two lines of DIMSYNC_PORTAL.
# They share a secret because GitHub's API lets collaborators replace variables and secrets without a review:
# whoever could replace the address alone could have the token sent to them.
set -euo pipefail

read -r -d '' DIMSYNC_URL DIMSYNC_TOKEN <<< "${DIMSYNC_PORTAL//$'\r'/}" || true
if [ -z "$DIMSYNC_TOKEN" ]; then
  echo "Give the environment \"portal\" the secret DIMSYNC_PORTAL: the address, a line break, and the token." >&2
  exit 1
fi
export DIMSYNC_URL DIMSYNC_TOKEN
exec node_modules/.bin/dimsync "$@"
