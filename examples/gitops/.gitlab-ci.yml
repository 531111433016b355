# A merge request's own pipeline runs its own copy of this file, so it gets no secret and only validates.
# The plan runs on the default branch, in a pipeline that a webhook on merge request events starts.
workflow:
  auto_cancel: { on_new_commit: none }
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

default:
  image: node:22

variables:
  GIT_STRATEGY: clone # so that nothing is left from another branch's job

validate:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - npm ci --ignore-scripts
    - node_modules/.bin/dimsync validate

.on-newest-commit:
  before_script:
    # With the pipeline's own commit, a queued or retried job would bring back revoked access.
    - git fetch --quiet origin "refs/heads/$CI_DEFAULT_BRANCH"
    - git checkout --quiet --detach FETCH_HEAD
    - npm ci --ignore-scripts

.writes:
  extends: .on-newest-commit
  resource_group: portal
  timeout: 60m
  variables:
    RUNNER_SCRIPT_TIMEOUT: 50m # shorter than the job's, or a job that times out would keep no journal
  artifacts: { when: always, access: developer, expire_in: 1 year, paths: [journal] }

plan:
  extends: .on-newest-commit
  rules:
    - if: $CI_PIPELINE_SOURCE == "trigger"
  script: node_modules/.bin/dimsync ci plan

apply:
  extends: .writes
  rules:
    # A commit message can skip the push's pipeline, but not the webhook's. Of its events, only a merge is applied.
    - if: $CI_PIPELINE_SOURCE == "push" || $CI_PIPELINE_SOURCE == "trigger" || $CI_PIPELINE_SOURCE == "web"
  script: node_modules/.bin/dimsync ci apply

nightly:
  extends: .writes
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script: node_modules/.bin/dimsync ci nightly
