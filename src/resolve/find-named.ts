import type { Subject } from "../manifest/lock.js";
import type { Catalog } from "../model/catalog.js";
import { failure } from "../model/diagnostic.js";
import { firstFew, quoted } from "../model/words.js";
import { match } from "./match.js";
import { explainFault, PORTAL } from "./match-messages.js";

/** A name given on the command line, where `id:53` is the long form. */
export function findNamed(subject: Subject, catalog: Catalog, text: string, owner = PORTAL): number {
  const id = /^id:\s*(\d{1,15})$/.exec(text)?.[1];
  const criteria = id && catalog.find("name", text).length === 0 ? { id: Number(id) } : { name: text };
  const results = [criteria, { email: text }, { key: text }].map((each) => match(catalog, each));
  const result = results.find((each) => "id" in each || each.fault !== "unknown") ?? { fault: "unknown" };
  if ("id" in result) return result.id;
  if (criteria.id !== undefined && result.fault === "refused") return criteria.id;
  const { code, message, hint } = explainFault({ subject, owner, catalog, criteria }, result);
  if (result.fault === "ambiguous") {
    const choices = firstFew(result.candidates, 10, (entry) => `id:${entry.id} for ${quoted(entry.key ?? entry.name)}`);
    const who = subject === "user" ? `: ${firstFew(result.candidates, 10, (entry) => entry.name)}` : "";
    throw failure(code, message + who, `Give one of: ${choices}.`);
  }
  throw failure(code, message, result.fault === "refused" ? `${hint()} Write it as id:N.` : hint());
}
