import { peopleEffects } from "../../effective/people-effects.js";
import type { Drift } from "../../model/drift.js";
import { expiringSoon, findingsOf, ignoredEditors, unmanaged } from "../../plan/drift.js";
import { goneRows } from "../../plan/gone.js";
import { checkSourceOptions } from "../check-options.js";
import { withSource } from "../load/snapshot-source.js";
import { type CompareOptions, snapshotTimeOf } from "../options.js";
import { judgeDrift } from "./check-rules.js";
import { compare } from "./compare.js";

export type DriftOptions = CompareOptions;

/** Tells how the portal differs from the manifests. */
export async function drift(options: DriftOptions): Promise<Drift> {
  checkSourceOptions(options);
  return withSource(options, async (source) => {
    const read = await compare(source, options, true);
    const { snapshot, desired, problems, rules } = read;
    const { portal, time, live, directory } = snapshot;
    const { changes } = read.difference;
    const { violations, waived, waivers, doubts } = await judgeDrift(source, read, changes);
    const findings = findingsOf(changes, desired);
    const withheld = desired.flatMap((each) => each.withheld);
    const { diagnostics, omitted } = problems.result();
    return {
      version: 1,
      portal,
      ...snapshotTimeOf(options.snapshot),
      drifted: findings.length + withheld.length > 0 || violations.some(({ level }) => level === "error"),
      dimensions: desired.map(({ dimension }) => dimension),
      findings,
      violations,
      waived,
      waivers,
      rules: rules.map(({ name, level }) => ({ name, level })),
      withheld,
      people: peopleEffects(changes, snapshot),
      expiring: expiringSoon(desired, directory, time),
      unmanaged: options.dimensions ? [] : unmanaged(desired, live, directory),
      gone: goneRows(changes),
      ignoredEditors: ignoredEditors(desired, live, directory),
      warnings: [...doubts.map((doubt) => ({ ...doubt, severity: "warning" as const })), ...diagnostics],
      omittedWarnings: omitted,
    };
  });
}
