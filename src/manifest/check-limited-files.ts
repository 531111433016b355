import { groupBy } from "../model/collections.js";
import { coversFile } from "../model/file-patterns.js";
import type { Place, Source } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { quoted } from "../model/words.js";
import type { Declarations } from "./manifest.js";

/**
 * A file that `within` limits may only grant. With any of these keys, it could loosen its limit or act outside it.
 * Returns the files that have one.
 */
export function checkLimitedFiles(
  { rules, hierarchy, entries }: Declarations,
  sources: readonly Source[],
  problems: Problems,
): string[] {
  const faulty = new Set<string>();
  for (const rule of rules) {
    if (rule.kind !== "require" || !rule.grants.files) continue;
    for (const pattern of rule.grants.files.filter((each) => !sources.some(coversFile([each], [])))) {
      const hint = "If the file or its folder was renamed, write the new name here.";
      problems.warn(
        "empty-pattern",
        rule.place,
        `No file fits ${quoted(pattern)}, so this pattern puts no grant under the rule`,
        hint,
      );
    }
    if (!rule.within) continue;
    const isLimited = coversFile(rule.grants.files, rule.except.files);
    const uses: [key: string, places: readonly Place[]][] = [
      ["rules", rules.map(({ place }) => place)],
      ["hierarchy", hierarchy.flatMap(({ place, links }) => [place, ...links.slice(0, 1).map(({ value }) => value)])],
      ["ignore", entries.flatMap(({ ignore }) => [...ignore.group, ...ignore.user])],
      ["revoked", entries.flatMap(({ revoked = [] }) => revoked.map(({ place }) => place))],
    ];
    for (const [key, places] of uses) {
      const limited = places.filter(({ source }) => isLimited(source));
      for (const [file, [place]] of groupBy(limited, ({ source }) => source.file)) {
        faulty.add(file);
        const message = `The rule ${quoted(rule.name)} limits this file, so it may not have "${key}"`;
        problems.error("limited-file", place ?? null, message, "Move that to a file that the rule does not cover.");
      }
    }
  }
  return [...faulty];
}
