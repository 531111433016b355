const MIB = 1024 * 1024;

/** Each is far above real use, and low enough that input past it is refused within a small heap. */
export const LIMITS = {
  fileBytes: 64 * MIB,
  tableBytes: 192 * MIB,
  /** Of a workbook. */
  unpackedBytes: 512 * MIB,
  nesting: 64,
  /** Of one YAML document, with every alias written out. */
  expandedNodes: 10_000_000,
  /** Of all manifests: holders times values, grant by grant. Also of one table. */
  rows: 2_000_000,
  replyBytes: 192 * MIB,
} as const;

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / MIB)} MiB`;
}

/** Calls in flight. */
export const CONCURRENCY = { usual: 8, most: 256 } as const;
