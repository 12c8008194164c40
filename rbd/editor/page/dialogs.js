// Modal dialogs. The browser's own dialog element holds the focus, closes on Escape and gives the focus back.

import { el } from "./dom.js";

/**
 * Show a dialog, and return the value of the choice that was made, or null.
 * A choice is `{label, value, kind}`. Enter in a field makes the primary one.
 */
export function ask({ title, body = [], choices = [], wide = false }) {
  return new Promise((resolve) => {
    let chosen = null;
    const choose = (choice) => {
      chosen = choice?.value ?? null;
      dialog.close();
    };
    const primary = choices.find((choice) => choice.kind === "primary");
    const buttons = choices.map((choice) => {
      const props = choice === primary ? { type: "submit" } : { type: "button", onclick: () => choose(choice) };
      return el("button", { ...props, class: `button ${choice.kind ?? ""}` }, choice.label);
    });
    const paragraphs = body.map((part) => (typeof part === "string" ? el("p", {}, part) : part));
    const submit = (event) => {
      event.preventDefault();
      choose(primary);
    };
    const form = el(
      "form",
      { onsubmit: submit },
      el("h2", {}, title),
      el("div", { class: "dialog-body" }, paragraphs),
      el("div", { class: "dialog-choices" }, buttons),
    );
    const dialog = el("dialog", { class: wide ? "dialog wide" : "dialog", "aria-label": title }, form);
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(chosen);
    });
    document.body.append(dialog);
    dialog.showModal();
    (form.querySelector("input") ?? form.querySelector(".primary"))?.focus();
  });
}
