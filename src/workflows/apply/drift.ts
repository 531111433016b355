import { peopleEffects } from "../../effective/people-effects.js";
import type { Drift, Finding } from "../../model/drift.js";
import { lineOf } from "../../model/place.js";
import { expiringSoon, findingsOf, ignoredEditors, startingSoon, unmanaged } from "../../plan/drift.js";
import { goneRows } from "../../plan/gone.js";
import { changedIn } from "../../state/compare-applied.js";
import { checkSourceOptions } from "../check-options.js";
import { withSource } from "../load/snapshot-source.js";
import { type CompareOptions, snapshotTimeOf } from "../options.js";
import { judgeDrift } from "./check-rules.js";
import { compare } from "./compare.js";
import { withoutRegrants } from "./keep-going.js";
import { notesOn, problemsOf } from "./run-notes.js";

export type DriftOptions = CompareOptions;

/** Tells how the portal differs from the manifests. */
export async function drift(options: DriftOptions): Promise<Drift> {
  checkSourceOptions(options);
  return withSource(options, async (source) => {
    const compared = await compare(source, options, true);
    const read = options.noRegrant ? { ...compared, difference: withoutRegrants(compared) } : compared;
    const { snapshot, desired, problems, rules } = read;
    const { portal, time, live, directory } = snapshot;
    const { changes } = read.difference;
    const { violations, waived, waivers, doubts } = await judgeDrift(source, read, changes);
    const findings = findingsOf(changes, desired).map((finding): Finding => {
      const { live: has, declared, whole, values, kind } = finding;
      const about =
        kind === "dormant"
          ? changedIn(read.applied, has, has, finding)
          : changedIn(read.applied, has, declared, finding, whole ? undefined : values);
      return { ...finding, changedIn: about };
    });
    const { withheld, waiting } = notesOn(read);
    const contradictions = (snapshot.hierarchy.contradictions ?? []).flatMap(({ source: from, place, ...rest }) =>
      from === "declared" ? { ...rest, file: place?.source.file ?? null, line: place && lineOf(place) } : [],
    );
    const { diagnostics, omitted } = problems.result();
    return {
      version: 1,
      portal,
      ...snapshotTimeOf(options.snapshot),
      drifted:
        findings.length + contradictions.length + problems.errors > 0 ||
        withheld.some(({ cause }) => cause !== "other-file") ||
        violations.some(({ level }) => level === "error"),
      dimensions: desired.map(({ dimension }) => dimension),
      findings,
      contradictions,
      violations,
      waived,
      waivers,
      rules: rules.map(({ name, level }) => ({ name, level })),
      withheld,
      waiting,
      people: peopleEffects(changes, snapshot),
      expiring: expiringSoon(desired, directory, time),
      starting: startingSoon(desired, directory, time),
      unmanaged: options.dimensions ? [] : unmanaged(desired, live, directory),
      gone: goneRows(changes),
      ignoredEditors: ignoredEditors(desired, live, directory),
      ...(options.keepGoing && { problems: problemsOf(read, []).problems }),
      warnings: [
        ...doubts.map((doubt) => ({ ...doubt, severity: "warning" as const })),
        ...diagnostics.filter(({ severity }) => severity === "warning"),
      ],
      omittedWarnings: omitted,
    };
  });
}
