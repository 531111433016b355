import { reference as written } from "../manifest/write-manifest.js";
import type { Catalog, Entry } from "../model/catalog.js";
import type { Code } from "../model/codes.js";
import { didYouMean } from "../model/nearest.js";
import { firstFew, quoted } from "../model/words.js";
import type { Criteria, Match } from "./match.js";

export type Subject = "dimension" | "group" | "user" | "value";

export const PORTAL = "The portal";

export interface Search {
  subject: Subject;
  /** Whose list it is: "The portal", or a dimension's name. */
  owner: string;
  catalog: Catalog;
  criteria: Criteria;
}

interface Explanation {
  code: Code;
  message: string;
  hint: () => string;
}

export function explainFault(search: Search, result: Exclude<Match, { id: number }>): Explanation {
  const { subject, owner, catalog, criteria } = search;
  const asked = spelling(criteria);
  if (result.fault === "ambiguous") {
    const hint = (): string => `Write one of: ${firstFew(result.candidates, 10, longForm)}.`;
    return { code: "ambiguous-name", message: `${owner} has several ${subject}s that match ${asked}`, hint };
  }
  if (result.fault === "refused") {
    const hint = (): string => `${catalog.refusal} Or refer to the ${subject} by its id.`;
    return { code: "lookup-refused", message: `The portal refuses the list needed to find ${subject} ${asked}`, hint };
  }
  if (result.fault === "mismatch") {
    const message = `The parts of ${asked} do not point at the same ${subject}`;
    return { code: "reference-mismatch", message, hint: () => mismatchHint(search) };
  }
  return {
    code: `unknown-${subject}`,
    message: `${owner} has no ${subject} ${asked}`,
    hint: () => unknownHint(search),
  };
}

function spelling({ id, name, key, email }: Criteria): string {
  const parts = Object.entries({ id, name, key, email }).filter(([, part]) => part !== undefined);
  if (parts.length === 1 && name !== undefined) return quoted(name);
  return `{ ${parts.map(([field, part]) => `${field}: ${typeof part === "string" ? quoted(part) : part}`).join(", ")} }`;
}

function longForm({ id, name, key }: Entry): string {
  return `${written({ id })}${key ? ` or ${written({ key })}` : ""} for ${quoted(name)}`;
}

function mismatchHint({ catalog, criteria }: Search): string {
  const entry = criteria.id === undefined ? undefined : catalog.get(criteria.id);
  return `${entry ? `The id ${entry.id} is ${quoted(entry.name)}. ` : ""}Correct the wrong part, or give only one.`;
}

function unknownHint({ subject, catalog, criteria }: Search): string {
  const { name } = criteria;
  if (name !== undefined) {
    const field = (["key", "email"] as const).find((other) => catalog.find(other, name).length > 0);
    if (field) return `A bare word is a name. For the ${field}, write { ${field}: ${quoted(name)} }.`;
    const byId = /^\d+$/.test(name) ? catalog.get(Number(name)) : undefined;
    if (byId) return `A bare number is a name. For ${quoted(byId.name)}, write { id: ${byId.id} }.`;
    const parts = name.split(/[,;，、\t]/, 20).map((part) => part.trim());
    if (parts.length > 1 && parts.every((part) => catalog.find("name", part).length > 0)) {
      return `This is read as one name. For several, write [${parts.map(written).join(", ")}].`;
    }
    if (subject === "value" && /^(?:\*|all)$/i.test(name))
      return 'For every value, write "scope: all" and no "values".';
  }
  const field = (["name", "key", "email"] as const).find((given) => criteria[given] !== undefined);
  const near =
    field &&
    didYouMean(
      criteria[field] ?? "",
      [...catalog.all()].flatMap((entry) => entry[field] ?? []),
    );
  return near || `Check the ${subject} in the portal, and that the account which dimsync uses may see it.`;
}
