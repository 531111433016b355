/** The names that an access repository and its jobs agree on. */

export const CI_HOSTS = ["github", "gitlab"] as const;
export type CiHost = (typeof CI_HOSTS)[number];

/** All that a pull request may bring to a job. */
export const ACCESS_FOLDER = "access";

/** The command, as `npm ci` installs it there. */
export const INSTALLED = "node_modules/.bin/dimsync";

/** Lifts the revocation guard for one pull request. */
export const LABEL = "allow-mass-revocation";

/** The commit status that a protected branch can require. */
export const CHECK_NAME = "dimsync plan";

export const TIDY_BRANCH = "dimsync-tidy";
