import { accessWords } from "../../model/access-words.js";
import { DRIFT_KINDS, type Drift, type Finding } from "../../model/drift.js";
import { shortTime } from "../../model/words.js";
import { type Additions, comment, type Section } from "../markdown/comment.js";
import {
  diagnosticSection,
  holderTable,
  MOST_IN_CELL,
  missingPeopleNote,
  peopleSection,
} from "../markdown/comment-parts.js";
import { noteSection, portalMarkdown, withheldNote } from "../plan/notes.js";
import { violationSection } from "../rules/violation-sections.js";
import {
  driftNotes,
  driftTotals,
  EXPIRING_TITLE,
  findingWords,
  KIND_TITLES,
  PEOPLE_TITLE,
  STARTING_TITLE,
  shownFindings,
  violationGroups,
  wrongParentsNote,
} from "./drift-words.js";

interface DriftAdditions extends Additions {
  /** The caller lists what is withheld, so here only the headline counts it. */
  withheldApart?: boolean;
}

/** The body of an issue. `more` goes right after the findings. */
export function driftMarkdown(drift: Drift, additions?: DriftAdditions, more: readonly Section[] = []): string {
  const findings = DRIFT_KINDS.map((kind) => {
    const ofKind = shownFindings(drift).filter((finding) => finding.kind === kind);
    return { ...findingTable(KIND_TITLES[kind], ofKind), bulk: kind === "missing" || kind === "dormant" };
  });
  const expiring = drift.expiring.map((grant) => ({ ...grant, origins: [grant.origin] }));
  const starting = drift.starting.map((grant) => ({ ...grant, origins: [grant.origin] }));
  const violations = (wanted: boolean): Section[] =>
    violationGroups(drift).flatMap(({ title, finding, some }) =>
      finding === wanted ? { ...violationSection(title, some), bulk: !finding } : [],
    );
  const sections = [
    ...violations(true),
    noteSection(wrongParentsNote(drift)),
    noteSection(withheldNote(additions?.withheldApart ? [] : drift.withheld)),
    ...findings,
    ...more,
    peopleSection(PEOPLE_TITLE, drift.people),
    holderTable(EXPIRING_TITLE, "Access", expiring, ({ access }) => accessWords(access, MOST_IN_CELL)),
    holderTable(
      STARTING_TITLE,
      "Access",
      starting,
      ({ access, starts }) => `${accessWords(access, MOST_IN_CELL)} from ${shortTime(starts)}`,
    ),
    ...violations(false),
    ...driftNotes(drift).map(noteSection),
    { ...diagnosticSection("Warnings", drift.warnings, drift.omittedWarnings), bulk: true },
  ];
  const head = [`### dimsync drift: ${driftTotals(drift)}`, portalMarkdown(drift), ...missingPeopleNote(drift.people)];
  return comment(head, sections, "`dimsync drift` prints every finding.", additions);
}

export function findingTable(title: string, findings: readonly Finding[]): Section {
  return holderTable(title, "In the portal", findings, (one) => findingWords(one, MOST_IN_CELL));
}
