import { withInherited } from "./ask-computed.js";
import { type CensusOptions, takeCensus } from "./take-census.js";
import { withReader } from "./with-portal.js";

export interface ReportOptions extends CensusOptions {
  /** The default is `html`. */
  format?: "html" | "csv" | undefined;
}

export interface Report {
  /** The file, in pieces that are made as they are read. It can be read once. */
  content: Iterable<string>;
  /** A sentence for each thing that the portal would not tell. The page holds them too; a CSV has no place for them. */
  missing: string[];
}

/** Makes the access review. */
export function report(options: ReportOptions): Promise<Report> {
  return withReader(options, async (reader) => {
    const census = await withInherited(reader, await takeCensus(reader, options));
    // Loaded here, so that no other command pays for the page or for csv-stringify.
    const content =
      options.format === "csv"
        ? (await import("../render/review-csv.js")).reviewCsv(census)
        : [(await import("../render/review-html.js")).reviewHtml(census)];
    return { content, missing: census.missing };
  });
}
