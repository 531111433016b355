import type { Account } from "../../effective/account.js";
import type { Explanation } from "../../effective/explain.js";
import { label, type Named } from "../../model/named.js";
import { type Route, routeWords } from "../../model/route.js";
import { BOM, csv } from "../csv.js";
import { APPROVAL_COLUMNS, approvalCells } from "../history/log-formats.js";
import { originCells } from "../plan/plan-csv.js";
import { declarationWords } from "./route-words.js";

const COLUMNS = [
  "Dimension",
  "Access",
  "Value",
  "Route",
  "Manifest",
  "Granted",
  "Source",
  ...APPROVAL_COLUMNS,
  "Joined",
  "Name",
  "Status",
  "Reason",
  "Expires",
];

/** One row for each route and value. It comes a person at a time, since the whole can be very long. */
export function* explainCsv(explanation: Explanation): Generator<string> {
  yield BOM + csv([["group" in explanation ? "Group" : "User", ...COLUMNS]]);
  if ("people" in explanation) {
    for (const { user, routes } of explanation.people) yield rowsOf(user, explanation.dimension, routes);
  } else {
    const who = "user" in explanation ? explanation.user : explanation.group;
    for (const { dimension, routes } of explanation.dimensions) yield rowsOf(who, dimension, routes);
  }
}

function rowsOf(who: Named & Partial<Account>, dimension: Named, routes: readonly Route[]): string {
  const rows = routes.flatMap((route) => {
    const { what, values, complete, granted = [] } = route;
    const way = [routeWords(route), declarationWords(route).join("; ")];
    const more = [who.fullName ?? "", who.disabled ? "disabled" : "", ...originCells(route.origins).slice(0, 2)];
    const named = what === "values" || what === "inherited" ? values : [];
    // A row with no value stands for all values, for the right to edit, or for inherited values that are not known.
    return [...named, ...(named.length === 0 || !complete ? [null] : [])].map((value) => {
      const events = granted.filter((event) => what !== "values" || event.values.some(({ id }) => id === value?.id));
      const [grant, joining] = [false, true].map((joined) =>
        events.find(({ cause }) => (cause === "joined") === joined),
      );
      const history = [
        grant?.time ?? "",
        grant?.source ?? "",
        ...approvalCells(grant ?? { pullRequests: [] }),
        joining?.time ?? "",
      ];
      return [
        label(who),
        label(dimension),
        what === "values" ? "value" : what,
        value ? label(value) : "",
        ...way,
        ...history,
        ...more,
      ];
    });
  });
  return csv(rows);
}
