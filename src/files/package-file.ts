import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** Where a file of this package is, wherever the code that asks has been bundled to. */
export function packageFile(path: string): string {
  return createRequire(import.meta.url).resolve(`dimsync/${path}`);
}

export function packageText(path: string): string {
  return readFileSync(packageFile(path), "utf8");
}
