// The controls that say what is asked: the measure and the time.

import { el } from "./dom.js";

export function questionControls(store) {
  const picker = el("select", { class: "input", onchange: () => store.set({ measure: picker.value, time: null }) });
  const field = el("input", { class: "input", autocomplete: "off", spellcheck: "false", onchange: commitTime });
  const timeLabel = el("span", {}, "Mission time");
  const error = el("p", { class: "time-error", role: "alert", hidden: true });
  let shown = "";

  function showError(fault) {
    error.hidden = !fault;
    error.textContent = fault ? [`${fault.message}.`, fault.hint].filter(Boolean).join(" ") : "";
    field.setAttribute("aria-invalid", String(Boolean(fault)));
  }

  /** A mission time belongs to the model, and is saved with it. Any other time is only a passing question. */
  async function commitTime() {
    const time = field.value.trim() || null;
    if (!store.state.answer?.time.is_stored) {
      store.set({ time });
      return;
    }
    showError(await store.operate({ op: "set", changes: [{ element: { graph: true }, attributes: { time } }] }));
  }

  function update() {
    const { answer, measure, time } = store.state;
    picker.disabled = !answer;
    field.disabled = !answer;
    if (!answer) return;
    picker.replaceChildren(...answer.measures.map((offer) => option(offer, answer)));
    picker.value = measure ?? answer.measure;
    timeLabel.textContent = answer.time.label;
    field.placeholder = answer.time.empty;
    field.title = "A time such as 1000 h, 30 d or 5 y";
    field.classList.toggle("wanted", answer.refusal?.kind === "time");
    const value = answer.time.is_stored ? answer.time.value : (time ?? "");
    // What the user is typing stays, unless the time itself has changed.
    if (value !== shown || document.activeElement !== field) field.value = value;
    shown = value;
    showError(null);
    // The suggested measure has changed, and the passing time was for the one before.
    if (answer.time.is_stored && time !== null) store.set({ time: null });
  }

  store.on("answer", update);
  update();
  const measureLabel = el("label", {}, el("span", {}, "Measure"), picker);
  return el("div", { class: "question" }, measureLabel, el("label", {}, timeLabel, field), error);
}

function option(offer, answer) {
  // The chosen measure's needs are spelt out under the picker.
  const remark = offer.lacks || (offer.name === answer.suggested ? "suggested" : "");
  const text = remark && offer.name !== answer.measure ? `${offer.title} (${remark})` : offer.title;
  return el("option", { value: offer.name }, text);
}
