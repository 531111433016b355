/** Narrower than the standard, because an address is also a file name on every system, and a mail header. */
const ADDRESS = /^[\p{L}\p{N}_][\p{L}\p{N}._%+'&=#-]*@[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)*$/u;
const LONGEST_BYTES = 150;

export const ADDRESS_HINT = "Write one address, such as ana.reis@example.com.";

export function isAddress(text: string): boolean {
  return ADDRESS.test(text) && Buffer.byteLength(text) <= LONGEST_BYTES;
}

/** A reviewer's address in lower case, also where it was pasted as `Ana Reis <ana@example.com>`. Null if it is none. */
export function addressIn(text: string): string | null {
  const bare = /^[^<>@\n]*<([^<>]*)>;?$/.exec(text.trim())?.[1] ?? text;
  const address = bare
    .trim()
    .replace(/^mailto:/i, "")
    .replaceAll("’", "'")
    .toLowerCase()
    .normalize("NFC");
  return isAddress(address) ? address : null;
}
