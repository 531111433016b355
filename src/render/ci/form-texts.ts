/** What `ci request` says. Its reader may never have seen a manifest, so it gets no codes, lines or flags. */

import type { Diagnostic, DimsyncError } from "../../model/diagnostic.js";
import { type AccessRequest, FORM_FIELDS } from "../../model/request-form.js";
import { quoted } from "../../model/words.js";
import { markdownText } from "../markdown/markdown-text.js";

const MOST_PROBLEMS = 10;
/** The requester can correct these. Any other problem is for those who look after the repository. */
const ABOUT_THE_FORM =
  /^(?:bad-request|usage|bad-value|(?:bad|ambiguous)-date|unknown-(?:user|group|value|dimension)|ambiguous-name)$/;

const FIELD_BEHIND: Partial<Record<Diagnostic["code"], string>> = {
  "unknown-user": "who",
  "unknown-group": "who",
  "unknown-dimension": "dimension",
  "unknown-value": "values",
};

export function requestDescription(
  wanted: AccessRequest,
  author: string,
  notes: readonly string[],
  link: string,
): string {
  const { users = [], groups = [], dimension, values = ["all values"], reason, expires = "permanent" } = wanted;
  const who = [...users, ...groups.map((name) => `the group ${name}`)];
  const answers = {
    Who: who.join(", "),
    What: `${dimension}: ${values.join("; ")}`,
    Why: reason,
    "For how long": expires,
  };
  return [
    `${markdownText(author)} asks for this access. ${link}`,
    Object.entries(answers)
      .map(([label, text]) => `- **${label}:** ${markdownText(text, 1000)}`)
      .join("\n"),
    ...notes.map((note) => markdownText(note, 1000)),
    `**Someone other than ${markdownText(author)} has to approve it.** This text can be edited, so go by the changed files and the plan.`,
  ].join("\n\n");
}

export function opened(url: string): string {
  return `Your request is ready for approval: ${url}\n\nThe access is given once someone else has approved and merged it.`;
}

export function alreadyOpen(url: string): string {
  return `This request is already waiting for approval, so it was not changed: ${url}\n\nTo ask for something else, fill in a new form.`;
}

export function alreadyGranted(notes: readonly string[]): string {
  return ["There is nothing to ask for.", ...notes.map((note) => markdownText(note, 1000))].join("\n\n");
}

export function refusedForm({ diagnostics, refused }: DimsyncError, canEdit: boolean, runUrl: string): string {
  const errors = diagnostics.filter(({ severity }) => severity === "error").slice(0, MOST_PROBLEMS);
  const canCorrect = errors.every(({ code, file }) => ABOUT_THE_FORM.test(code) && file === undefined);
  const [lead, next] = refused
    ? ["A rule does not allow this access.", "If you need an exception, ask those who look after this repository."]
    : canCorrect
      ? [
          "Something in the form needs correcting.",
          canEdit ? "Edit this issue to try again." : "Fill in the form again.",
        ]
      : [
          "The request could not be made, and the form is not at fault.",
          `Please show [this run](${runUrl}) to those who look after this repository.`,
        ];
  return [
    `**${lead}** Nothing was changed.`,
    errors.map((error) => problemLine(error, canCorrect)).join("\n"),
    next,
  ].join("\n\n");
}

function problemLine({ code, message, hint = "" }: Diagnostic, withHint: boolean): string {
  const field = FORM_FIELDS.find(({ id }) => id === FIELD_BEHIND[code]);
  // The hint for an unknown name tells how to write it in a manifest, which is wrong in a form.
  const advice = field
    ? [/Did you mean .*\?/.exec(hint)?.[0] ?? `Under ${quoted(field.label)}: ${field.help}`]
    : hint.split(/(?<=[.?]) (?=[A-Z])/).filter((one) => !/dimsync|--\w|manifest/.test(one));
  return `- ${markdownText([`${message}.`, ...(withHint ? advice : [])].join(" "), 1000)}`;
}
