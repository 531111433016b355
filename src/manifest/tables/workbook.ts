import { memoize } from "../../model/collections.js";
import { foldName } from "../../model/fold-name.js";
import { firstFew, quoted } from "../../model/words.js";
import { Archive, foldPath } from "./archive.js";
import { CellText, isStrike, unescapeText } from "./cell-text.js";
import { builtInFormat, numberShower, textShower } from "./number-format.js";
import { type Cell, damaged, type Reserve, type Sheet, TableFault } from "./sheet.js";
import { holdsData, type Style, scanWorksheet, type Workbook } from "./worksheet.js";
import { type Attributes, isYes, unescapeXml } from "./xml.js";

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
  if (!main || !isWorkbook(archive, main)) {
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

  const workbook: Workbook = {
    archive,
    strings: readStrings(archive, pathOf("sharedStrings", relations), reserve),
    styles: readStyles(archive, pathOf("styles", relations), from1904, reserve),
    uncalculated,
  };
  const { name, path } = sheetName === null ? onlyTab(workbook, tabs) : namedTab(tabs, sheetName);
  return { name, scan: (take) => scanWorksheet(workbook, path, reserve, take) };
}

/** The main part may have any name, so its first element tells. That of an .xlsb file is not XML. */
function isWorkbook(archive: Archive, main: string): boolean {
  if (/\.bin$/i.test(main)) return false;
  const names: string[] = [];
  archive.read(main, { open: (name) => names.push(name), done: () => names.length > 0 });
  return names[0] === "workbook";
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
      const path = pathFrom(folder, unescapeXml(Target));
      relations.set(Id, { kind: Type.slice(Type.lastIndexOf("/") + 1), path });
    },
  });
  return relations;
}

/** A target starts at the root of the archive or in its owner's folder, and may lead up with "..". */
function pathFrom(folder: string, target: string): string {
  const steps: string[] = [];
  for (const step of (/^[/\\]/.test(target) ? target : folder + target).split(/[/\\]/)) {
    if (step === "..") steps.pop();
    else if (step !== "" && step !== ".") steps.push(step);
  }
  return steps.join("/");
}

function pathOf(kind: string, relations: ReadonlyMap<string, Relation>): string | undefined {
  return [...relations.values()].find((relation) => relation.kind === kind)?.path;
}

/** None for a tab that has no cells: a chart, or an old macro module, which Excel lists with an empty id. */
function tabOf(attributes: Attributes, relations: ReadonlyMap<string, Relation>, reserve: Reserve): Tab[] {
  const { name, state = "visible", ...others } = attributes();
  const id = Object.entries(others).find(([key]) => key.endsWith(":id"))?.[1];
  const hidden = state !== "visible";
  if (id === "" || (id === undefined && hidden)) return [];
  if (name === undefined) throw damaged();
  reserve(ITEM_BYTES * 4 + name.length);
  // A sheet whose part is lost counts as damage only if it has to be read.
  const { kind, path } = relations.get(id ?? "") ?? { kind: "worksheet", path: "" };
  return kind === "worksheet" ? [{ name: unescapeText(unescapeXml(name)), path, hidden }] : [];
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

function onlyTab(workbook: Workbook, tabs: readonly Tab[]): Tab {
  if (new Set(tabs.map(({ path }) => foldPath(path))).size < tabs.length) throw damaged();
  const filled = tabs.length > 1 ? tabs.filter(({ path }) => holdsData(workbook, path)) : tabs;
  const [tab = tabs[0], second] = filled;
  if (!tab) throw damaged();
  if (!second) return tab;
  const message = `Several sheets of the workbook hold data: ${listed(filled)}`;
  throw new TableFault("bad-table", message, 'Add "sheet:" with the name of the one that is meant.', "manifest");
}

function readStrings(archive: Archive, path: string | undefined, reserve: Reserve): Workbook["strings"] {
  const strings = { texts: [] as Cell[], struck: new Set<number>() };
  if (path === undefined || !archive.has(path)) return strings;
  const content = new CellText();
  archive.read(path, {
    open: (name, attributes) => content.open(name, attributes),
    text: (text) => content.add(text),
    close(name) {
      content.close(name);
      if (name !== "si") return;
      const { text, struck } = content.take();
      reserve(ITEM_BYTES + 2 * (typeof text === "string" ? text : text.text).length);
      if (struck) strings.struck.add(strings.texts.length);
      strings.texts.push(text);
    },
  });
  return strings;
}

/** Without the part, only the first style is known. A number in any other is in doubt, since 7 may be meant as 007. */
function readStyles(
  archive: Archive,
  path: string | undefined,
  from1904: boolean,
  reserve: Reserve,
): Workbook["styles"] {
  const custom = new Map<number, string>();
  const styles: { format: number; font: number }[] = [];
  const struckFonts = new Set<number>();
  // These elements also stand in other lists, such as those of conditional formats.
  let [list, font] = ["", -1];
  if (path !== undefined && archive.has(path)) {
    archive.read(path, {
      open(name, attributes) {
        if (name === "numFmts" || name === "fonts" || name === "cellXfs") list = name;
        else if (list === "fonts" && name === "font") font++;
        else if (list === "fonts" && isStrike(name, attributes)) struckFonts.add(font);
        else if (list === "cellXfs" && name === "xf") {
          styles.push({ format: Number(attributes().numFmtId ?? 0), font: Number(attributes().fontId ?? 0) });
        } else if (list === "numFmts" && name === "numFmt") {
          custom.set(Number(attributes().numFmtId), unescapeXml(attributes().formatCode));
        }
        reserve(ITEM_BYTES);
      },
      close(name) {
        if (name === list) list = "";
      },
    });
  }
  const showers = memoize((id: number) => {
    reserve(ITEM_BYTES * 100);
    const format = custom.get(id) ?? builtInFormat(id);
    return { showNumber: numberShower(format, from1904), showText: textShower(format) };
  });
  return memoize((index): Style => {
    const { format, font } = styles[index] ?? { format: index === 0 ? 0 : -1, font: 0 };
    reserve(ITEM_BYTES * 2);
    return { ...showers(format), struck: struckFonts.has(font) };
  });
}
