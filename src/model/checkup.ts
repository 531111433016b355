/** One thing that `doctor` tried. */
export interface Check {
  name: string;
  /** With a `warning`, dimsync works but can do less. */
  status: "ok" | "warning" | "failed";
  /** Counts, statuses and field names alone, so that it can go into a bug report. */
  summary: string;
  /** The cause and what to do. It may name the portal and its people. */
  advice: string | null;
  /** What it found that is no fault. They may name the portal and its people too. */
  notes: string[];
}

export interface Checkup {
  version: 1;
  ok: boolean;
  checks: Check[];
  /** Where the calls of `--try-writes` are recorded. Null if none was sent. */
  journal: string | null;
}
