import { groupBy } from "../../model/collections.js";
import type { ListEntry, ListKind, NameList } from "../../model/name-list.js";
import { label } from "../../model/named.js";
import { BOM, csv } from "../csv.js";
import { snapshotWords } from "../history/snapshot-words.js";
import { safeJson } from "../json.js";
import { ACCOUNT_TYPES } from "../people/route-words.js";
import { page, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

const WIDEST_NAME = 48;

type Cell = (entry: ListEntry) => string;

const ID: Cell = ({ id }) => String(id);
const NAME: Cell = ({ name }) => name;

const COLUMNS: Record<ListKind, Record<string, Cell>> = {
  groups: { Group: NAME, "All Access": ({ allAccess }) => (allAccess ? "yes" : "no"), Id: ID },
  users: {
    User: NAME,
    Name: ({ fullName }) => fullName ?? "",
    Email: ({ email }) => email ?? "",
    Type: ({ type }) => (type ? ACCOUNT_TYPES[type] : ""),
    Status: ({ disabled }) => (disabled ? "disabled" : "enabled"),
    Id: ID,
  },
  dimensions: { Dimension: NAME, Parent: ({ parent }) => (parent ? label(parent) : ""), Id: ID },
  values: {
    Dimension: ({ dimension }) => (dimension ? label(dimension) : ""),
    Value: NAME,
    Key: ({ key }) => key ?? "",
    Id: ID,
  },
};

/** A name a line, as a manifest wants it. All else is a YAML comment, so a line can be pasted whole. */
export function listText({ portal, snapshotTime, entries }: NameList, { paint }: Screen): string {
  const comment = (text: string): string => paint("dim", `# ${terminalText(text)}`);
  const blocks = Array.from(
    groupBy(entries, (entry) => entry.dimension),
    ([dimension, some]) => {
      const column = some.reduce((most, { reference }) => Math.max(most, Math.min(reference.length, WIDEST_NAME)), 0);
      const lines = some.map((entry) => {
        const [written, notes] = [safeJson(entry.reference), notesOn(entry).join(", ")];
        return notes === "" ? written : `${written.padEnd(column)}  ${comment(notes)}`;
      });
      return dimension ? [comment(label(dimension)), ...lines] : lines;
    },
  );
  return page([snapshotTime ? [comment(snapshotWords({ portal, time: snapshotTime }))] : [], ...blocks]);
}

export function listCsv({ list, entries }: NameList): string {
  const cells = Object.values(COLUMNS[list]);
  return BOM + csv([Object.keys(COLUMNS[list]), ...entries.map((entry) => cells.map((cell) => cell(entry)))]);
}

function notesOn({ name, reference, key, allAccess, fullName, email, type, disabled, parent }: ListEntry): string[] {
  const notes = [
    reference.startsWith("{") ? name : key !== name && key && `key ${key}`,
    allAccess && "All Access",
    fullName,
    email,
    type && type !== "regular" && ACCOUNT_TYPES[type],
    disabled && "disabled",
    parent && `under ${label(parent)}`,
  ];
  return notes.filter((note): note is string => Boolean(note));
}
