import type { Spelling, Subject } from "../manifest/lock.js";
import { isMark, isTotal, MATRIX_HINT, TOTALS_HINT } from "../manifest/tables/odd-layouts.js";
import { reference as written } from "../manifest/write-manifest.js";
import type { Catalog, Entry, TextField } from "../model/catalog.js";
import type { Code } from "../model/codes.js";
import { didYouMean } from "../model/nearest.js";
import { firstFew, quoted } from "../model/words.js";
import { type Fault, TEXT_FIELDS } from "./match.js";

export const PORTAL = "The portal";

const AS_TEXT = "Format the column as text, and enter its cells again.";

export interface Search {
  subject: Subject;
  /** Whose list it is: "The portal", or a dimension's name. */
  owner: string;
  catalog: Catalog;
  criteria: Spelling;
  /** It is a cell of a table, where no long form can be written. */
  inTable?: boolean;
}

interface Explanation {
  code: Code;
  message: string;
  hint: () => string;
}

export function explainFault(search: Search, result: Fault): Explanation {
  const { subject, owner, catalog, criteria } = search;
  const asked = spelling(criteria);
  if (result.fault === "ambiguous") {
    const hint = (): string =>
      search.inTable
        ? `Under "columns", use a column that tells them apart, such as a key or a username.`
        : `Write one of: ${firstFew(result.candidates, 10, longForm)}.`;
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
    hint: () => (search.inTable ? cellHint(search) : formHint(search)) ?? nearHint(search),
  };
}

/** A name as messages give it: in quotes, or in its long form. */
export function spelling({ id, name, key, email }: Spelling): string {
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

function formHint({ subject, catalog, criteria: { name } }: Search): string | null {
  if (name === undefined) return null;
  const field = (["key", "email"] as const).find((other) => catalog.find(other, name).length > 0);
  if (field) return `A bare word is a name. For the ${field}, write { ${field}: ${quoted(name)} }.`;
  const byId = /^\d+$/.test(name) ? catalog.get(Number(name)) : undefined;
  if (byId) return `A bare number is a name. For ${quoted(byId.name)}, write { id: ${byId.id} }.`;
  const parts = name.split(/[,;，、\t]/, 20).map((part) => part.trim());
  if (parts.length > 1 && parts.every((part) => catalog.find("name", part).length > 0)) {
    return `This is read as one name. For several, write [${parts.map(written).join(", ")}].`;
  }
  if (subject !== "value") return null;
  if (/^(?:\*|all)$/i.test(name)) return 'For every value, write "scope: all" and no "values".';
  return name.includes("*") ? `This is read as a name. For a pattern, write { match: ${quoted(name)} }.` : null;
}

function cellHint({ subject, catalog, criteria }: Search): string | null {
  const field = TEXT_FIELDS.find((given) => criteria[given] !== undefined) ?? "name";
  const text = criteria[field] ?? "";
  const padded =
    /^\d+$/.test(text) && [...catalog.all()].find((entry) => entry[field]?.replace(/^0+/, "0") === `0${text}`);
  if (padded) {
    const cause = `Excel may have dropped leading zeros: the portal has ${quoted(padded[field] ?? "")}`;
    return `${cause}. ${AS_TEXT}`;
  }
  if (/^\d(?:[.,]\d+)?E\+\d+$/i.test(text)) return `Excel has shortened a long number. ${AS_TEXT}`;
  const digits = /^(\d+)[.,]00?$/.exec(text)?.[1];
  if (digits) return `The number is written with decimals, as some exports do. Write ${digits}. ${AS_TEXT}`;
  const ungrouped = /^\d{1,3}(?:[,.'\s]\d{3})+$/.test(text) ? text.replace(/\D/g, "") : "";
  if (catalog.find(field, ungrouped).length > 0) {
    return `The number is written with a thousands separator, and the portal has ${ungrouped}. ${AS_TEXT}`;
  }
  const other = TEXT_FIELDS.find((each) => each !== field && catalog.find(each, text).length > 0);
  if (other) {
    return `That is a ${subject}'s ${other}. Under "columns", give this column as "${other === "name" ? subject : other}".`;
  }
  if (isTotal(text)) return `This looks like a row of totals. ${TOTALS_HINT}`;
  return subject === "value" ? valueCellHint(text, field, catalog) : holderCellHint(text, subject, catalog);
}

function valueCellHint(text: string, field: TextField, catalog: Catalog): string | null {
  if (isMark(text)) return MATRIX_HINT;
  if (/^(?:\*|all)$/i.test(text)) return `If this cell means every value, add all: ${quoted(text)} beside "table".`;
  const separator = [",", ";", "\n", "|", "/"].find((each) => {
    return text.includes(each) && text.split(each, 20).every((part) => catalog.find(field, part).length > 0);
  });
  if (!separator) return null;
  return `This is read as one name. For several, add split: ${JSON.stringify(separator)} beside "table".`;
}

function holderCellHint(text: string, subject: Subject, catalog: Catalog): string | null {
  const addresses = text.slice(0, 1000).match(/[^\s<>()[\],;:"]+@[^\s<>()[\],;:"]+/g) ?? [];
  const isKnown = (part: string): boolean => TEXT_FIELDS.some((field) => catalog.find(field, part).length > 0);
  const parts = text.split(subject === "user" ? /[,;/|&+\s]+/ : /[,;/|&+\n]| and /, 20).filter((part) => part.trim());
  const known = parts.filter(isKnown).length;
  // "Reis, Ana" is one person, and so is "ana.reis (acting)".
  if (addresses.length > 1 || known > 1 || (addresses.length === 0 && known === 1 && /\w\s*[;/|&\n]\s*\w/.test(text))) {
    return `The cell holds several ${subject}s, and is read as one name. Give each a row of their own: "split" cuts only the cells of values.`;
  }
  const [address] = addresses;
  if (!address || address === text) return null;
  return `The cell holds a name or other text around the address, as when it is copied from a mail program. Leave only ${address} in it, and give the column as "email" under "columns".`;
}

function nearHint({ subject, catalog, criteria }: Search): string {
  const field = TEXT_FIELDS.find((given) => criteria[given] !== undefined) ?? "name";
  const names = [...catalog.all()].flatMap((entry) => entry[field] ?? []);
  const near = criteria[field] !== undefined && didYouMean(criteria[field], names);
  const hint = near || `Check the ${subject} in the portal, and that the account which dimsync uses may see it.`;
  return subject === "user" ? `${hint} If they have left, take the name out.` : hint;
}
