import { accessWords } from "../model/access-words.js";
import { DRIFT_KINDS, type Drift } from "../model/drift.js";
import { label } from "../model/named.js";
import { counted } from "../model/words.js";
import { comment, section } from "./comment.js";
import { diagnosticSection, holderTable, MOST_IN_CELL, missingPeopleNote, peopleSection } from "./comment-parts.js";
import {
  driftTotals,
  EXPIRING_TITLE,
  findingWords,
  KIND_TITLES,
  PEOPLE_TITLE,
  UNMANAGED_TITLE,
} from "./drift-words.js";
import { markdownText } from "./markdown-text.js";

/** The body of an issue. */
export function driftMarkdown(drift: Drift): string {
  const findings = DRIFT_KINDS.map((kind) => {
    const ofKind = drift.findings.filter((finding) => finding.kind === kind);
    const table = holderTable(KIND_TITLES[kind], "In the portal", ofKind, (one) => findingWords(one, MOST_IN_CELL));
    return { ...table, bulk: kind === "missing" || kind === "dormant" };
  });
  const expiring = drift.expiring.map((grant) => ({ ...grant, origins: [grant.origin] }));
  const sections = [
    ...findings,
    peopleSection(PEOPLE_TITLE, drift.people),
    holderTable(EXPIRING_TITLE, "Access", expiring, ({ access }) => accessWords(access, MOST_IN_CELL)),
    section(UNMANAGED_TITLE, drift.unmanaged, ({ dimension, holders }) => {
      return `- ${markdownText(label(dimension))}: ${counted(holders, "holder")}`;
    }),
    { ...diagnosticSection("Warnings", drift.warnings, drift.omittedWarnings), bulk: true },
  ];
  const head = [`### dimsync drift: ${driftTotals(drift)}`, ...missingPeopleNote(drift.people)];
  return comment(head, sections, "`dimsync drift` prints every finding.");
}
