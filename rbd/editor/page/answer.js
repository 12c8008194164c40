// The answer: the figure, its verdict and cautions, the weak spots, and the notes.

import { blockButtons, callout, cautionBox, noteList, pointingAt, refill } from "./answer_parts.js";
import { questionControls } from "./answer_question.js";
import { el } from "./dom.js";

const FIRST_SPOTS = 5;
const LONG_HEADLINE = 16;
const SCROLL_STEP = 0.75; // of the pane's height, so that a few lines stay in sight
const FOOT_PADDING = 12; // pixels at the end of the answer that hold nothing to read

export function mount(element, store) {
  const headline = el("div", { class: "headline", role: "status" });
  const body = el("div", { class: "answer-body" });
  const fault = el("div", {});
  // The folds that the user has opened stay open from one answer to the next.
  const unfolded = new Set();
  element.replaceChildren(el("div", { class: "section answer" }, questionControls(store), fault, headline, body));
  addScrollCue(element);

  store.on("answer", (answer) => {
    refill(headline, store, answer?.headline ? headlineParts(answer) : []);
    refill(body, store, answer ? bodyParts(answer, store, unfolded) : []);
  });
  store.on(["answerFault", "fault"], (_, state) => {
    // A fault in the text is shown at its line or field.
    const own = state.fault ? null : state.answerFault;
    refill(fault, store, own && callout("missed", "error", el("strong", {}, own.message), el("p", {}, own.hint)));
  });
  store.on("selection", (selection) => {
    element.classList.toggle("beside-selection", Boolean(selection?.nodes.length || selection?.edges.length));
  });
  store.on("answering", (answering) => element.setAttribute("aria-busy", String(answering)));
}

/** Add a button at the foot of the pane, which shows while some of the answer lies below it. */
function addScrollCue(pane) {
  const onclick = () => pane.scrollBy({ top: pane.clientHeight * SCROLL_STEP });
  // The keyboard scrolls the pane by itself, so the button is no stop for the Tab key.
  const cue = el("button", { type: "button", tabindex: "-1", onclick }, "More below ↓");
  const update = () => {
    cue.hidden = pane.scrollHeight - pane.scrollTop - pane.clientHeight <= FOOT_PADDING;
  };
  const observer = new ResizeObserver(update);
  observer.observe(pane);
  observer.observe(pane.firstChild);
  pane.addEventListener("scroll", update);
  pane.append(el("div", { class: "scroll-cue" }, cue));
}

function headlineParts(answer) {
  const size = answer.headline.length > LONG_HEADLINE ? "long" : "";
  return [el("h2", {}, answer.title), el("p", { class: `headline-figure ${size}` }, answer.headline)];
}

function bodyParts(answer, store, unfolded) {
  const fold = (name, title, ...children) => {
    const ontoggle = (event) => (event.target.open ? unfolded.add(name) : unfolded.delete(name));
    return el("details", { open: unfolded.has(name), ontoggle }, el("summary", {}, title), children);
  };
  const cautions = answer.cautions.map((note) => cautionBox(store, note));
  if (answer.left_out.length) cautions.push(leftOut(answer.left_out, store));
  if (answer.refusal) return [refusalBox(answer.refusal, store), ...cautions];
  const plain = answer.notes.filter((note) => note.level === "plain");
  const routine = answer.notes.filter((note) => note.level === "routine");
  const remarks = answer.remarks.map((text) => ({ text }));
  const more = [answer.tables.map(table), noteList([...remarks, ...routine])];
  return [
    ...cautions,
    answer.verdict && verdictBox(answer.verdict),
    figureList(answer.figures),
    answer.phases && table(answer.phases),
    weakSpots(answer, store, fold),
    noteList(plain),
    (answer.tables.length || routine.length) && fold("figures", "All figures and assumptions", more),
  ];
}

function refusalBox(refusal, store) {
  const text = el("strong", {}, refusal.text);
  return callout("ask", "info", text, el("p", {}, refusal.hint), blockButtons(store, refusal.blocks));
}

function leftOut(blocks, store) {
  return el(
    "div",
    { class: "left-out" },
    el("span", { class: "muted small" }, "To link:"),
    blockButtons(store, blocks),
  );
}

function verdictBox(verdict) {
  const lines = [el("strong", {}, verdict.text), el("p", {}, `${verdict.margin}.`)];
  return verdict.met ? callout("met", "check", lines) : callout("missed", "error", lines);
}

function figureList(figures) {
  const rows = figures.map(({ label, text }) => el("div", {}, el("dt", {}, label), el("dd", {}, text)));
  return el("dl", { class: "figures" }, rows);
}

function table({ header, rows, numeric }) {
  if (!header) return figureList(rows.map(([label, text]) => ({ label, text })));
  const row = (tag, cells) => {
    const made = cells.map((text, column) => el(tag, { class: numeric.includes(column) ? "number" : null }, text));
    return el("tr", {}, made);
  };
  const body = rows.map((cells) => row("td", cells));
  const whole = el("table", {}, el("thead", {}, row("th", header)), el("tbody", {}, body));
  return el("div", { class: "answer-table" }, whole);
}

function weakSpots({ weak_spots: spots, ranking }, store, fold) {
  const title = el("h3", { class: "section-title" }, "Weak spots");
  if (!spots.length) return el("div", { class: "spots" }, title, el("p", { class: "muted small" }, ranking.message));
  const rows = spots.map((spot) => spotRow(spot, ranking, store));
  const rest = rows.slice(FIRST_SPOTS);
  const unlisted = ranking.unlisted ? el("p", { class: "muted small" }, `And ${ranking.unlisted} more.`) : null;
  return el(
    "div",
    { class: "spots", role: "group", "aria-label": "Weak spots" },
    el("div", { class: "spots-heading" }, title, el("span", { class: "muted small" }, ranking.title)),
    rows.slice(0, FIRST_SPOTS),
    rest.length ? fold("spots", `The next ${rest.length}`, rest, unlisted) : null,
  );
}

function spotRow(spot, ranking, store) {
  const bar = el("span", {});
  bar.style.width = `${Math.max(0, 100 * spot.share)}%`;
  bar.style.background = spot.colour ?? "";
  const name = spot.common_cause ? `${spot.name} (common cause)` : spot.name;
  const when = spot.phases ? ` in ${spot.phases}` : "";
  const title = spot.single_point ? `${name}: ${ranking.single_point}${when}` : name;
  return el(
    "button",
    { type: "button", class: "spot", title, "aria-label": `${title}, ${spot.text}`, ...pointingAt(store, spot.blocks) },
    el(
      "span",
      { class: "spot-name" },
      el("span", {}, spot.name),
      spot.common_cause ? el("span", { class: "spot-mark" }, "common cause") : null,
      spot.single_point ? el("span", { class: "spot-mark single-point" }, `single point${when}`) : null,
    ),
    el("span", { class: "share-bar" }, bar),
    el("span", { class: "number" }, spot.text),
  );
}
