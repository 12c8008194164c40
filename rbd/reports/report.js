// The report's script. It highlights the block that the reader points at, keeps the diagram in view, and folds long
// tables. Each row, name or shape that stands for blocks lists their keys in its attribute data-blocks.
const marked = [...document.querySelectorAll("[data-blocks]")];
const keysOf = (element) => element.dataset.blocks.split(" ");
let current; // the element that the reader is pointing at

// Highlight the element at `target`, and the shapes of its blocks. A shape also highlights its blocks' rows and names.
function light(target) {
  const source = target?.closest?.("[data-blocks]");
  if (source === current) return;
  current = source;
  const keys = source ? keysOf(source) : [];
  // A shape in the diagram lists its own block first, then its common cause; a closed one lists all its blocks.
  const wanted = source?.closest("svg") && !source.id.startsWith("c") ? keys.slice(0, 1) : keys;
  for (const element of marked) {
    const shares = keysOf(element).some((key) => wanted.includes(key));
    const eitherIsInDiagram = element.closest("svg") || source?.closest("svg");
    element.classList.toggle("lit", element === source || Boolean(shares && eitherIsInDiagram));
  }
}

// This listens for mousemove, since mouseover also fires when Tab scrolls the page under a resting pointer.
document.addEventListener("mousemove", (event) => light(event.target));
document.addEventListener("focusin", (event) => light(event.target));
document.addEventListener("focusout", () => light(null));

// The diagram stays in view beside the tables, unless it would crowd them out.
const diagram = document.getElementById("diagram");
function pin() {
  const fits = Boolean(diagram) && diagram.offsetHeight < 0.55 * innerHeight;
  diagram?.classList.toggle("pinned", fits);
  document.documentElement.style.scrollPaddingTop = fits ? `${diagram.offsetHeight + 8}px` : "";
}
addEventListener("resize", pin);
pin();

// A long table shows only its first rows, until its button is pressed. A few rows more are not worth a button.
const ROWS_SHOWN = 10; // as in the style of tbody.folded in report.html
for (const body of document.querySelectorAll("tbody")) {
  const count = body.rows.length;
  if (count <= ROWS_SHOWN + 3 || !body.closest(".folds")) continue;
  const button = Object.assign(document.createElement("button"), { className: "screen" });
  const fold = (folded) => {
    body.classList.toggle("folded", folded);
    button.textContent = folded ? `Show all ${count} rows` : "Show fewer";
    button.setAttribute("aria-expanded", !folded);
  };
  button.addEventListener("click", () => fold(!body.classList.contains("folded")));
  body.parentElement.after(button);
  fold(true);
}
