import { groupBy } from "../../model/collections.js";
import { DRIFT_KINDS, type Drift } from "../../model/drift.js";
import { label } from "../../model/named.js";
import { isHeldBack } from "../../model/withheld.js";
import { codeEscape } from "../../model/words.js";
import { UNPRINTABLE } from "../terminal/terminal-text.js";
import { EXPIRING_TITLE } from "./drift-words.js";

type Sample = [labels: string, value: number];

/** Prometheus text. A run that failed has no `drift`, and reports no counts: zeros would read as "no drift". */
export function driftMetrics(drift: Drift | null, started: number, ended: number): string {
  const run = [
    gauge("drift_success", "1 if the last drift check ran to its end, 0 if it failed.", [["", drift ? 1 : 0]]),
    gauge("drift_last_run_timestamp_seconds", "When the last drift check ended.", [["", Math.floor(ended / 1000)]]),
    gauge("drift_duration_seconds", "How long the last drift check took.", [["", (ended - started) / 1000]]),
  ];
  if (!drift) return run.join("");
  const found = groupBy(drift.findings, ({ dimension, kind }) => `${dimension.id} ${kind}`);
  const findings = drift.dimensions.flatMap((dimension) =>
    DRIFT_KINDS.map((kind): Sample => {
      const count = found.get(`${dimension.id} ${kind}`)?.length ?? 0;
      return [`{dimension="${labelValue(label(dimension))}",kind="${kind}"}`, count];
    }),
  );
  const broken = groupBy(
    drift.violations.filter((violation) => !violation.new),
    ({ rule }) => rule,
  );
  const violations = drift.rules.map(({ name, level }): Sample => {
    const holders = new Set(broken.get(name)?.map(({ user, group }) => `${user?.id} ${group?.id}`));
    return [`{rule="${labelValue(name)}",level="${level}"}`, holders.size];
  });
  return [
    gauge("drift_findings", "Differences between the portal and the manifests.", findings),
    gauge("rule_violations", "People, or holders of grants, who break a rule today without a waiver.", violations),
    gauge("drift_withheld", "Changes that the next apply holds back.", [
      ["", drift.withheld.filter(isHeldBack).length],
    ]),
    gauge("expiring_grants", `${EXPIRING_TITLE}, for each holder.`, [["", drift.expiring.length]]),
    gauge("unmanaged_dimensions", "Dimensions with grants and no manifest.", [["", drift.unmanaged.length]]),
    ...run,
  ].join("");
}

function gauge(name: string, help: string, samples: Sample[]): string {
  const lines = samples.map(([labels, value]) => `dimsync_${name}${labels} ${value}\n`);
  return `# HELP dimsync_${name} ${help}\n# TYPE dimsync_${name} gauge\n${lines.join("")}`;
}

function labelValue(raw: string): string {
  return raw
    .replace(/[\\"]/g, "\\$&")
    .replaceAll("\n", "\\n")
    .replace(UNPRINTABLE, (char) => `\\${codeEscape(char)}`);
}
