import type { Drift, Finding } from "../../model/drift.js";
import { label } from "../../model/named.js";
import { isHeldBack } from "../../model/withheld.js";
import { BOM, csv } from "../csv.js";
import { atLeastOne, holderCells, originCells, piecesBeyond, valuePieces } from "../plan/plan-csv.js";

const COLUMNS = [
  "Dimension",
  "Kind",
  "Holder",
  "Finding",
  "Access",
  "Value",
  "Changed in",
  "Reason",
  "Expires",
  "Manifest",
];

/** One row for each value, scope or edit right that differs, and for everything else that makes the check fail. */
export function driftCsv({ findings, withheld, violations, contradictions }: Drift): string {
  const rows = findings.flatMap((finding) =>
    atLeastOne(piecesOf(finding)).map((piece) => [
      ...holderCells(finding),
      finding.kind,
      ...piece,
      finding.changedIn,
      ...originCells(finding.origins),
    ]),
  );
  const other = (who: string[], what: string, reason: string, place = ""): string[] => [
    ...who,
    what,
    "",
    "",
    "",
    reason,
    "",
    place,
  ];
  const broken = violations.map(({ rule, level, user, group }) => {
    const holder = user ?? group;
    return other(
      ["", user ? "user" : "group", holder ? label(holder) : ""],
      level === "error" ? "rule broken" : "rule warning",
      rule,
    );
  });
  const held = withheld
    .filter(isHeldBack)
    .map((one) => other(holderCells(one), `withheld ${one.what}`, one.reason, `${one.file}:${one.line}`));
  const wrong = contradictions.map(({ dimension, message }) =>
    other([label(dimension), "", ""], "wrong parent", message),
  );
  return BOM + csv([COLUMNS, ...rows, ...broken, ...held, ...wrong]);
}

function piecesOf({ kind, live, declared, values, whole }: Finding): ReturnType<typeof valuePieces> {
  if (whole) return piecesBeyond(live ?? declared, null);
  if (values.length > 0) return valuePieces(values);
  const extra = kind === "missing" ? [] : piecesBeyond(live, declared, []);
  return extra.length > 0 ? extra : piecesBeyond(declared, live, []);
}
