import type { Drift, Finding } from "../../model/drift.js";
import { label } from "../../model/named.js";
import { routeWords } from "../../model/route.js";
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
  const broken = violations.flatMap(({ rule, level, user, group, dimension, what, values, routes }) => {
    const holder = user ?? group;
    const who = [label(dimension), user ? "user" : "group", holder ? label(holder) : ""];
    const reason = [rule, ...new Set(routes.map(routeWords))].join(": ");
    const pieces = what === "values" ? atLeastOne(valuePieces(values)) : [[what, ""]];
    return pieces.map((piece) => [
      ...who,
      level === "error" ? "rule broken" : "rule warning",
      ...piece,
      "",
      reason,
      "",
      "",
    ]);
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
