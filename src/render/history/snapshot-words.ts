/** Such as "2027-03-31 02:00:07 UTC". */
export function timeWords(time: number | string): string {
  return `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

/** The sentence with which an output says that it is not of the portal as it is now. Raw text. */
export function snapshotWords({ portal, time }: { portal: string; time: number | string }): string {
  return `From the snapshot of ${portal} taken at ${timeWords(time)}.`;
}
