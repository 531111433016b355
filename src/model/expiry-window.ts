export const DAY_MS = 24 * 60 * 60 * 1000;

/** How far ahead drift and the review look for grants that are about to expire. */
export const EXPIRY_DAYS = 14;

export const EXPIRY_MS = EXPIRY_DAYS * DAY_MS;
