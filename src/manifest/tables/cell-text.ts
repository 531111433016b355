import { type Cell, MOST_CHARACTERS, tooMany } from "./sheet.js";
import { type Attributes, isYes } from "./xml.js";

/** What a cell or a shared string stores. */
export interface StoredText {
  /** The element `v`: a number, the index of a shared string, or the result of a formula. */
  value: string;
  /** The text that is stored in place, if there is any. */
  text: Cell;
  /** A run of it is struck through. */
  struck: boolean;
}

const TWO_TEXTS = {
  doubt: "is stored as two texts, which programs show in different ways",
  hint: "Type the cell again, and save the workbook.",
};

/** Collects the text of a cell, which may come in runs of several fonts, and with a guide to its pronunciation. */
export class CellText {
  #texts = { value: "", plain: "", runs: "" };
  #into: "value" | "plain" | "runs" | null = null;
  #within: "cell" | "run" | "struck run" | "guide" = "cell";
  #struck = false;

  open(name: string, attributes: Attributes): void {
    this.#into = null;
    if (name === "v") this.#into = "value";
    else if (name === "t" && this.#within !== "guide") this.#into = this.#within === "cell" ? "plain" : "runs";
    else if (name === "r") this.#within = "run";
    else if (name === "rPh") this.#within = "guide";
    else if (isStrike(name, attributes) && this.#within === "run") this.#within = "struck run";
  }

  close(name: string): void {
    if (name === "r" || name === "rPh") this.#within = "cell";
    this.#into = null;
  }

  add(text: string): void {
    if (!this.#into) return;
    this.#texts[this.#into] += text;
    this.#struck ||= this.#within === "struck run" && text.trim() !== "";
    if (this.#texts[this.#into].length > MOST_CHARACTERS) throw tooMany(MOST_CHARACTERS, "characters in one cell");
  }

  take(): StoredText {
    const { value, plain, runs } = this.#texts;
    const text = cleaned(runs || plain);
    const differs = plain.trim() !== "" && runs !== "" && plain !== runs;
    const stored = { value: cleaned(value), text: differs ? { text, ...TWO_TEXTS } : text, struck: this.#struck };
    this.#texts = { value: "", plain: "", runs: "" };
    this.#struck = false;
    return stored;
  }
}

/** Whether an element of a font strikes the text through. */
export function isStrike(name: string, attributes: Attributes): boolean {
  return name === "strike" && isYes(attributes().val ?? "true");
}

/** The format writes a character that XML cannot hold as "_x000D_". */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number(`0x${code}`)));
}

function cleaned(text: string): string {
  // A copy: as a slice of the XML around it, the text would keep all of that in memory.
  return text && unescapeText(Buffer.from(text).toString()).replace(/\r+\n?/g, "\n");
}
