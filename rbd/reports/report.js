// The report's script: highlighting, folded tables, and the diagram that stays in view.
const marked = [...document.querySelectorAll("[data-blocks]")];
const keysOf = (element) => element.dataset.blocks.split(" ");
let current;
function light(target) {
  const source = target?.closest?.("[data-blocks]");
  if (source === current) return;
  current = source;
  const keys = source ? keysOf(source) : [];
  // A shape in the diagram lists its own block first, then its common cause; a closed one lists all its blocks.
  const wanted = source?.closest("svg") && !source.id.startsWith("c") ? keys.slice(0, 1) : keys;
  for (const element of marked) {
    const shares = keysOf(element).some((key) => wanted.includes(key));
    const follows = element.closest("svg") || (source?.closest("svg") && shares);
    element.classList.toggle("lit", element === source || Boolean(shares && follows));
  }
}
// Not mouseover, which also fires when Tab scrolls the page under a resting pointer.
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

const ROWS_SHOWN = 10;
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
