import { accessWords } from "../../model/access-words.js";
import { groupBy } from "../../model/collections.js";
import { DAY_MS } from "../../model/expiry-window.js";
import { holderLabel } from "../../model/holder.js";
import { label } from "../../model/named.js";
import type { Withheld } from "../../model/withheld.js";
import { counted, dayOf, firstFew } from "../../model/words.js";
import { type Section, section, tableRow } from "../markdown/comment.js";
import { placeOf } from "../markdown/comment-parts.js";
import { markdownText } from "../markdown/markdown-text.js";

const HOLDERS_IN_ROW = 50;

/** The most dangerous first. */
const KINDS = { expiry: "Expired, and still live", revocation: "Not revoked", grant: "Not granted" };

/** What is held back, with rows for all who wait for the same thing. With `now`, each row has its age. */
export function withheldTable(title: string, withheld: readonly Withheld[], now?: number): Section {
  const rows = Object.entries(KINDS).flatMap(([kind, words]) => {
    const ofKind = withheld.filter(({ what }) => what === kind);
    const alike = groupBy(ofKind, ({ dimension, reason, since }) => `${dimension.id} ${since?.slice(0, 10)} ${reason}`);
    return [...alike.values()].flatMap((same) => {
      const inRows = groupBy(same.entries(), ([at]) => Math.floor(at / HOLDERS_IN_ROW));
      return Array.from(inRows.values(), (row) => ({ words, some: row.map(([, one]) => one) }));
    });
  });
  const table = section(title, rows, ({ words, some }) => {
    const { dimension, cause, reason, since, fix = "", ...place } = some[0] as Withheld;
    const who = firstFew(some, HOLDERS_IN_ROW, ({ holder, name, access }) => {
      return (holder ? holderLabel(holder) : name) + (access ? ` (${accessWords(access, 5)})` : "");
    });
    return tableRow([
      markdownText(label(dimension)),
      `${words}: ${markdownText(who, 7000)}`,
      `\`${cause}\`: ${markdownText(reason, 500)} (${placeOf(place)})`,
      ...(now === undefined ? [] : [ageWords(since, now)]),
      // The guard's own hint names a flag, which no job takes.
      cause === "guard" ? "If they are meant, use the label that lifts the guard." : markdownText(fix, 500),
    ]);
  });
  const columns = ["Dimension", "What", "Cause", ...(now === undefined ? [] : ["Age"]), "To clear it"];
  return { ...table, columns, total: withheld.length };
}

function ageWords(since: string | undefined, now: number): string {
  const days = since === undefined ? 0 : Math.round((now - Date.parse(since)) / DAY_MS);
  return since === undefined || days === 0 ? "new today" : `${counted(days, "day")}, since ${dayOf(since)}`;
}
