import { type CiHost, INSTALLED, USUAL_DEPLOYMENT } from "../../model/ci.js";
import { GITHUB_FILES } from "./github-files.js";
import { GITLAB_FILES } from "./gitlab-files.js";

const README = `# Portal access

This repository says who may see which values of each dimension in the Metric Insights portal. dimsync makes the portal
match it.

## Ask for access

Fill in the form: on GitHub under Issues > New issue > Request access, and on GitLab under Build > Pipelines > New
pipeline. A job opens a pull request for you, or tells you what is wrong. Someone else has to approve it.

## Change someone's access

1. Edit a manifest or a table in \`access/\` on a branch of this repository, and open a pull request.
2. Read the plan in the comment. It says who gains and who loses, and whether a rule is broken.
3. If it trips the revocation guard and the revocations are meant, add the label \`${USUAL_DEPLOYMENT.label}\`.
4. Get an approval and merge. The merge is applied.

Access that is granted by hand in the portal is reported in an issue and undone, at night or by the next merge. The
issue has the command that keeps it. Access that is removed by hand stays removed, and stays in the issue until you take
it out here too. To give it back, start the apply by hand and choose "restore".

To check your change before you push it, run dimsync as below, and never with \`npx\`:

\`\`\`sh
npm ci --ignore-scripts
${INSTALLED} validate
\`\`\`

## Who can see and do what

- Whatever is merged outside \`access/\` can reach the portal's token. Review it as you would a new administrator.
- The branch \`dimsync-history\` holds what was applied, every journal, and a snapshot of the portal for each night.
  Everyone who can read this repository can read the staff list in it.
- \`vendor/\` holds the version of dimsync that the jobs run.
`;

const CODEOWNERS = `# Put your own teams here. The last line that matches a file wins.

# Whatever is merged outside access/ runs with the portal's token.
* @YOUR-ORG/portal-admins

/access/ @YOUR-ORG/access-approvers

# A team can approve changes to its own folder. Limit what it may grant there with a "within" rule in rules.yaml.
# /access/teams/france/ @YOUR-ORG/france

# These judge every other change. Keep rules and hierarchy in these files, and add any table that a hierarchy names.
/access/rules.* @YOUR-ORG/portal-admins
/access/hierarchy.* @YOUR-ORG/portal-admins
/access/dimsync.lock @YOUR-ORG/portal-admins
`;

const GITIGNORE = `node_modules/
.dimsync/
.env
/journal/
# The jobs need the package, even if your own Git settings ignore *.tgz or vendor/.
!/vendor/
!/vendor/*.tgz
`;

/** Where the package itself goes. */
export function tarballPath(version: string): string {
  return `vendor/dimsync-${version}.tgz`;
}

/** The text files of an access repository, by path. */
export function repositoryFiles(host: CiHost, version: string): Record<string, string> {
  const dependencies = { dimsync: `file:${tarballPath(version)}` };
  return {
    ...(host === "github" ? GITHUB_FILES : GITLAB_FILES),
    ".gitignore": GITIGNORE,
    CODEOWNERS,
    "README.md": README,
    "package.json": `${JSON.stringify({ name: "portal-access", private: true, dependencies }, null, 2)}\n`,
  };
}
