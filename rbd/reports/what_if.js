// What-if. Values are numbered as in structure/folds/decisions.py: failed, working, the blocks, and then the steps.
const FIRST_BLOCK = 2, START = 0, END = 1;
const panel = document.getElementById("what-if");
const table = panel.querySelector("tbody");
const blocks = model.blocks.map((block) => {
  const row = table.querySelector(`[data-blocks="${block.key}"]`);
  return { ...block, row, box: row.querySelector("[type=checkbox]"), input: row.querySelector("[type=text]"), typed: null };
});

// Each value's chances of working and of having failed. The value `perfect` is taken to work.
function evaluated(perfect) {
  const pairs = blocks.map((block) => (block.box.checked ? [0, 1] : (block.typed ?? [block.works, block.fails])));
  const works = [0, 1, ...pairs.map((pair) => pair[0])], fails = [1, 0, ...pairs.map((pair) => pair[1])];
  const force = (value) => value === perfect && ([works[value], fails[value]] = [1, 0]);
  blocks.forEach((_, row) => force(FIRST_BLOCK + row));
  for (const [by, high, low] of model.steps) {
    works.push(works[by] * works[high] + fails[by] * works[low]);
    force(fails.push(works[by] * fails[high] + fails[by] * fails[low]) - 1);
  }
  return { works, fails };
}

// 0.95, 0,95, 95% or 1 - 1e-9. The complement is taken digit by digit, so that many nines lose nothing.
function parsed(text) {
  const [, complement, digits, percent] = /^\s*(1\s*-\s*)?((?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(%?)\s*$/i.exec(text) ?? [];
  if (!digits) return null;
  const plain = digits.replace(",", "."), value = Number(plain) / (percent ? 100 : 1);
  if (value > 1) return null;
  const [whole, decimals = ""] = plain.split("."), places = decimals.length + (percent ? 2 : 0);
  const rest = /e/i.test(plain) ? 1 - value : Number(`${10n ** BigInt(places) - BigInt(whole + decimals)}e-${places}`);
  return complement ? [rest, value] : [value, rest];
}

const shortText = (value, digits = 6) => {
  const rounded = Number(value.toPrecision(digits));
  return rounded && rounded < 1e-4 ? rounded.toExponential() : String(rounded);
};

function worksText(works, fails, digits = 6) {
  if (fails > 0.1 || fails === 0) return shortText(works, digits);
  if (fails < 1e-9) return `1 - ${shortText(fails, digits)}`;
  return String(Number((1 - fails).toFixed(digits - 1 - Math.floor(Math.log10(fails)))));
}

// The vertices that are fed from the source and lead on to the sink.
function liveVertices(works) {
  const fed = model.vertices.map(() => 0), live = new Set([START]);
  for (const vertex of live) {
    for (const head of model.vertices[vertex].heads) {
      const { need, blocks: own } = model.vertices[head];
      if (++fed[head] >= need && own.every((row) => works[blocks[row].value] > 0)) live.add(head);
    }
  }
  const useful = new Set(live.has(END) ? [END] : []);
  for (const vertex of useful) for (const tail of live) if (model.vertices[tail].heads.includes(vertex)) useful.add(tail);
  return useful;
}

function update() {
  const { works, fails } = evaluated(), total = fails[model.root], live = liveVertices(works);
  const changed = blocks.some((block) => block.box.checked || block.typed);
  Object.assign(panel.dataset, { works: works[model.root], fails: total });
  const result = `${model.letter} = ${worksText(works[model.root], total)}, ${model.letter === "R" ? "Q" : "U"} = ${shortText(total)}`;
  document.getElementById("outcome").textContent = `${changed ? "With your changes" : "As modelled"}: ${result}`;
  document.getElementById("reset").disabled = !changed && !table.querySelector("[aria-invalid=true]");
  for (const [id, lists] of Object.entries(model.routes)) {
    document.getElementById(id)?.classList.toggle("dead", changed && !lists.every((list) => list.some((v) => live.has(v))));
  }
  for (const block of blocks) {
    block.share = total ? Math.max(0, 1 - evaluated(block.value).fails[model.root] / total) : 0;
    block.row.dataset.share = block.share;
    block.row.querySelector("meter").value = block.share;
    block.row.querySelector(".share").textContent = `${shortText(100 * block.share, 3)}%`;
    for (const shape of shapesOf(block)) {
      shape.classList.toggle("failed", block.box.checked);
      shape.classList.toggle("edited", Boolean(block.typed));
      shape.setAttribute("aria-pressed", block.box.checked);
    }
  }
  // Moving the row that has the focus would drop it, so the others move round that one.
  const ranked = [...blocks].sort((a, b) => b.share.toPrecision(9) - a.share.toPrecision(9)).map((block) => block.row);
  const held = ranked.findIndex((row) => row.contains(document.activeElement));
  table.prepend(...ranked.slice(0, Math.max(held, 0)));
  table.append(...ranked.slice(held + 1));
}

function shapesOf(block) {
  return [...document.querySelectorAll("#diagram [data-blocks]:not([id^=c])")].filter((shape) => keysOf(shape)[0] === block.key);
}

function reset() {
  for (const block of blocks) {
    [block.box.checked, block.typed, block.input.value] = [false, null, worksText(block.works, block.fails)];
    block.input.setAttribute("aria-invalid", false);
  }
  update();
}

for (const block of blocks) {
  block.box.addEventListener("change", update);
  block.input.addEventListener("input", () => {
    block.typed = parsed(block.input.value);
    block.input.setAttribute("aria-invalid", !block.typed);
    update();
  });
  for (const shape of shapesOf(block)) {
    shape.setAttribute("role", "button");
    shape.addEventListener("click", () => block.box.click());
    shape.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      block.box.click();
    });
  }
}
document.getElementById("reset").addEventListener("click", reset);
reset();
