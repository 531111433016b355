/** The jobs that `init` writes for GitLab. They hold no logic: that is in `dimsync ci`, where an upgrade reaches it. */

import { FORM_FIELDS, formVariable } from "../../model/request-form.js";

const INPUTS = FORM_FIELDS.map(({ id, label, help }) => `    ${id}: { default: "", description: '${label}. ${help}' }`);
const VARIABLES = FORM_FIELDS.map(({ id }) => `  ${formVariable(id)}: { value: "$[[ inputs.${id} ]]", expand: false }`);
const HAS_ANSWERS = FORM_FIELDS.map(({ id }) => `$${formVariable(id)}`).join(" || ");

const PIPELINE = `# The form under Build > Pipelines > New pipeline. Fill it in to ask for access, or leave it empty to apply main.
# Every input needs a default, or the pipelines that nobody starts by hand would fail.
spec:
  inputs:
${INPUTS.join("\n")}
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
${VARIABLES.join("\n")}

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
    - if: &has-answers ${HAS_ANSWERS}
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
`;

export const GITLAB_FILES = { ".gitlab-ci.yml": PIPELINE };
