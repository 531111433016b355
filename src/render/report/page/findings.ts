import { groupBy } from "../../../model/collections.js";
import { type Child, element, small, table } from "./element.js";
import type { Phrase } from "./page-data.js";
import { link, peopleCell, section, tag } from "./phrases.js";
import type { Report } from "./report.js";

function phraseCell(phrase: Phrase): Child[] {
  return phrase.map((part) => {
    if (typeof part === "string") return part;
    return part.address === undefined ? element("bdi", {}, [part.name]) : link(part.address, part.name);
  });
}

/** The findings about the person or the group at an address. For a group, also the rules that people break through it. */
export function findingsSection(address: string, { findings, people }: Report): Child {
  const isThrough = (text: Phrase): boolean =>
    text.some((part) => typeof part !== "string" && part.address === address);
  const lines = findings.flatMap(({ about, heading, lines }) =>
    lines
      .filter(({ text }) => about === address || (heading.isRule && isThrough(text)))
      .map((line) => ({ about, heading, line })),
  );
  const rows = [...groupBy(lines, ({ heading, line }) => JSON.stringify([heading, line])).values()];
  const withPeople = lines.some(({ about }) => about !== address);
  const body = table("Findings", ["Finding", "What", ...(withPeople ? ["Who"] : [])], rows, (alike) => {
    const { heading, line } = alike[0] as (typeof lines)[number];
    const about = new Set(alike.map((each) => each.about));
    const who = about.has(address) ? ["this group"] : peopleCell(people.filter(({ id }) => about.has(`user/${id}`)));
    const what = [...phraseCell(line.text), " ", small(...phraseCell(line.note))];
    return [[tag(heading.title, `long ${heading.tone}`)], what, ...(withPeople ? [who] : [])];
  });
  return rows.length > 0 && section("Findings", "", body);
}
