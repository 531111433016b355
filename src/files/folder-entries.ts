import { readdir, readFile, rm } from "node:fs/promises";
import { fileFailure } from "../model/file-failure.js";

const CHECK_IT = "Check the path, and its permissions.";

/** The names in a folder, sorted. A folder that does not exist has none. */
export async function namesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
    throw fileFailure("unreadable-file", `${folder} cannot be read`, error, CHECK_IT);
  }
}

export function readBytes(file: string): Promise<Buffer> {
  return readFile(file).catch((error: unknown) => {
    throw fileFailure("unreadable-file", `${file} cannot be read`, error, CHECK_IT);
  });
}

/** It is no error if there is no such file. */
export function removeFile(file: string): Promise<void> {
  return rm(file, { force: true }).catch((error: unknown) => {
    throw fileFailure("unwritable-file", `${file} cannot be removed`, error, CHECK_IT);
  });
}
