const COLUMNS = [
  "Work",
  "Time",
  "Baseline",
  "Ratio",
  "Lists alone",
  "Growth",
  "Peak memory",
  "Requests",

  "Target",
  "Met",
];

/** Of time and of memory, for ten times the input. */
const MOST_GROWTH = 10;

const figure = (value) => Math.round(value).toLocaleString("en-US");
const time = (ms) => (ms < 1000 ? `${figure(ms)} ms` : `${(ms / 1000).toFixed(2)} s`);
const megabytes = (bytes) => `${figure(bytes / 1e6)} MB`;

/** Markdown, aligned as the formatter wants it in the docs. */
export function table(rows) {
  const body = rows.map(cellsOf);
  const widths = COLUMNS.map((title, column) => Math.max(title.length, ...body.map((cells) => cells[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [COLUMNS, widths.map((width) => "-".repeat(width)), ...body].map(line).join("\n");
}

/** Told as each case ends. The range and the CPU time show how quiet the machine was. */
export function spread({ work, result, baseline, tenth, lists }) {
  const words = ({ range, cpuMs, busyMs, bytes, requests }) =>
    [
      range.map(time).join(" to "),
      cpuMs && `${time(cpuMs)} of CPU`,
      bytes && megabytes(bytes),
      requests && `${figure(requests)} requests, on which the sandbox spent ${time(busyMs)}`,
    ]
      .filter(Boolean)
      .join(", ");
  const others = Object.entries({ baseline, "a tenth": tenth, lists }).filter(([, other]) => other);
  return [`  ${work}: ${words(result)}`, ...others.map(([name, other]) => `${name} ${words(other)}`)].join("; ");
}

function cellsOf(row) {
  const { work, result, against, baseline, lists, tenth } = row;
  const ratio = result.ms / baseline?.ms;
  const growth = tenth && [result.ms / tenth.ms, result.bytes / tenth.bytes];
  const targets = targetsOf(row, growth);
  return [
    work,
    time(result.ms),
    baseline && `${against}: ${time(baseline.ms)}`,
    baseline && `${ratio.toFixed(2)} ×`,
    lists && `${time(lists.ms)}: ${(result.ms / lists.ms).toFixed(1)} ×`,
    growth?.map((factor) => `${factor.toFixed(1)} ×`).join(", "),
    megabytes(result.bytes),
    result.requests && figure(result.requests),

    targets.map(([words]) => words).join(", "),
    targets.length > 0 && (targets.every(([, met]) => met) ? "yes" : "**no**"),
  ].map((cell) => cell || "");
}

function targetsOf({ result, baseline, mostRatio, mostBytes, mostRequests }, growth) {
  return [
    baseline && mostRatio && [`≤ ${mostRatio} ×`, result.ms / baseline.ms <= mostRatio],
    growth && [`growth ≤ ${MOST_GROWTH} ×`, Math.max(...growth) <= MOST_GROWTH],
    mostBytes && [`< ${megabytes(mostBytes)}`, result.bytes < mostBytes],
    mostRequests && [`≤ ${mostRequests} requests`, result.requests <= mostRequests],
  ].filter(Boolean);
}
