// The text pane, in which the model's text is edited as it stands in the file.

import { button, el, icon } from "./dom.js";
import { focusRegion } from "./keyboard.js";
import { faultText } from "./notices.js";
import { colouredLines, withEdit } from "./text_lines.js";

export function mount(element, store) {
  const pane = new TextPane(element, store);
  store.on(["doc", "textOpen"], () => pane.showText());
  store.on(["fault", "warnings"], () => pane.showProblems());
  store.on(["selection", "outline"], () => pane.showSelection());
  store.on("show-line", (line) => pane.goTo(line));
  store.on("toggle-text", () => {
    store.set({ textOpen: !store.state.textOpen });
    focusRegion(store.state.textOpen ? element : document.getElementById("stage"));
  });
}

class TextPane {
  #lines = [];
  #marked = [];

  constructor(element, store) {
    this.store = store;
    this.area = el("textarea", {
      "aria-label": "Model text",
      "data-region-focus": true,
      spellcheck: "false",
      autocapitalize: "off",
      wrap: "off",
      oninput: () => store.type(withEdit(store.state.doc.text, this.area.value)),
      onscroll: () => this.#paint(),
    });
    this.copy = el("div", { class: "code-lines", "aria-hidden": true });
    this.form = el("span", { class: "chip" });
    this.problems = el("div", { class: "problems", role: "status" });
    const close = button("Hide the text", () => store.emit("toggle-text"), {
      icon: "close",
      kind: "quiet",
      iconOnly: true,
    });
    element.prepend(
      el("div", { class: "toolbar" }, el("h2", {}, "Text"), this.form, el("span", { class: "spacer" }), close),
      el("div", { class: "code" }, this.copy, this.area),
      this.problems,
    );
    new ResizeObserver(() => this.#paint()).observe(this.area);
  }

  showText() {
    const { doc, textOpen } = this.store.state;
    if (!doc || !textOpen) return;
    const text = doc.text.replace(/\r\n?/g, "\n");
    if (this.area.value !== text) {
      const { selectionStart, scrollTop } = this.area;
      this.area.value = text;
      this.area.setSelectionRange(selectionStart, selectionStart);
      this.area.scrollTop = scrollTop;
    }
    this.form.textContent = doc.form.toUpperCase();
    this.#lines = colouredLines(text);
    this.#paint();
  }

  showSelection() {
    const { outline, selection } = this.store.state;
    const nodes = outline?.nodes.filter((node) => selection.nodes.includes(node.id)) ?? [];
    const edges = selection.edges.map((position) => outline?.edges[position]);
    this.#marked = [...nodes, ...edges].map((each) => each?.line).filter(Boolean);
    if (this.#marked.length > 0 && document.activeElement !== this.area) this.#reveal(this.#marked[0]);
    this.#paint();
  }

  showProblems() {
    const { fault, warnings } = this.store.state;
    const rows = warnings.map((warning) => el("div", { class: "notice warning" }, icon("warning"), warning));
    if (fault) {
      const line = this.#faultyLine();
      const go = line && button("Go to line", () => this.goTo(line), { kind: "small" });
      rows.unshift(el("div", { class: "notice danger" }, icon("error"), faultText(fault), go));
    }
    this.problems.replaceChildren(...rows);
    this.area.setAttribute("aria-invalid", Boolean(fault));
    this.#paint();
  }

  /** Open the pane, and put the caret at the start of a line if one is given. */
  goTo(line) {
    this.store.set({ textOpen: true });
    this.area.focus();
    if (!line) return;
    const before = this.area.value.split("\n").slice(0, line - 1);
    const start = before.reduce((sum, text) => sum + text.length + 1, 0);
    this.area.setSelectionRange(start, start);
    this.#reveal(line);
  }

  #faultyLine() {
    const { fault } = this.store.state;
    return fault?.line && !fault.is_elsewhere ? fault.line : null;
  }

  #lineHeight() {
    return Number.parseFloat(getComputedStyle(this.area).lineHeight);
  }

  #reveal(line) {
    const { scrollTop, clientHeight } = this.area;
    const top = (line - 1) * this.#lineHeight();
    const isInSight = top >= scrollTop && top + 2 * this.#lineHeight() <= scrollTop + clientHeight;
    if (!isInSight) this.area.scrollTop = top - clientHeight / 2;
  }

  /** Draw the lines that are in sight, so that a long file costs no more than a short one. */
  #paint() {
    const { scrollTop, scrollLeft, clientHeight } = this.area;
    const height = this.#lineHeight();
    const first = Math.max(0, Math.floor(scrollTop / height) - 1);
    const shown = this.#lines.slice(first, first + Math.ceil(clientHeight / height) + 2);
    const rows = shown.map((tokens, index) => {
      const number = first + index + 1;
      const spans = tokens.map(({ kind, text }) => (kind ? el("span", { class: `token-${kind}` }, text) : text));
      const row = el(
        "div",
        { class: "code-line" },
        el("span", { class: "code-number" }, String(number)),
        el("span", { class: "code-clip" }, el("span", { class: "code-text" }, spans)),
      );
      row.classList.toggle("selected", this.#marked.includes(number));
      row.classList.toggle("faulty", number === this.#faultyLine());
      return row;
    });
    this.copy.replaceChildren(...rows);
    this.copy.style.translate = `0 ${first * height - scrollTop}px`;
    this.copy.style.setProperty("--scrolled", `${scrollLeft}px`);
  }
}
