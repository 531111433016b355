import type { Spelling } from "../manifest/lock.js";
import { foldName } from "../model/fold-name.js";

/** Whether a text from the command line is one of the ways in which a manifest writes a name. */
export function isSpelt({ name, key, email, id }: Spelling, text: string): boolean {
  return [name, key, email, id === undefined ? id : `id:${id}`].some(
    (part) => part !== undefined && foldName(part) === foldName(text),
  );
}

/** How a message, or a person on the command line, calls what a manifest has written. */
export function spoken({ name, key, email, id }: Spelling): string {
  return name ?? key ?? email ?? `id:${id}`;
}
