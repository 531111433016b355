# The form under Build > Pipelines > New pipeline. Fill it in to ask for access, or leave it empty to apply main.
# Every input needs a default, or the pipelines that nobody starts by hand would fail.
spec:
  inputs:
    who: { default: "", description: 'Who needs access. Portal usernames, with commas between them. For a group, write "group:" and its name.' }
    dimension: { default: "", description: 'Dimension. Such as Store or Region.' }
    values: { default: "", description: 'Values. Such as Store 12. Put a semicolon between several, or write "all values".' }
    why: { default: "", description: 'Why. A ticket or a sentence. It is kept with the grant.' }
    duration: { default: "", description: 'For how long. Such as "2 weeks" or "90 days", the day on which it ends, as 2027-03-31, or "permanent".' }
    restore:
      default: "no"
      options: ["no", "yes"]
      description: With an empty form, give back declared access that someone has removed in the portal.
---
# The plan runs on the default branch, in a pipeline that a webhook on merge request events starts.
# Give merge requests no job of their own. "Run pipeline" would then replace a failed plan by a pipeline that passes.
workflow:
  auto_cancel: { on_new_commit: none }
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

default:
  image: node:22

variables:
  GIT_STRATEGY: clone # so that nothing is left from another branch's job
  FLAG: --no-regrant
  RESTORE: "$[[ inputs.restore ]]"
  # The form's text is untrusted, so never put it into a script. With expansion, an answer could name a secret.
  DIMSYNC_FORM_WHO: { value: "$[[ inputs.who ]]", expand: false }
  DIMSYNC_FORM_DIMENSION: { value: "$[[ inputs.dimension ]]", expand: false }
  DIMSYNC_FORM_VALUES: { value: "$[[ inputs.values ]]", expand: false }
  DIMSYNC_FORM_WHY: { value: "$[[ inputs.why ]]", expand: false }
  DIMSYNC_FORM_DURATION: { value: "$[[ inputs.duration ]]", expand: false }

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
  script: node_modules/.bin/dimsync ci plan --no-regrant

apply:
  extends: .writes
  rules:
    - if: &has-answers $DIMSYNC_FORM_WHO || $DIMSYNC_FORM_DIMENSION || $DIMSYNC_FORM_VALUES || $DIMSYNC_FORM_WHY || $DIMSYNC_FORM_DURATION
      when: never
    - if: $CI_PIPELINE_SOURCE == "web" && $RESTORE == "yes"
      variables: { FLAG: "" }
    # A commit message can skip the push's pipeline, but not the webhook's. Of its events, only a merge is applied.
    - if: $CI_PIPELINE_SOURCE == "push" || $CI_PIPELINE_SOURCE == "trigger" || $CI_PIPELINE_SOURCE == "web"
  script: node_modules/.bin/dimsync ci apply $FLAG

nightly:
  extends: .writes
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script: node_modules/.bin/dimsync ci nightly --no-regrant

request:
  extends: .on-newest-commit
  rules:
    # A trigger or a schedule would hide who is asking.
    - if: $CI_PIPELINE_SOURCE != "web"
      when: never
    - if: *has-answers
  script: node_modules/.bin/dimsync ci request --no-regrant
