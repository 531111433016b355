/** The direct grants that `import --tables` writes as CSV. */
import { stringify } from "csv-stringify/sync";

import { isUnique } from "../manifest/describe-live.js";
import { TABLE_HEADERS } from "../manifest/write-manifest.js";
import type { Access } from "../model/access.js";
import type { Catalog } from "../model/catalog.js";
import type { Directory } from "../model/directory.js";
import { byName } from "../model/named.js";

export interface WrittenTable {
  column: "value" | "key";
  /** Those whose access is in it, by id. */
  users: Set<number>;
  values: Set<number>;
  text: string;
}

/** A spreadsheet would run it as a formula, or a reader of tables would not see the same text. */
const UNFIT = /(?:^|;)[\s"]*[=+\-@＝＋－＠]|^[#\s]|\s$|[\p{C}\p{Zl}\p{Zp}]/u;

/** A row for each user and value. Access that a row cannot say stays out. Null if that leaves nothing. */
export function writeTable(
  dimension: number,
  held: ReadonlyMap<number, Access>,
  directory: Directory,
): WrittenTable | null {
  const catalog = directory.values(dimension);
  const plain = [...held].filter(
    ([user, { edit, values }]) => !edit && values.size > 0 && cell(directory.user, "name", user),
  );
  const fitting = (field: "name" | "key"): typeof plain =>
    plain.filter(([, { values }]) => [...values].every((id) => cell(catalog, field, id)));
  const [byNames, byKeys] = [fitting("name"), fitting("key")];
  const [field, column, listed] =
    byKeys.length > byNames.length ? (["key", "key", byKeys] as const) : (["name", "value", byNames] as const);
  if (listed.length === 0) return null;

  const rows = listed
    .sort(([a], [b]) => byName(directory.user.named(a), directory.user.named(b)))
    .flatMap(([user, { values }]) =>
      Array.from(values, catalog.named)
        .sort(byName)
        .map(({ id }) => [cell(directory.user, "name", user), cell(catalog, field, id)]),
    );
  return {
    column,
    users: new Set(listed.map(([user]) => user)),
    values: new Set(listed.flatMap(([, { values }]) => [...values])),
    // The byte-order mark makes Excel read UTF-8.
    text: stringify([[TABLE_HEADERS.user, TABLE_HEADERS[column]], ...rows], {
      bom: true,
      record_delimiter: "windows",
      quoted_match: /[;\t]/,
    }),
  };
}

/** Empty where the text would not do. */
function cell(catalog: Catalog, field: "name" | "key", id: number): string {
  const text = catalog.get(id)?.[field];
  return isUnique(catalog, field, text) && !UNFIT.test(text) ? text : "";
}
