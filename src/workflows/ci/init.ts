import { ownPackage } from "../../files/own-package.js";
import { writeNew } from "../../files/write-new.js";
import type { CiHost } from "../../model/ci.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { repositoryFiles, tarballPath } from "../../render/repository/repository-files.js";

/** Writes an access repository into the working directory. A file that exists is kept. */
export async function init(host: CiHost): Promise<{ written: string[]; warnings: Diagnostic[] }> {
  const { version, tarball } = await ownPackage();
  const files = { ...repositoryFiles(host, version), [tarballPath(version)]: tarball };
  const hints: Record<string, string> = {
    "package.json": `To pin this version in it, run: npm install --ignore-scripts ./${tarballPath(version)}`,
    ".gitignore": "Check that it lists node_modules/, .dimsync/, .env, /journal/ and !/vendor/*.tgz.",
  };
  const written: string[] = [];
  const warnings: Diagnostic[] = [];
  for (const [file, content] of Object.entries(files)) {
    const outcome = await writeNew(file, content);
    if (outcome === "written") written.push(file);
    if (outcome !== "differs") continue;
    const hint = hints[file] ?? "To get the new one, move yours away and run init again.";
    warnings.push({ severity: "warning", code: "file-exists", message: `${file} exists, and is kept as it is`, hint });
  }
  return { written, warnings };
}
