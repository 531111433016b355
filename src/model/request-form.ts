/** The form with which people ask for access. `init` writes it for each host, and `ci request` reads the answers. */

import { type DimsyncError, failure } from "./diagnostic.js";
import { quoted } from "./words.js";

export const FORM_FIELDS = [
  {
    id: "who",
    label: "Who needs access",
    help: 'Portal usernames, with commas between them. For a group, write "group:" and its name.',
  },
  { id: "dimension", label: "Dimension", help: "Such as Store or Region." },
  {
    id: "values",
    label: "Values",
    help: 'Such as Store 12. Put a semicolon between several, or write "all values".',
  },
  { id: "why", label: "Why", help: "A ticket or a sentence. It is kept with the grant." },
  {
    id: "duration",
    label: "For how long",
    help: 'Such as "2 weeks" or "90 days", the day on which it ends, as 2027-03-31, or "permanent".',
  },
] as const;

type FieldId = (typeof FORM_FIELDS)[number]["id"];

/** The raw text of each field. It is untrusted. */
export type FormAnswers = Partial<Record<FieldId, string | undefined>>;

/** What a form asks for, as `grant` takes it. */
export interface AccessRequest {
  users?: string[];
  groups?: string[];
  dimension: string;
  values?: string[];
  scope?: "all";
  reason: string;
  expires?: string;
}

export interface Approval {
  approvedBy: string[];
  /** Who filled in the form. It is null where the form was deleted, and absent where there was none. */
  requestedBy?: string | null;
}

const LONGEST_ANSWER = 1000;
const GROUP = /^group\s*:\s*/i;

export function isApprovedByAnother({ approvedBy, requestedBy }: Approval): boolean {
  return requestedBy !== null && approvedBy.some((name) => name.toLowerCase() !== requestedBy?.toLowerCase());
}

/** It ends the reason of each grant that comes from a form, so that a job can find that grant wherever it moves. */
export function requestMark(author: string, form: number): string {
  return `(requested by ${author}, request ${form})`;
}

export function requestMarksIn(text: string): string[] {
  return text.match(/\(requested by \S+, request \d+\)/g) ?? [];
}

/** The variable in which a GitLab job gets a field. */
export function formVariable(id: FieldId): string {
  return `DIMSYNC_FORM_${id.toUpperCase()}`;
}

/** `form` is the text of a GitHub issue, or the answers themselves. */
export function readForm(form: string | FormAnswers): AccessRequest {
  const answers = typeof form === "string" ? answersInIssue(form) : form;
  const [who = [], dimension = [], values = [], why = [], duration = []] = FORM_FIELDS.map(({ id, label, help }) => {
    const text = answers[id] ?? "";
    if (text.length > LONGEST_ANSWER) throw badRequest(`The answer to ${quoted(label)} is too long`, "Shorten it.");
    const separator = id === "who" ? /[\r\n;,]/ : id === "values" ? /[\r\n;]/ : /[\r\n]/;
    const parts = text.split(separator).flatMap((part) => part.replace(/\p{Cc}/gu, " ").trim() || []);
    if (parts.length === 0) throw badRequest(`The form has no answer to ${quoted(label)}`, help);
    return parts;
  });
  const users = who.filter((name) => !GROUP.test(name));
  const groups = who.filter((name) => GROUP.test(name)).map((name) => name.replace(GROUP, ""));
  const expires = duration.join(" ");
  return {
    ...(users.length > 0 && { users }),
    ...(groups.length > 0 && { groups }),
    dimension: dimension.join(" "),
    ...(/^all values$/i.test(values.join()) ? { scope: "all" } : { values }),
    reason: why.join(" "),
    ...(!/^permanent(?:ly)?$/i.test(expires) && { expires }),
  };
}

/** GitHub writes each field's label as a heading, with the answer under it. */
function answersInIssue(body: string): FormAnswers {
  const headings = new RegExp(`^### (${FORM_FIELDS.map(({ label }) => label).join("|")})[ \\t]*$`, "m");
  const [, ...pieces] = body.split(headings);
  const answers: FormAnswers = {};
  for (const { id, label } of FORM_FIELDS) {
    const [first, second] = pieces.filter((_, index) => index % 2 === 1 && pieces[index - 1] === label);
    if (second !== undefined) throw badRequest(`The form has the heading ${quoted(label)} twice`, "Delete one.");
    answers[id] = first?.trim().replace(/^_No response_$/, "");
  }
  return answers;
}

function badRequest(message: string, hint: string): DimsyncError {
  return failure("bad-request", message, hint);
}
