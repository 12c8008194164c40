// Send pasted rows to the server, and tell the user what became of them.

import { button, el } from "./dom.js";
import { fieldsOf, sentence } from "./entries.js";

const MOST_NAMES = 8;

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function listed(names) {
  const shown = names.slice(0, MOST_NAMES).join(", ");
  return names.length > MOST_NAMES ? `${shown} and ${names.length - MOST_NAMES} more` : shown;
}

export class Paster {
  constructor(store) {
    this.store = store;
    this.element = el("div", { class: "paste-report", role: "status", "aria-label": "Result of the paste" });
    this.textAfter = null;
    store.on("operated", (reply) => {
      this.report = reply.report ?? this.report;
    });
    // After any other change, such as an undo, the report would no longer be true.
    store.on("doc", () => {
      if (store.state.doc?.text !== this.textAfter) this.element.replaceChildren();
    });
  }

  async paste(operation) {
    this.report = null;
    const fault = await this.store.operate({ op: "paste", ...operation });
    this.textAfter = this.store.state.doc.text;
    const refusal = fault ?? this.report?.fault;
    if (!refusal && !this.report) return;
    const parts = refusal ? this.question(refusal, operation) : this.outcome(this.report, operation);
    const close = button("Dismiss", () => this.element.replaceChildren(), {
      icon: "close",
      iconOnly: true,
      kind: "quiet small",
    });
    this.element.dataset.severity = refusal ? "error" : this.report.missing.length ? "warning" : "";
    this.element.replaceChildren(el("div", {}, ...parts), close);
  }

  question(fault, operation) {
    const place = [fault.row && `Row ${fault.row}`, fault.block].filter(Boolean).join(", ");
    const message = place ? `${place}: ${fault.message}.` : sentence(fault.message);
    const choices = (fault.choices ?? []).map((choice) =>
      button(choice.label, () => this.paste({ ...operation, column: [...(operation.column ?? []), choice.column] })),
    );
    return [el("p", {}, el("strong", {}, "Nothing was pasted. "), `${message} ${fault.hint ?? ""}`), ...choices];
  }

  outcome(report, operation) {
    const blocks = new Set(report.changes.map((change) => change.block));
    const added = report.added.length ? `Added ${listed(report.added)} in series. ` : "";
    const changed = blocks.size
      ? `Changed ${counted(report.changes.length, "value")} of ${counted(blocks.size, "block")}.`
      : "No value changed.";
    const summary = el("p", {}, el("strong", {}, added + changed));
    const parts = [summary];
    if (report.missing.length) {
      const add = () => this.paste({ ...operation, add_missing: true });
      const offer = button(`Add ${counted(report.missing.length, "block")} in series`, add, { kind: "primary small" });
      summary.append(` Not in the diagram: ${listed(report.missing)}. `, offer);
    }
    parts.push(...report.warnings.map((text) => el("p", { class: "paste-warning" }, sentence(text))));
    parts.push(el("p", { class: "field-help" }, report.notes.map(sentence).join(" ")));
    if (blocks.size) {
      const fields = fieldsOf(this.store);
      const items = report.changes.map((change) => {
        const label = fields.get(change.attribute)?.label ?? change.attribute;
        return el("li", {}, `${change.block}, ${label}: ${change.old ?? "none"} → ${change.new ?? "none"}`);
      });
      parts.push(el("details", {}, el("summary", {}, "Each change"), el("ul", {}, ...items)));
    }
    return parts;
  }
}
