import { memoize } from "../../model/collections.js";
import { foldName } from "../../model/fold-name.js";
import { firstFew, quoted } from "../../model/words.js";
import { Archive, type Attributes, damaged, unescapeXml } from "./archive.js";
import { builtInFormat, numberShower, type ShowNumber } from "./number-format.js";
import { type Reserve, type Sheet, TableFault } from "./sheet.js";
import { CellText, holdsData, isYes, scanWorksheet, type Workbook } from "./worksheet.js";

interface Relation {
  /** The last word of its type, which is the same in both editions of the format. */
  kind: string;
  path: string;
}

interface Tab {
  name: string;
  path: string;
  hidden: boolean;
}

/** What one string, style or tab costs on the heap beside its text. */
const ITEM_BYTES = 64;

/** One sheet of an .xlsx file: the one named, or the only one that holds data. */
export function openWorkbook(bytes: Buffer, sheetName: string | null, reserve: Reserve): Sheet {
  const archive = new Archive(bytes);
  const main = archive.has("_rels/.rels") && pathOf("officeDocument", readRelations(archive, "", reserve));
  if (!main || !/workbook[^/]*\.xml$/i.test(main)) {
    const message = "The file is not an .xlsx workbook, but another kind of document or archive";
    throw new TableFault("bad-table", message, 'Save it as "Excel Workbook (.xlsx)" or as CSV.');
  }
  const relations = readRelations(archive, main, reserve);
  const tabs: Tab[] = [];
  let [from1904, uncalculated] = [false, false];
  archive.read(main, {
    open(name, attributes) {
      if (name === "workbookPr") from1904 ||= isYes(attributes().date1904);
      else if (name === "calcPr") uncalculated = isYes(attributes().fullCalcOnLoad);
      else if (name === "sheet") tabs.push(...tabOf(attributes, relations, reserve));
    },
  });
  const { name, path } = sheetName === null ? onlyTab(archive, tabs) : namedTab(tabs, sheetName);
  const workbook: Workbook = {
    archive,
    strings: readStrings(archive, pathOf("sharedStrings", relations), reserve),
    styles: readStyles(archive, pathOf("styles", relations), from1904, reserve),
    uncalculated,
  };
  return { name, scan: (take) => scanWorksheet(workbook, path, reserve, take) };
}

/** By id. `owner` is the path of a part, or empty for the archive itself. */
function readRelations(archive: Archive, owner: string, reserve: Reserve): Map<string, Relation> {
  const folder = owner.slice(0, owner.lastIndexOf("/") + 1);
  const relations = new Map<string, Relation>();
  archive.read(`${folder}_rels/${owner.slice(folder.length)}.rels`, {
    open(name, attributes) {
      if (name !== "Relationship") return;
      const { Id = "", Type = "", Target = "" } = attributes();
      reserve(ITEM_BYTES * 4 + Type.length + Target.length);
      const path = unescapeXml(Target.startsWith("/") ? Target.slice(1) : folder + Target.replace(/^\.\//, ""));
      relations.set(Id, { kind: Type.slice(Type.lastIndexOf("/") + 1), path });
    },
  });
  return relations;
}

function pathOf(kind: string, relations: ReadonlyMap<string, Relation>): string | undefined {
  return [...relations.values()].find((relation) => relation.kind === kind)?.path;
}

/** None for a tab that is only a chart. */
function tabOf(attributes: Attributes, relations: ReadonlyMap<string, Relation>, reserve: Reserve): Tab[] {
  const { name, state = "visible", ...others } = attributes();
  const relation = relations.get(Object.entries(others).find(([key]) => key.endsWith(":id"))?.[1] ?? "");
  if (!relation || name === undefined) throw damaged();
  reserve(ITEM_BYTES * 4 + name.length);
  return relation.kind === "worksheet"
    ? [{ name: unescapeXml(name), path: relation.path, hidden: state !== "visible" }]
    : [];
}

function listed(tabs: readonly Tab[]): string {
  return firstFew(tabs, 10, ({ name, hidden }) => quoted(name) + (hidden ? " (hidden)" : ""));
}

function namedTab(tabs: readonly Tab[], name: string): Tab {
  const exact = tabs.filter((tab) => tab.name === name);
  const [tab, second] = exact.length > 0 ? exact : tabs.filter((each) => foldName(each.name) === foldName(name));
  if (tab && !second) return tab;
  const message = `The workbook has ${tab ? "several sheets like" : "no sheet"} ${quoted(name)}`;
  throw new TableFault("bad-table", message, `Its sheets are ${listed(tabs)}.`, "manifest");
}

function onlyTab(archive: Archive, tabs: readonly Tab[]): Tab {
  if (new Set(tabs.map(({ path }) => path.toLowerCase())).size < tabs.length) throw damaged();
  const filled = tabs.length > 1 ? tabs.filter(({ path }) => holdsData(archive, path)) : tabs;
  const [tab = tabs[0], second] = filled;
  if (!tab) throw damaged();
  if (!second) return tab;
  const message = `Several sheets of the workbook hold data: ${listed(filled)}`;
  throw new TableFault("bad-table", message, 'Add "sheet:" with the name of the one that is meant.', "manifest");
}

function readStrings(archive: Archive, path: string | undefined, reserve: Reserve): string[] {
  const strings: string[] = [];
  if (path === undefined || !archive.has(path)) return strings;
  const content = new CellText();
  archive.read(path, {
    open: (name) => content.open(name),
    text: (text) => content.add(text),
    close(name) {
      content.close(name);
      if (name !== "si") return;
      const text = content.take();
      reserve(ITEM_BYTES + 2 * text.length);
      strings.push(text);
    },
  });
  return strings;
}

/** How each style shows a number. */
function readStyles(
  archive: Archive,
  path: string | undefined,
  from1904: boolean,
  reserve: Reserve,
): Workbook["styles"] {
  const custom = new Map<number, string>();
  const formatIds: number[] = [];
  // Both kinds of element also stand in other lists, such as those of conditional formats.
  let list = "";
  if (path !== undefined) {
    archive.read(path, {
      open(name, attributes) {
        if (name === "numFmts" || name === "cellXfs") list = name;
        else if (name === "xf" && list === "cellXfs") formatIds.push(Number(attributes().numFmtId ?? 0));
        else if (name === "numFmt" && list === "numFmts") {
          custom.set(Number(attributes().numFmtId), unescapeXml(attributes().formatCode));
        }
        reserve(ITEM_BYTES);
      },
      close(name) {
        if (name === list) list = "";
      },
    });
  }
  return memoize((style): ShowNumber => {
    const id = formatIds[style] ?? (style === 0 ? 0 : -1);
    reserve(ITEM_BYTES * 100);
    return numberShower(custom.get(id) ?? builtInFormat(id), from1904);
  });
}
