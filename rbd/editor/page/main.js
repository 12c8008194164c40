// The page's entry point: it mounts every part, and opens the model.

import * as answer from "./answer.js";
import * as canvas from "./canvas.js";
import * as cuts from "./cuts.js";
import * as form from "./form.js";
import * as formula from "./formula.js";
import * as grid from "./grid.js";
import * as keyboard from "./keyboard.js";
import * as layout from "./layout.js";
import { Store } from "./store.js";

const store = new Store();
const start = await store.call("start");
store.set({ fields: start.fields, examples: start.examples });
keyboard.mount(store);
layout.mount(store);
for (const [id, part] of Object.entries({ canvas, answer, form, grid, formula, cuts })) {
  part.mount(document.getElementById(id), store);
}
store.shortcut("Ctrl+Z", "Undo", () => store.undo());
store.shortcut("Ctrl+Y", "Redo", () => store.redo());
const doc = start.doc ?? (await store.call("example", { name: "blank" })).doc;
await store.show({ doc, base: { text: doc.text, stamp: start.stamp } });
