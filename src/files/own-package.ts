/** dimsync is on no registry, so an access repository pins it as a tarball. This packs the copy that is running. */
import { readdir, readFile } from "node:fs/promises";
import { dirname, join, relative, sep } from "node:path";
import { gzipSync } from "node:zlib";
import { packageFile } from "./package-file.js";

const BLOCK = 512;

/** `npm pack` would run the build script, which an installed copy does not have. */
export async function ownPackage(): Promise<{ version: string; tarball: Uint8Array }> {
  const root = dirname(packageFile("package.json"));
  const text = await readFile(join(root, "package.json"), "utf8");
  const { version, files, bin } = JSON.parse(text) as { version: string; files: string[]; bin: { dimsync: string } };
  const names = ["package.json"];
  for (const folder of files) {
    for (const entry of await readdir(join(root, folder), { recursive: true, withFileTypes: true })) {
      if (entry.isFile()) names.push(relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, "/"));
    }
  }
  const blocks: Buffer[] = [];
  for (const name of names.sort()) {
    const content = await readFile(join(root, name));
    const padding = Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK);
    blocks.push(header(name, content.length, name === bin.dimsync ? 0o755 : 0o644), content, padding);
  }
  return { version, tarball: gzipSync(Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)])) };
}

/** A ustar header with no owner and no time, so that the same files give the same bytes. */
function header(name: string, size: number, mode: number): Buffer {
  const block = Buffer.alloc(BLOCK);
  const octal = (value: number, offset: number, digits: number): number =>
    block.write(value.toString(8).padStart(digits, "0"), offset);
  const path = `package/${name}`;
  const slash = path.lastIndexOf("/");
  block.write(path.slice(slash + 1), 0);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(size, 124, 11);
  octal(0, 136, 11);
  block.write("0", 156);
  block.write("ustar\u000000", 257);
  block.write(path.slice(0, slash), 345);
  // The checksum counts its own field as spaces.
  block.fill(" ", 148, 156);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  octal(checksum, 148, 7);
  return block;
}
