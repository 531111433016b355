import { packageText } from "../files/package-file.js";

export function version(): string {
  return (JSON.parse(packageText("package.json")) as { version: string }).version;
}
