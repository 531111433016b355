const COLUMNS = ["Work", "Time", "Baseline", "Ratio", "Peak memory", "Requests", "Sandbox busy", "Target", "Met"];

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

/** What the table leaves out, for judging how quiet the machine was. */
export function spread({ work, result, baseline }) {
  const words = ({ range, cpuMs }) => `${range.map(time).join(" to ")}${cpuMs ? `, ${time(cpuMs)} of CPU` : ""}`;
  return `  ${work}: ${words(result)}${baseline ? `; baseline ${words(baseline)}` : ""}`;
}

function cellsOf(row) {
  const { work, result, against, baseline } = row;
  const ratio = result.ms / baseline?.ms;
  const targets = targetsOf(row, ratio);
  return [
    work,
    time(result.ms),
    baseline && `${against}: ${time(baseline.ms)}`,
    baseline && (against === "curl" ? `${(1 / ratio).toFixed(2)} × faster` : `${ratio.toFixed(2)} ×`),
    megabytes(result.bytes),
    result.requests && figure(result.requests),
    result.requests && time(result.busyMs),
    targets.map(([words]) => words).join(", "),
    targets.length > 0 && (targets.every(([, met]) => met) ? "yes" : "**no**"),
  ].map((cell) => cell || "");
}

function targetsOf({ result, mostRatio, leastSpeedUp, mostBytes, mostRequests }, ratio) {
  return [
    mostRatio && [`≤ ${mostRatio} ×`, ratio <= mostRatio],
    leastSpeedUp && [`≥ ${leastSpeedUp} × faster`, 1 / ratio >= leastSpeedUp],
    mostBytes && [`< ${megabytes(mostBytes)}`, result.bytes < mostBytes],
    mostRequests && [`≤ ${mostRequests} requests`, result.requests <= mostRequests],
  ].filter(Boolean);
}
