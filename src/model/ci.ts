/** The names that an access repository and its jobs agree on. */

export const CI_HOSTS = ["github", "gitlab"] as const;
export type CiHost = (typeof CI_HOSTS)[number];

/** Where the manifests are, unless a job is given paths. */
export const ACCESS_FOLDER = "access";

/** The command, as `npm ci` installs it there. */
export const INSTALLED = "node_modules/.bin/dimsync";

/** The manifests that a job serves, and the names that keep it apart from the jobs for another portal. */
export interface Deployment {
  paths: string[];
  /** The top folders of the paths. They are all that a pull request may bring to a job. */
  folders: string[];
  /** Such as " (staging)", to end a title. It is empty for the usual path. */
  suffix: string;
  /** The commit status that a protected branch can require. */
  check: string;
  /** Lifts the revocation guard for one pull request. */
  label: string;
  tidyBranch: string;
  /** The job's own comment and its issue start with these. */
  commentMarker: string;
  issueMarker: string;
}

/** `name` holds only letters, digits and hyphens. */
export function deploymentNamed(name: string | null, paths: string[]): Deployment {
  const [suffix, ending] = name === null ? ["", ""] : [` (${name})`, `-${name}`];
  return {
    paths,
    folders: [...new Set(paths.map((path) => path.replace(/\/.*/s, "")))],
    suffix,
    check: `dimsync plan${suffix}`,
    label: `allow-mass-revocation${ending}`,
    tidyBranch: `dimsync-tidy${ending}`,
    commentMarker: `<!-- dimsync plan${suffix} -->`,
    issueMarker: `<!-- dimsync drift${suffix} -->`,
  };
}

export const USUAL_DEPLOYMENT = deploymentNamed(null, [ACCESS_FOLDER]);

/** The branch holds the form's id, because a pull request's text can be edited and its branch cannot. */
export function requestBranch(form: number): string {
  return `dimsync-request-${form}`;
}

/** The id of the form behind a branch. Null for any other branch. */
export function formBehind(branch: string): number | null {
  const id = /^dimsync-request-(\d+)$/.exec(branch)?.[1];
  return id === undefined ? null : Number(id);
}
