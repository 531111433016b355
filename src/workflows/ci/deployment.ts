import { createHash } from "node:crypto";
import { posix } from "node:path";
import { ACCESS_FOLDER, type Deployment, deploymentNamed, USUAL_DEPLOYMENT } from "../../model/ci.js";
import { failure } from "../../model/diagnostic.js";
import { quoted } from "../../model/words.js";

/** A pull request's changes are copied into each path's top folder, so that must hold nothing that a job runs. */
const DATA_FOLDER = /^(?!node_modules(?:\/|$)|vendor(?:\/|$))[\p{L}\p{N}_][^\\:*?[]*$/u;
/** It is short enough for GitHub's labels, which have at most 50 characters. */
const PLAIN_NAME = new RegExp(`^${ACCESS_FOLDER}/([a-z0-9][a-z0-9-]{0,26})$`);

/** `access/staging` is named "staging". The name of any other paths ends in a hash, so that no two are the same. */
export function deploymentOf(given: readonly string[] = []): Deployment {
  const paths = [...new Set(given.map(checkedPath))].sort();
  const all = paths.join("\n");
  if (all === "" || all === ACCESS_FOLDER) return USUAL_DEPLOYMENT;
  const words = all.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const readable = words.filter((word) => word !== ACCESS_FOLDER).join("-");
  const hash = createHash("sha256").update(all).digest("hex").slice(0, 6);
  return deploymentNamed(PLAIN_NAME.exec(all)?.[1] ?? `${readable.slice(-20)}-${hash}`.replace(/^-/, ""), paths);
}

function checkedPath(given: string): string {
  const path = posix.normalize(given.replaceAll("\\", "/")).replace(/\/$/, "");
  if (DATA_FOLDER.test(path)) return path;
  const hint = "Give a folder of manifests from the top of the repository, such as access/staging.";
  throw failure("usage", `A job cannot take the path ${quoted(given)}`, hint);
}
