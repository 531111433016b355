import { figure } from "../../model/words.js";
import { button, element } from "./element.js";

/** Shows a long list a page at a time. Its buttons outlive each page, so the keyboard keeps its place. */
export class Pager {
  readonly element: HTMLElement;
  readonly #noun: string;
  readonly #size: number;
  readonly #status = element("span", { "aria-live": "polite" });
  readonly #back: HTMLElement;
  readonly #next: HTMLElement;
  #from = 0;
  #total = 0;

  constructor(noun: string, size: number, onTurn: () => void) {
    this.#noun = noun;
    this.#size = size;
    const turn = (by: number) => (): void => {
      if (this.#from + by < 0 || this.#from + by >= this.#total) return;
      this.#from += by;
      onTurn();
    };
    this.#back = button("‹", { "aria-label": `Previous ${noun}` }, turn(-size));
    this.#next = button("›", { "aria-label": `Next ${noun}` }, turn(size));
    this.element = element("span", { class: "pager" }, [this.#back, this.#next, this.#status]);
  }

  rewind(): void {
    this.#from = 0;
  }

  pageOf<T>(items: readonly T[]): T[] {
    const page = items.slice(this.#from, this.#from + this.#size);
    const to = this.#from + page.length;
    this.#total = items.length;
    this.element.hidden = items.length <= this.#size;
    this.#status.textContent = `${this.#noun} ${figure(this.#from + 1)}–${figure(to)} of ${figure(items.length)}`;
    this.#back.ariaDisabled = String(this.#from === 0);
    this.#next.ariaDisabled = String(to === items.length);
    return page;
  }
}
