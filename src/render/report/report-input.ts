import type { Routes } from "../../effective/routes.js";
import { NONE } from "../../effective/value-set.js";
import type { FindingsInput } from "../../findings/find-in-access.js";
import type { Diff } from "../../model/diff.js";
import { byName, type Named } from "../../model/named.js";
import { counted, figure } from "../../model/words.js";
import { timeWords } from "../history/snapshot-words.js";

/** All that the report is made from, in any format. */
export interface ReportInput extends FindingsInput {
  /** The snapshot was saved earlier, and not read just now. */
  saved: boolean;
  /** `desired` is what the snapshot recorded, and not what the manifests say today. */
  recorded: boolean;
  /** The commit that the manifests are of. Null outside Git. */
  checkout: { commit: string; dirty: boolean } | null;
  /** What changed since an older snapshot, on the dimensions that the report covers. */
  since: Pick<Diff, "before" | "changes"> | null;
  /** A sentence for each thing that could not be read or compared. */
  missing: string[];
}

/** Some people, and all whose access has changed, who may have no access or no account left. By name. */
export function withChanged(people: readonly Named[], { since }: ReportInput): readonly Named[] {
  if (!since) return people;
  const all = [...since.changes.flatMap((change) => change.people), ...people];
  return [...new Map(all.map((person) => [person.id, person])).values()].sort(byName);
}

/** Where the report's data is from and what it covers, as pairs of a name and a fact. */
export function reportFacts(input: ReportInput, routes: Routes): [string, string][] {
  const { snapshot, desired, saved, recorded, checkout, since } = input;
  const version =
    checkout && `commit ${checkout.commit.slice(0, 12)}${checkout.dirty ? ", with uncommitted changes" : ""}`;
  return Object.entries({
    Portal: snapshot.portal,
    [saved ? "From the snapshot of" : "Read at"]: timeWords(snapshot.time),
    "Compared with": since && timeWords(since.before),
    Manifests: recorded ? "as recorded in the snapshot" : desired ? (version ?? "not in Git") : "none read",
    Covers: coverageWords(input, routes),
  }).flatMap(([name, fact]): [string, string][] => (fact ? [[name, fact]] : []));
}

/** It counts the people who have a row in the CSV. A grant of no values, or one that inherits none, gives no row. */
function coverageWords({ snapshot, dimensions }: ReportInput, routes: Routes): string {
  const { access } = routes;
  const hasAccess = (user: number, dimension: number): boolean => {
    const { all, possible } = access.sees(user, dimension);
    return all || possible !== NONE || access.edits(user, dimension);
  };
  const people = routes.people(dimensions).filter((user) => dimensions.some(({ id }) => hasAccess(user.id, id)));
  const disabled = people.filter(({ id }) => snapshot.directory.user.get(id)?.disabled).length;
  const ofThem = disabled > 0 ? ` (${figure(disabled)} of them disabled)` : "";
  return `${counted(dimensions.length, "dimension")}, granted to ${counted(people.length, "person", "people")}${ofThem}`;
}
