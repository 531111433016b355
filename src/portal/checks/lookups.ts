import type { Check } from "../../model/checkup.js";
import { counted } from "../../model/words.js";
import { type PortalReader, Refusal } from "../reader.js";
import { listIn, type WireRow } from "../wire-list.js";
import { dimensionIn, groupIn, memberIn, userIn, valueIn } from "../wire-lookups.js";
import { attempt, passed, refusedCheck } from "./outcome.js";

interface Lookup {
  name: string;
  envelope: string | null;
  read(row: WireRow, path: string): object;
  /** What dimsync cannot do if the list is refused. */
  without: string;
  /** Fields that it uses where they are there, with what it cannot do where they are not. */
  optional: Record<string, string>;
}

const LOOKUPS: Lookup[] = [
  {
    name: "dimension",
    envelope: null,
    read: dimensionIn,
    without: "Manifests must name dimensions by id.",
    optional: {
      parent_dimension: "a wrong `inherited` is refused only when it is applied",
      user_map: "import cannot tell which dimensions a user map feeds",
    },
  },
  {
    name: "dimension_value",
    envelope: "dimension_values",
    read: valueIn,
    without: "Unless it is open one dimension at a time, manifests must name values by id.",
    optional: { key_value_varchar: "values cannot be named by key" },
  },
  {
    name: "user_group",
    envelope: "user_groups",
    read: groupIn,
    without: "Manifests must name groups by id.",
    optional: { all_access_group: "All Access groups look like any other" },
  },
  {
    name: "user",
    envelope: "users",
    read: userIn,
    without: "Manifests must name users by id, and only the dimensions that this account can edit can be managed.",
    optional: { type: "Admins look like anyone else", enabled: "disabled users look like anyone else" },
  },
  {
    name: "user_group_member",
    envelope: "user_group_members",
    read: memberIn,
    without: "Plans cannot say which people gain or lose access.",
    optional: {},
  },
];

/** Tries each list that turns names into ids. `dimensions` are the ids that it met. */
export async function checkLookups(reader: PortalReader): Promise<{ checks: Check[]; dimensions: number[] }> {
  const dimensions: number[] = [];
  const check = async ({ name, envelope, read, without, optional }: Lookup): Promise<Check> => {
    const path = `/api/${name}`;
    const reply = await reader.read(path);
    if (reply instanceof Refusal) return refusedCheck(name, reply, without);
    const rows = listIn(reply, path, envelope);
    for (const row of rows) read(row, path);
    if (name === "dimension") for (const row of rows) dimensions.push(dimensionIn(row, path).id);

    const lacking = Object.entries(optional).filter(([field]) => rows.length > 0 && !rows.some((row) => field in row));
    const advice = lacking.map(([field, loss]) => `It has no ${field}, so ${loss}.`).join(" ");
    return { ...passed(name, shapeOf(reply.data, rows)), advice: advice || null };
  };
  const checks = await Promise.all(LOOKUPS.map((lookup) => attempt(lookup.name, () => check(lookup))));
  return { checks, dimensions };
}

/** Sizes, types and the names of fields: what settles our guesses, and nothing about anyone. */
export function shapeOf(data: unknown, rows: WireRow[]): string {
  const plain = (object: object): string[] => Object.keys(object).filter((key) => /^[a-z_]{1,40}$/.test(key));
  const outer = Array.isArray(data) ? "a bare list" : plain(data ?? {}).join(", ");
  const [first] = rows;
  const inner = first ? `; ${typeof first.id} ids; fields ${plain(first).slice(0, 30).join(", ")}` : "";
  return `${counted(rows.length, "row")} in ${outer}${inner}`;
}
