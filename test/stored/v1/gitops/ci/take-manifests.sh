#!/usr/bin/env bash
# Adds a pull request's changes under access/, and nothing else of it, to a checkout of main.
# A copy of its whole folder would not do: on a branch that is behind, the plan would undo what was merged since.
set -euo pipefail

refuse() {
  echo "$1" >&2
  exit 1
}

if [ "$FROM_FORK" != false ]; then
  refuse "A fork gets no plan, because a plan shows the portal's data. Push the branch to this repository."
fi

modes=$(git ls-tree -r "$HEAD_SHA" -- access | cut -c 1-6)
if grep -Eq '120000|160000' <<< "$modes"; then
  refuse "access/ holds a symbolic link or a submodule. Put the files themselves there."
fi

if git diff --quiet "HEAD...$HEAD_SHA" -- access; then exit 0; fi

# git's own messages repeat file names, which a runner could read as commands.
if ! git diff --binary "HEAD...$HEAD_SHA" -- access | git apply --3way > /dev/null 2>&1; then
  refuse "The changes under access/ conflict with main. Merge main into the branch."
fi
