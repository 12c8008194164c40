// The page's entry point: it mounts every part, and opens the model.

import * as answer from "./answer.js";
import * as canvas from "./canvas.js";
import * as cuts from "./cuts.js";
import * as form from "./form.js";
import * as formula from "./formula.js";
import * as grid from "./grid.js";
import * as keyboard from "./keyboard.js";
import * as layout from "./layout.js";
import * as notices from "./notices.js";
import * as sheets from "./sheets.js";
import { openExample, showStart } from "./start.js";
import { Store } from "./store.js";
import * as text from "./text.js";
import * as topBar from "./topbar.js";

const PARTS = { "top-bar": topBar, "text-pane": text, canvas, answer, form, grid, formula, cuts };

async function main() {
  const store = new Store();
  notices.mount(store);
  const start = await store.call("start");
  if (start.fault) {
    store.set({ fault: start.fault });
    return;
  }
  store.set({ fields: start.fields, examples: start.examples });
  keyboard.mount(store);
  layout.mount(store);
  sheets.mount(store);
  for (const [id, part] of Object.entries(PARTS)) part.mount(document.getElementById(id), store);
  if (await sheets.restore(store, start)) {
    if (document.activeElement === document.body) keyboard.focusRegion(document.getElementById("stage"));
  } else {
    store.enqueue(() => openExample(store, "blank"));
    showStart(store);
  }
}

await main();
