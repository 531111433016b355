name: Reviewed

# The status of an access request depends on who has approved it. A review runs the pull request's own copy of a
# workflow, which must get no secret. So this one does nothing, and its end starts Plan on main.
on:
  pull_request_review:
    types: [submitted, dismissed]

permissions: {}

jobs:
  reviewed:
    runs-on: ubuntu-latest
    steps:
      - run: echo "Plan runs next."
