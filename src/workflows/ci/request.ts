import type { FilledForm } from "../../hosting/host.js";
import { requestBranch } from "../../model/ci.js";
import { failure } from "../../model/diagnostic.js";
import { readForm, requestMark } from "../../model/request-form.js";
import { alreadyGranted, alreadyOpen, opened, refusedForm, requestDescription } from "../../render/ci/form-texts.js";
import { grant } from "../edit/grant.js";
import { type CiOptions, type CiOutcome, type Job, logFailure, manifestOptions, withJob } from "./job.js";
import { openHistory } from "./job-history.js";
import { ownBranch, proposeCommit } from "./own-branch.js";

/** Turns the form that started the job into a pull request, and answers whoever filled it in. */
export function ciRequest(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    const { form, runUrl } = job.setting;
    if (!form) {
      job.log.say("Nothing to do: no open form was filled in or edited by its own author.");
      return "done";
    }
    try {
      await job.host.answerForm(form.id, await propose(job, form));
      return "done";
    } catch (thrown) {
      const problems = logFailure(job, thrown);
      await job.host.answerForm(form.id, refusedForm(problems, typeof form.answers === "string", runUrl));
      return problems.refused ? "refused" : "failed";
    }
  });
}

/** Returns the answer. The form's text goes to `grant` and, escaped, into Markdown. It reaches nothing else. */
async function propose(job: Job, { id, answers }: FilledForm): Promise<string> {
  const { host, checkout } = job;
  const wanted = readForm(answers);
  const author = await host.formAuthor(id);
  if (author === null)
    throw failure("bad-request", "The host does not say who filled in this form", "Fill in a new one.");
  await openHistory(job);
  const branch = await ownBranch(job, requestBranch(id));
  // Someone may have approved it as it is.
  if (branch.open) return alreadyOpen(branch.open.url);
  if (branch.hasOthersWork)
    throw failure("bad-request", `Someone has added to the branch ${branch.name}`, "Fill in a new form.");

  const title = `Access request ${id} from ${author}`;
  const { dimension, reason, ...rest } = wanted;
  const asked = { ...rest, dimensions: [dimension], reason: `${reason} ${requestMark(author, id)}` };
  const { result, commit } = await checkout.restoring(async () => ({
    result: await grant({ ...(await manifestOptions(job)), ...asked }),
    commit: await checkout.commit(title),
  }));
  if (commit === null) return alreadyGranted(result.notes);
  const body = requestDescription(wanted, author, result.notes, host.formLink(id));
  return opened((await proposeCommit(job, branch, commit, { title, body })).url);
}
