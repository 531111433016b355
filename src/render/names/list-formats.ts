import { groupBy } from "../../model/collections.js";
import type { ListEntry, ListKind, NameList } from "../../model/name-list.js";
import { label } from "../../model/named.js";
import { figure } from "../../model/words.js";
import { BOM, csv } from "../csv.js";
import { snapshotWords } from "../history/snapshot-words.js";
import { safeJson } from "../json.js";
import { ACCOUNT_TYPES } from "../people/route-words.js";
import { columnsOf, padded, page, type Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";
import { terminalText } from "../terminal/terminal-text.js";

const WIDEST_NAME = 48;
const MOST_LINES = 135;

type Cell = (entry: ListEntry) => string;

const ID: Cell = ({ id }) => String(id);
const NAME: Cell = ({ name }) => name;
const PARENT: Cell = ({ parent }) => (parent ? label(parent) : "");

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
  dimensions: { Dimension: NAME, Parent: PARENT, Id: ID },
  values: {
    Dimension: ({ dimension }) => (dimension ? label(dimension) : ""),
    Value: NAME,
    Key: ({ key }) => key ?? "",
    Id: ID,
    Parent: PARENT,
    "Parent source": ({ parentSource }) => parentSource ?? "",
  },
};

/** A name a line, as a manifest wants it. All else is a YAML comment, so a line can be pasted whole. */
export function listText({ portal, snapshotTime, entries }: NameList, screen: Screen): string {
  const { paint, all } = screen;
  const comment = (text: string): string => paint("dim", `# ${terminalText(text)}`);
  const groups = [...groupBy(entries, (entry) => entry.dimension)];
  const room = shareOf(
    all ? Infinity : MOST_LINES,
    groups.map(([, some]) => some.length),
  );
  const blocks = groups.map(([dimension, whole]) => {
    const some = whole.slice(0, room);
    const column = some.reduce(
      (most, { reference }) => Math.max(most, Math.min(columnsOf(reference, screen), WIDEST_NAME)),
      0,
    );
    const lines = some.map((entry) => {
      const [written, notes] = [safeJson(entry.reference), notesOn(entry).join(", ")];
      return notes === "" ? written : `${padded(written, column, screen)}  ${comment(notes)}`;
    });
    const rest = whole.length - some.length;
    if (rest > 0)
      lines.push(comment(`… and ${figure(rest)} more. Add a word to search for, or --all to print everything.`));
    return dimension ? [comment(label(dimension)), ...lines] : lines;
  });
  return page([snapshotTime ? [comment(snapshotWords({ portal, time: snapshotTime }))] : [], ...blocks]);
}

export function listCsv({ list, entries }: NameList): string {
  const cells = Object.values(COLUMNS[list]);
  return BOM + csv([Object.keys(COLUMNS[list]), ...entries.map((entry) => cells.map((cell) => cell(entry)))]);
}

function notesOn(entry: ListEntry): string[] {
  const { name, reference, key, allAccess, fullName, email, type, disabled, parent, parentSource } = entry;
  const notes = [
    reference.startsWith("{") ? name : key !== name && key && `key ${key}`,
    allAccess && "All Access",
    fullName,
    email,
    type && type !== "regular" && ACCOUNT_TYPES[type],
    disabled && "disabled",
    parent && `under ${label(parent)}${parentSource === "declared" ? " (declared, not checked)" : ""}`,
  ];
  return notes.filter((note): note is string => Boolean(note));
}
