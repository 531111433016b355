/** The codes of a run that is refused before it writes. */
export const REFUSAL_CODES = [
  "mass-revocation",
  "self-lockout",
  "other-portal",
  "stale-plan",
  "expired-plan",
  "changed-since",
] as const;

/** Every diagnostic code. Codes are stable, and docs/diagnostics.md explains each. */
export const CODES = [
  // Files
  "no-manifests",
  "unreadable-file",
  "unwritable-file",
  "file-exists",
  "link-outside",
  "misnamed-file",
  "bad-encoding",
  "legacy-encoding",
  "empty-file",
  "limit-exceeded",
  "newer-version",
  // YAML
  "yaml-syntax",
  "tab-indent",
  "conflict-marker",
  "duplicate-key",
  "bad-alias",
  // Manifests
  "unknown-key",
  "misplaced-key",
  "missing-key",
  "blank-value",
  "bad-value",
  "missing-brackets",
  "bad-date",
  "ambiguous-date",
  "scope-conflict",
  "manage-conflict",
  "ignored-holder",
  "empty-grant",
  "idle-grant",
  // Names
  "unknown-dimension",
  "unknown-group",
  "unknown-user",
  "unknown-value",
  "ambiguous-name",
  "reference-mismatch",
  "lookup-refused",
  "unnamed-holder",
  "no-parent",
  "edit-for-regular-user",
  "sees-everything",
  "disabled-user",
  ...REFUSAL_CODES,
  // Stored files
  "bad-plan",
  "bad-journal",
  // The portal
  "bad-connection",
  "sign-in-failed",
  "no-user-management",
  "portal-refused",
  "portal-unreachable",
  "bad-reply",
  "redirected",
  "doubled-mapping",
  // The run
  "usage",
  "not-confirmed",
  "interrupted",
  "portal-down",
  "internal",
] as const;

export type Code = (typeof CODES)[number];
