import type { NamedAccess } from "../../model/access.js";
import type { Origin } from "../../model/desired-state.js";
import { byName, label, type Named } from "../../model/named.js";
import type { Plan } from "../../model/plan.js";
import { isHeldBack, type Withheld } from "../../model/withheld.js";
import { shortTime } from "../../model/words.js";
import { BOM, csv } from "../csv.js";
import { shownChanges } from "./change-words.js";

const COLUMNS = ["Dimension", "Kind", "Holder", "Change", "Access", "Value", "Reason", "Expires", "Manifest"];

/** One row for each value, scope or edit right that a holder gains or loses, and for each that is withheld. */
export function planCsv({ changes, withheld = [] }: Plan): string {
  const rows = shownChanges(changes).flatMap((change) => {
    const { before, after, added, removed, dormant, origins } = change;
    const rowsOf = (what: string, pieces: Piece[]): string[][] =>
      pieces.map((piece) => [...holderCells(change), what, ...piece, ...originCells(origins)]);
    return [
      ...rowsOf("revoke", piecesBeyond(before, after, removed)),
      ...rowsOf("grant", piecesBeyond(after, before, added)),
      ...rowsOf("delete dormant row", valuePieces(dormant)),
    ];
  });
  const held = withheld.filter(isHeldBack).flatMap((one) => {
    const pieces = one.access ? piecesBeyond(one.access, null) : [];
    const place = `${one.file}:${one.line}`;
    return atLeastOne(pieces).map((piece) => [
      ...holderCells(one),
      `withheld ${one.what}`,
      ...piece,
      one.reason,
      "",
      place,
    ]);
  });
  return BOM + csv([COLUMNS, ...rows, ...held]);
}

/** The cells Access and Value. */
type Piece = [access: string, value: string];

/** What one access has and another lacks. */
export function piecesBeyond(one: NamedAccess | null, other: NamedAccess | null, values = one?.values ?? []): Piece[] {
  if (!one) return [];
  const pieces = valuePieces(values);
  if (one.scope !== "specific" && one.scope !== other?.scope) pieces.unshift([one.scope, ""]);
  if (one.edit && !other?.edit) pieces.push(["edit", ""]);
  return other ? pieces : atLeastOne(pieces);
}

export function valuePieces(values: readonly Named[]): Piece[] {
  return values.toSorted(byName).map((value) => ["value", label(value)]);
}

export function atLeastOne(pieces: Piece[]): Piece[] {
  return pieces.length > 0 ? pieces : [["", ""]];
}

export function holderCells({ dimension, holder }: Pick<Withheld, "dimension" | "holder">): string[] {
  return [label(dimension), holder?.kind ?? "", holder ? label(holder) : ""];
}

/** The cells Reason, Expires and Manifest. */
export function originCells(origins: readonly Origin[]): string[] {
  const joined = (text: (origin: Origin) => string | null): string =>
    [...new Set(origins.flatMap((origin) => text(origin) ?? []))].join(", ");
  return [
    joined(({ reason }) => reason),
    joined(({ expires }) => expires && shortTime(expires)),
    joined(({ file, line }) => `${file}:${line}`),
  ];
}
