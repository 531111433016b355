import { counted } from "../../model/words.js";
import { element } from "./element.js";
import { listing, matrix, type Setting } from "./matrix.js";
import { Pager } from "./pager.js";
import type { Selection } from "./search.js";

const ROWS = 40;
const COLUMNS = 24;

/** One dimension's heading and matrix. Only a page of it is ever in the document, except on paper. */
export class Section {
  readonly element: HTMLElement;
  readonly #setting: Setting;
  readonly #rows = new Pager("rows", ROWS, () => this.draw());
  readonly #columns = new Pager("values", COLUMNS, () => this.draw());
  readonly #frame = element("div", { class: "frame" });
  #selection: Selection = { rows: [], columns: [], byValue: false };

  constructor(setting: Setting) {
    this.#setting = setting;
    const { name, parent, values } = setting.dimension;
    const about = counted(values.length, "value") + (parent ? `, under ${parent}` : "");
    const heading = element("h3", {}, [element("bdi", {}, [name]), " ", element("small", {}, [about])]);
    const top = element("div", { class: "top" }, [heading, this.#rows.element, this.#columns.element]);
    this.element = element("section", { class: "dimension" }, [top, this.#frame]);
  }

  show(selection: Selection, searching: boolean): void {
    this.#selection = selection;
    this.element.hidden = searching && selection.rows.length === 0;
    this.#rows.rewind();
    this.#columns.rewind();
    this.draw();
  }

  draw(): void {
    const { rows, columns, byValue } = this.#selection;
    const page = { rows: this.#rows.pageOf(rows), columns: this.#columns.pageOf(columns), byValue };
    this.#fill(matrix(page, this.#setting));
  }

  drawWhole(): void {
    this.#fill((this.#selection.columns.length > COLUMNS ? listing : matrix)(this.#selection, this.#setting));
  }

  #fill(table: HTMLElement): void {
    this.#frame.replaceChildren(this.#selection.rows.length > 0 ? table : element("p", {}, ["No grant was found."]));
  }
}
