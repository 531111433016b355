import { type CiHost, INSTALLED, LABEL } from "../../model/ci.js";
import { WORKFLOW_FILES } from "./workflow-files.js";

const README = `# Portal access

This repository says who may see which values of each dimension in the Metric Insights portal. dimsync makes the portal
match it.

## Change someone's access

1. Edit a manifest or a table in \`access/\` on a branch of this repository, and open a pull request.
2. Read the plan in the comment. It says who gains and who loses, and whether a rule is broken.
3. If it trips the revocation guard and the revocations are meant, add the label \`${LABEL}\`.
4. Get an approval and merge. The merge is applied.

A change made by hand in the portal is reported in an issue at night, and undone. For access that was granted by hand,
the issue has the command that keeps it. Access that was taken away by hand comes back, so take it out here too.

To check your change before you push it, run dimsync as below, and never with \`npx\`:

\`\`\`sh
npm ci --ignore-scripts
${INSTALLED} validate
\`\`\`

## Who can see and do what

- Whatever is merged outside \`access/\` can reach the portal's token. Review it as you would a new administrator.
- The branch \`dimsync-history\` holds a snapshot of the portal for each night. Everyone who can read this repository can
  read the staff list in it.
- \`vendor/\` holds the version of dimsync that the jobs run.
`;

const CODEOWNERS = `# Put your own teams here. The last line that matches a file wins.

# Whatever is merged outside access/ runs with the portal's token.
* @YOUR-ORG/portal-admins

/access/ @YOUR-ORG/access-approvers

# These judge every other change. Keep rules and hierarchy in these files, and add any table that a hierarchy names.
/access/rules.* @YOUR-ORG/portal-admins
/access/hierarchy.* @YOUR-ORG/portal-admins
/access/dimsync.lock @YOUR-ORG/portal-admins
`;

/** Where the package itself goes. */
export function tarballPath(version: string): string {
  return `vendor/dimsync-${version}.tgz`;
}

/** The text files of an access repository, by path. */
export function repositoryFiles(host: CiHost, version: string): Record<string, string> {
  const dependencies = { dimsync: `file:${tarballPath(version)}` };
  return {
    ...WORKFLOW_FILES[host],
    ".gitignore": "node_modules/\n.dimsync/\n.env\n/journal/\n",
    CODEOWNERS,
    "README.md": README,
    "package.json": `${JSON.stringify({ name: "portal-access", private: true, dependencies }, null, 2)}\n`,
  };
}
