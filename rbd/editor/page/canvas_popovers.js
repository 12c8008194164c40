// The small forms that open on the diagram: a vote, a number of copies, and a new name.

import { el, icon } from "./dom.js";

const GAP = 10;
const NARROWEST_NAME = 130;

export function askForVote(canvas, { branches, k }, apply) {
  const needed = stepper("Branches needed", k ?? Math.min(2, branches));
  needed.input.max = Math.max(1, branches);
  const summary = () => `Works while at least ${needed.input.value || "…"} of the ${branches} branches work.`;
  openPopover(canvas, "Vote", [needed], summary, () => apply(needed.input.valueAsNumber));
}

export function askForCopies(canvas, present, apply) {
  const copies = stepper("Copies", present.copies ?? 2);
  const needed = stepper("Needed", present.needed ?? 1);
  const summary = () => {
    needed.input.max = copies.input.value;
    return `Works while at least ${needed.input.value || "…"} of ${copies.input.value || "…"} identical units work.`;
  };
  const chosen = () => ({ copies: copies.input.valueAsNumber, needed: needed.input.valueAsNumber });
  openPopover(canvas, "Copies", [copies, needed], summary, () => apply(chosen()));
}

/** Lays a text box over the selected block. Leaving the box keeps the name, as Enter does. */
export function askForName(canvas, name, apply) {
  const input = el("input", { class: "input", type: "text", "aria-label": "New name", autocomplete: "off" });
  input.value = name;
  input.spellcheck = false;
  const form = el("form", { class: "canvas-rename" }, input);
  if (canvas.selectedBox) {
    canvas.viewport.revealReadably(canvas.selectedBox);
  }
  const box = selectionInFrame(canvas);
  form.style.width = `${Math.max(NARROWEST_NAME, box.right - box.left + 2 * GAP)}px`;
  const submit = () => {
    const typed = input.value.trim();
    return typed && typed !== name ? apply(typed) : null;
  };
  show(canvas, form, submit, { submitOnLeaving: true });
  position(canvas, form, box, (box.top + box.bottom - form.offsetHeight) / 2);
}

function stepper(label, value) {
  const input = el("input", { class: "input", type: "number", min: "1", step: "1", "aria-label": label });
  input.required = true;
  input.value = value;
  const button = (sign, name, step) => {
    const element = el(
      "button",
      { type: "button", class: "button icon-only", "aria-label": `${label}: ${name}`, tabindex: "-1" },
      icon(sign),
    );
    element.addEventListener("click", () => {
      input.stepUp(step);
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
    return element;
  };
  const controls = el(
    "span",
    { class: "canvas-stepper" },
    button("minus", "fewer", -1),
    input,
    button("plus", "more", 1),
  );
  return { input, row: el("div", { class: "canvas-popover-row" }, label, controls) };
}

function openPopover(canvas, title, steppers, summarise, submit) {
  const summary = el("p", { "aria-live": "polite" }, summarise());
  const cancel = el("button", { type: "reset", class: "button" }, "Cancel");
  const confirm = el("button", { type: "submit", class: "button primary" }, "Apply");
  const form = el(
    "form",
    { class: "canvas-popover", role: "dialog", "aria-label": title, tabindex: "-1" },
    el("strong", {}, title),
    ...steppers.map(({ row }) => row),
    summary,
    el("div", { class: "canvas-popover-buttons" }, cancel, confirm),
  );
  form.addEventListener("input", () => {
    summary.textContent = summarise();
  });
  show(canvas, form, submit, { submitOnLeaving: false });
  const box = selectionInFrame(canvas);
  const fitsBelow = box.bottom + form.offsetHeight + 2 * GAP < canvas.frame.clientHeight;
  const fitsAbove = box.top > form.offsetHeight + 2 * GAP;
  const left = [box.right + GAP, box.left - form.offsetWidth - GAP].find(
    (start) => start >= GAP && start + form.offsetWidth + GAP <= canvas.frame.clientWidth,
  );
  if (!fitsBelow && !fitsAbove && left !== undefined) {
    // The form stands beside a tall selection, so that it hides none of the branches.
    position(canvas, form, { left, right: left + form.offsetWidth }, (box.top + box.bottom - form.offsetHeight) / 2);
    return;
  }
  position(canvas, form, box, fitsAbove && !fitsBelow ? box.top - form.offsetHeight - GAP : box.bottom + GAP);
}

/** Shows a form with its first field ready for typing, until it is submitted, cancelled or left. */
function show(canvas, form, submit, { submitOnLeaving }) {
  let isOpen = true;
  const close = ({ submitted, refocus }) => {
    if (!isOpen) {
      return;
    }
    isOpen = false;
    if (refocus) {
      canvas.focus();
    }
    form.remove();
    if (submitted) {
      canvas.inTurn(submit, { first: true });
    }
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    close({ submitted: true, refocus: true });
  });
  form.addEventListener("reset", () => close({ submitted: false, refocus: true }));
  form.addEventListener("keydown", (event) => {
    if (event.key === "Escape") {
      event.stopPropagation();
      form.reset();
    } else if (event.key === "Enter" && event.target.localName === "input" && !event.isComposing) {
      // The browser would submit by itself, but not for a key that was typed ahead and is replayed.
      event.preventDefault();
      form.requestSubmit();
    }
  });
  form.addEventListener("focusout", (event) => {
    if (!form.contains(event.relatedTarget)) {
      close({ submitted: submitOnLeaving, refocus: false });
    }
  });
  canvas.frame.append(form);
  const first = form.querySelector("input");
  first.focus({ preventScroll: true });
  first.select();
}

function selectionInFrame(canvas) {
  return canvas.viewport.toFrame(canvas.selectedBox ?? { left: 0, top: 0, right: 0, bottom: 0 });
}

/** Centres a form on a box at some height, but keeps it within the frame. */
function position(canvas, form, box, top) {
  const within = (start, room) => Math.max(GAP, Math.min(start, room - GAP));
  const left = (box.left + box.right - form.offsetWidth) / 2;
  form.style.left = `${within(left, canvas.frame.clientWidth - form.offsetWidth)}px`;
  form.style.top = `${within(top, canvas.frame.clientHeight - form.offsetHeight)}px`;
}
