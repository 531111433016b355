import { byName, byPlainName, label, type Named } from "./named.js";

export const HOLDER_KINDS = ["group", "user"] as const;
export type HolderKind = (typeof HOLDER_KINDS)[number];

export interface HolderId {
  kind: HolderKind;
  id: number;
}

export interface Holder extends Named, HolderId {}

export type HolderKey = `${HolderKind}:${number}`;

export function holderKey({ kind, id }: HolderId): HolderKey {
  return `${kind}:${id}`;
}

export function holderLabel(holder: Holder): string {
  return `${holder.kind} ${label(holder)}`;
}

/** Groups first. */
export function byHolder(a: Holder, b: Holder): number {
  return HOLDER_KINDS.indexOf(a.kind) - HOLDER_KINDS.indexOf(b.kind) || byName(a, b);
}

/** The order of a plan's changes. */
export function byPlainHolder(a: Holder, b: Holder): number {
  return HOLDER_KINDS.indexOf(a.kind) - HOLDER_KINDS.indexOf(b.kind) || byPlainName(a, b);
}

export function perKind<T>(make: (kind: HolderKind) => T): Record<HolderKind, T> {
  return { group: make("group"), user: make("user") };
}
