import { memoize } from "./collections.js";
import type { Source } from "./place.js";
import { wildcard } from "./wildcard.js";

/**
 * Whether the grants of a manifest or a table are in the files that a rule covers. A table's rows count as being in the
 * table and in the manifest that names it. `files` is absent where the rule covers every file.
 */
export function coversFile(
  files: readonly string[] | undefined,
  except: readonly string[],
): (source: Source) => boolean {
  const [isIncluded, isExcepted] = [fileTest(files ?? []), fileTest(except)];
  return memoize((source: Source) => {
    const sources = source.table ? [source, source.table.namedAt.source] : [source];
    // A covered manifest must not get out of the rule by naming a table that is excepted.
    return files ? sources.some((each) => isIncluded(each) && !isExcepted(each)) : !sources.some(isExcepted);
  });
}

/** A pattern fits a file's path from any folder on, so that it does not depend on where the command runs. */
function fileTest(patterns: readonly string[]): (source: Source) => boolean {
  const tests = patterns.map((pattern) => wildcard(pattern.replaceAll("\\", "/").replace(/^\.\//, "")));
  return ({ file, path = file }) =>
    [file, path].some((name) => {
      const steps = name.split("/");
      return steps.some((_, at) => tests.some((test) => test(steps.slice(at).join("/"))));
    });
}
