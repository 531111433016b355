# A merge request's own pipeline runs the merge request's copy of this file, so it gets no secret and only validates.
# The plan runs on the default branch, in a pipeline that a webhook on merge request events starts.

workflow:
  auto_cancel:
    on_new_commit: none
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

default:
  image: node:22

variables:
  GIT_STRATEGY: clone # so that nothing is left from another branch's job

.on-newest-commit:
  before_script:
    # With the pipeline's own commit, a queued or retried job would bring back revoked access.
    - git fetch --quiet origin "refs/heads/$CI_DEFAULT_BRANCH"
    - git checkout --quiet --detach FETCH_HEAD

validate:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - npm ci --ignore-scripts
    - node_modules/.bin/dimsync validate

plan:
  extends: .on-newest-commit
  rules:
    - if: $CI_PIPELINE_SOURCE == "trigger"
  resource_group: plan
  variables:
    GIT_DEPTH: "0"
  script:
    - node ci/read-webhook.js "$TRIGGER_PAYLOAD" > request.env
    - if [ ! -s request.env ]; then exit 0; fi
    - source request.env
    - |
      status=0
      {
        npm ci --ignore-scripts &&
          git fetch --quiet origin "$HEAD_SHA" &&
          bash ci/take-manifests.sh &&
          node_modules/.bin/dimsync plan --format markdown ${LIFTED:+--max-revoke 100%} > plan.md
      } 2> problems.log || status=$?
    - cat problems.log
    - node ci/comment.js plan.md problems.log
    - exit "$status"

apply:
  extends: .on-newest-commit
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" || $CI_PIPELINE_SOURCE == "web"
    - if: $CI_PIPELINE_SOURCE == "schedule" && $CI_PIPELINE_SCHEDULE_DESCRIPTION == "apply"
  resource_group: apply
  script:
    - npm ci --ignore-scripts
    # On a schedule, a user who was deleted from the portal must not keep other people's grants from expiring.
    - |
      LIFTED="" SCHEDULED=""
      if [ "$CI_PIPELINE_SOURCE" = schedule ]; then SCHEDULED=yes; else LIFTED=$(node ci/use-label.js); fi
    - node_modules/.bin/dimsync plan --out plan.json ${LIFTED:+--max-revoke 100%} ${SCHEDULED:+--skip-missing}
    - DIMSYNC_COMMIT=$(git rev-parse HEAD) node_modules/.bin/dimsync apply --plan plan.json --journal journal.jsonl
  artifacts:
    when: always
    access: developer
    expire_in: 1 year
    paths: [plan.json, journal.jsonl]

drift:
  extends: .on-newest-commit
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" && $CI_PIPELINE_SCHEDULE_DESCRIPTION != "apply"
  resource_group: drift
  script:
    - npm ci --ignore-scripts
    - |
      status=0
      node_modules/.bin/dimsync drift --skip-missing --format markdown > drift.md || status=$?
    - cat drift.md
    - node ci/drift-issue.js "$status" drift.md
