import type { Directory } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import type { Change, Plan } from "../model/plan.js";
import { mismatches } from "../plan/mismatches.js";
import { orThrow, type PortalReader } from "../portal/reader.js";

const READS = 3;

interface Looking {
  reader: PortalReader;
  directory: Directory;
  before: LiveState;
  /** Only the plan's own dimensions can be read, or need to be. */
  narrowed: boolean;
  wait(attempt: number): Promise<boolean>;
}

/** What is still to do after a run. A difference is looked at again: a replica may lag, or another run be midway. */
export async function readBack(plan: Plan, { reader, directory, before, narrowed, wait }: Looking): Promise<Change[]> {
  const ids = plan.dimensions.map(({ dimension }) => dimension.id);
  for (let attempt = 1; ; attempt++) {
    const now = narrowed ? await reader.rowsOf(ids) : orThrow(await reader.rows());
    const left = mismatches(plan, before, now, directory);
    if (left.length === 0 || attempt === READS || !(await wait(attempt))) return left;
  }
}
