import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { validate } from "../../src/index.js";
import { ROOT, start } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { openSandbox, variablesFor } from "../support/portal.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const captured = (text, pattern) => [...text.matchAll(pattern)].map(([, part]) => part);
const blocks = (page, language) => captured(read(page), new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"));

test("the tour of npm start ends with an empty plan, whatever portal the shell is set up for", async () => {
  const other = await openSandbox();
  const { code, stdout } = await start(process.execPath, ["scripts/tour.js"], { env: variablesFor(other) }).ended;
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/to revoke.*Applied \d+ calls.*No changes.*France +# under EMEA/s),
  ]);
  expect(other.requests).toEqual([]);
});

test("every manifest in the docs is valid", async () => {
  const manifests = PAGES.flatMap((page) => blocks(page, "yaml")).filter((text) => /^ *dimensions:/m.test(text));
  expect(manifests.length).toBeGreaterThan(1);
  for (const text of manifests) {
    const { diagnostics } = await validate({ paths: [folderWith({ "a.yaml": text })] });
    // The docs name tables that are not here.
    const faults = diagnostics.filter(
      ({ code, excerpt }) => code !== "unreadable-file" || !/table: $/.test(excerpt?.before),
    );
    expect(faults, text).toEqual([]);
  }
});

const BESIDE_CODE = ["src/apply", "src/portal", "src/sandbox", "bench"].map((folder) => `${folder}/README.md`);

test.each([...PAGES, ...BESIDE_CODE])("every link in %s leads to a file and a heading that exist", (page) => {
  const anchorsIn = (text) =>
    captured(text, /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = captured(read(page), /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsIn(read(target)).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test("the README lists every page, and the architecture names only files that exist", () => {
  expect(PAGES.slice(1).filter((page) => !read("README.md").split("## Manual")[1].includes(`](${page})`))).toEqual([]);
  const files = captured(read("docs/architecture.md"), /`([\w/-]+\.ts)`/g);
  expect(files.length).toBeGreaterThan(10);
  expect(files.filter((file) => !existsSync(join(ROOT, "src", file)))).toEqual([]);
});
