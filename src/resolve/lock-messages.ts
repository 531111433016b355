import type { Spelling, Subject } from "../manifest/lock.js";
import type { Reference } from "../manifest/manifest.js";
import type { Catalog } from "../model/catalog.js";
import type { Code } from "../model/codes.js";
import { isInTable } from "../model/place.js";
import { quoted } from "../model/words.js";
import { TEXT_FIELDS } from "./match.js";
import { spelling } from "./match-messages.js";
import type { NameState } from "./name-states.js";
import type { Doubt } from "./names.js";

/** The lock and the portal disagree on a name. */
export type Disputed = Extract<NameState, { newcomers: number[] }>;

export function isDisputed(state: NameState): state is Disputed {
  return "newcomers" in state;
}

/** The part of a reference that people know it by. */
export function written({ name, key, email, id }: Spelling): string {
  return name ?? key ?? email ?? `{ id: ${id} }`;
}

export function skippedDoubt(subject: Subject, reference: Reference): Doubt {
  const reason = `the ${subject} ${spelling(reference)} is unknown, and may have been renamed`;
  return { cause: "skipped", name: written(reference), reason, place: reference };
}

/** None for a name that is gone: it can hide nothing. */
export function doubtOf(subject: Subject, reference: Reference, state: Disputed, catalog: Catalog): Doubt | undefined {
  if (state.state === "gone") return undefined;
  const cause = state.state === "renamed" ? "renamed" : "name-taken";
  return {
    cause,
    name: written(reference),
    reason: `the ${change(subject, reference, state, catalog)}`,
    place: reference,
  };
}

/** What a name does where it stands. */
export type Effect = "gives" | "restricts" | "exempts" | "places";

const EFFECTS: Record<Disputed["state"], Record<Effect, string>> = {
  renamed: {
    gives: "Access that exists stays, and nothing new is given under the old name.",
    restricts: "It counts for the renamed one, and for any that has the old name now.",
    exempts: "It exempts nobody meanwhile.",
    places: "It keeps its place in the hierarchy.",
  },
  taken: {
    gives: "The newcomer is given nothing.",
    restricts: "It counts for the newcomer.",
    exempts: "It exempts nobody meanwhile.",
    places: "It is skipped.",
  },
  gone: {
    gives: "It is skipped.",
    restricts: "It counts again if it comes back.",
    exempts: "It is skipped.",
    places: "It is skipped.",
  },
};

const CODES = { renamed: "renamed", taken: "name-taken", gone: "name-gone" } as const;

export function explainDispute(
  subject: Subject,
  reference: Reference,
  state: Disputed,
  catalog: Catalog,
  effect: Effect,
): { code: Code; message: string; hint: string } {
  const message = `The ${change(subject, reference, state, catalog)}`;
  return {
    code: CODES[state.state],
    message,
    hint: `${EFFECTS[state.state][effect]} ${fix(reference, state, effect)}`,
  };
}

function change(
  subject: Subject,
  reference: Reference,
  { state, locked, newcomers }: Disputed,
  catalog: Catalog,
): string {
  const who = `${subject} ${spelling(reference)}`;
  if (state === "gone") return `${who} is gone from the portal`;
  if (state === "taken") return `${who} is gone, and another ${subject} has that name now`;
  const entry = catalog.get(locked);
  const now: Spelling = {};
  for (const field of TEXT_FIELDS) if (reference[field] !== undefined && entry?.[field]) now[field] = entry[field];
  if (TEXT_FIELDS.every((field) => now[field] === reference[field])) return `${who} now shares its name with another`;
  const renamed = `${who} is now ${Object.keys(now).length > 0 ? spelling(now) : quoted(entry?.name ?? "")}`;
  return newcomers.length > 0 ? `${renamed}, and another ${subject} has the old name` : renamed;
}

function fix(reference: Reference, { state }: Disputed, effect: Effect): string {
  if (state === "taken") {
    const accept = `dimsync tidy --accept ${quoted(written(reference))}`;
    return `If the newcomer is meant, run ${accept}. If not, take the name out.`;
  }
  if (isInTable(reference)) return `Have the table's owner ${state === "gone" ? "take it out" : "write the new name"}.`;
  if (state === "renamed") return 'Run "dimsync tidy" to write the new name.';
  return effect === "restricts" ? "Take it out if it will not." : 'Run "dimsync tidy" to take it out.';
}
