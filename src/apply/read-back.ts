import type { Directory } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import type { Change, Plan } from "../model/plan.js";
import { mismatches } from "../plan/mismatches.js";

const READS = 3;

interface Looking {
  directory: Directory;
  before: LiveState;
  read(): Promise<LiveState>;
  wait(attempt: number): Promise<boolean>;
}

/** What is still to do after a run. A difference is looked at again: a replica may lag, or another run be midway. */
export async function readBack(plan: Plan, { directory, before, read, wait }: Looking): Promise<Change[]> {
  for (let attempt = 1; ; attempt++) {
    const left = mismatches(plan, before, await read(), directory);
    if (left.length === 0 || attempt === READS || !(await wait(attempt))) return left;
  }
}
