import type { Check } from "../../model/checkup.js";
import { entryOf, isRecord } from "../../model/collections.js";
import type { NameId } from "../../model/directory.js";
import { clipped, counted, figure } from "../../model/words.js";
import { findById } from "../find-by-id.js";
import { MalformedRows } from "../malformed-rows.js";
import { type PortalReader, Refusal } from "../reader.js";
import { userMapFields } from "../user-map.js";
import { asId, listIn, type WireRow } from "../wire-list.js";
import { dimensionIn, groupIn, memberIn, userIn, valueIn } from "../wire-lookups.js";
import { dimensionParentsIn } from "../wire-parents.js";
import { attempt, passed, refusedCheck } from "./outcome.js";

interface Lookup {
  name: string;
  envelope: string | null;
  /** What its rows are, if a missing one is asked for by id. */
  subject?: NameId["subject"];
  read(row: WireRow, path: string): unknown;
  /** What dimsync cannot do if the list is refused. */
  without: string;
  /** What it uses where the rows have it, and what it cannot do where they do not. */
  optional: [what: string, loss: string, isIn?: (rows: WireRow[]) => boolean][];
}

const LOOKUPS: Lookup[] = [
  {
    name: "dimension",
    subject: "dimension",
    envelope: null,
    read: dimensionIn,
    without: "Manifests must name dimensions by id.",
    optional: [
      [
        "parent field",
        "a wrong `inherited` is refused only when it is applied",
        (rows) => dimensionParentsIn(rows).size > 0,
      ],
      [
        "user-map field",
        "import cannot tell which dimensions a user map feeds",
        (rows) => rows.some((row) => userMapFields(row).length > 0),
      ],
    ],
  },
  {
    name: "dimension_value",
    subject: "value",
    envelope: "dimension_values",
    // A malformed row has a check of its own.
    read: (row, path) => new MalformedRows().read(row, () => valueIn(row, path)),
    without: "Unless it is open one dimension at a time, manifests must name values by id.",
    optional: [
      [
        "key field",
        "values cannot be named by key",
        (rows) => rows.some((row) => row.key_value_varchar ?? row.key_value_int),
      ],
    ],
  },
  {
    name: "user_group",
    subject: "group",
    envelope: "user_groups",
    read: groupIn,
    without: "Manifests must name groups by id.",
    optional: [["all_access_group", "All Access groups look like any other"]],
  },
  {
    name: "user",
    subject: "user",
    envelope: "users",
    read: userIn,
    without: "Manifests must name users by id, and only the dimensions that this account can edit can be managed.",
    optional: [
      ["type", "Admins look like anyone else"],
      ["enabled", "disabled users look like anyone else"],
    ],
  },
  {
    name: "user_group_member",
    envelope: "user_group_members",
    read: memberIn,
    without: "Plans cannot say which people gain or lose access.",
    optional: [],
  },
];

/** Tries each list that turns names into ids. */
export function checkLookups(reader: PortalReader): Promise<Check[]> {
  const check = async ({ name, envelope, subject, read, without, optional }: Lookup): Promise<Check> => {
    const path = `/api/${name}`;
    const reply = await reader.read(path);
    if (reply instanceof Refusal) return refusedCheck(name, reply, without);
    const rows = listIn(reply, path, envelope);
    for (const row of rows) read(row, path);
    const lacking = optional.filter(([what, , isIn]) => !(isIn?.(rows) ?? rows.some((row) => what in row)));
    const [id, dimension = null] = [asId(rows[0]?.id), asId(rows[0]?.dimension)];
    if (subject && id !== undefined && (await findById(reader, { subject, id, dimension })) !== "found") {
      lacking.push(["route by id", `only dimension/access can confirm that a missing ${subject} has been deleted`]);
    }
    const advice = lacking.map(([what, loss]) => `It has no ${what}, so ${loss}.`).join(" ");
    return { ...passed(name, shapeOf(reply.data, rows)), advice: rows.length > 0 && advice ? advice : null };
  };
  return Promise.all(LOOKUPS.map((lookup) => attempt(lookup.name, () => check(lookup))));
}

/** A key with a space, a dot or an @ may be someone's name. */
const FIELD_NAME = /^[A-Za-z_$][\w$-]*$/;

/** Sizes, types and the names of fields: what settles our guesses, and nothing about anyone. */
export function shapeOf(data: unknown, rows: WireRow[]): string {
  const outer = isRecord(data) ? fieldList(Object.keys(data), String) : "a bare list";
  // Fields differ from row to row: a value with no parent has no field for one.
  const fields = new Map<string, { rows: number; types: Set<string> }>();
  for (const row of rows) {
    for (const [name, value] of Object.entries(row)) {
      const field = entryOf(fields, name, () => ({ rows: 0, types: new Set<string>() }));
      field.rows++;
      field.types.add(value === null ? "null" : Array.isArray(value) ? "list" : typeof value);
    }
  }
  const described = (name: string): string => {
    const { rows: count = 0, types = [] } = fields.get(name) ?? {};
    return `${clipped(name, 200)} (${[...types].sort().join(" or ")}${count < rows.length ? ` in ${figure(count)}` : ""})`;
  };
  const inner = rows.length > 0 ? `; fields ${fieldList([...fields.keys()], described)}` : "";
  return `${counted(rows.length, "row")} in ${outer}${inner}`;
}

function fieldList(names: string[], describe: (name: string) => string): string {
  const plain = names.filter((name) => FIELD_NAME.test(name));
  const others = names.length > plain.length ? [counted(names.length - plain.length, "other")] : [];
  return [...plain.map(describe), ...others].join(", ");
}
