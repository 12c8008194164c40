// A new time unit gives every bare time and rate another meaning, so the user is asked first.

import { ask } from "./dialogs.js";

export const UNIT_FIELDS = ["time_unit", "block_time_unit"];
const NUMBER_WITH_UNIT = /^[\d\s.,]+(e[-+]?\d+)?\s*\/?\s*[a-z][a-z ]*$/i;
// Values of these kinds can hold bare times within them.
const KINDS_WITH_TIMES = ["law", "expression", "phases"];
const MOST_LISTED = 5;

/** Tell whether a value may be read in the time unit, since it does not plainly state its own. */
export function dependsOnUnit(field, text) {
  if (!text) return false;
  return field.dimension ? !NUMBER_WITH_UNIT.test(text) : KINDS_WITH_TIMES.includes(field.kind);
}

/** Ask whether the values, each given in words, may be read in another unit. */
export function confirmUnit(values, before, after) {
  const rest = values.length - MOST_LISTED;
  const listed = values.slice(0, MOST_LISTED).join("; ") + (rest > 0 ? `; and ${rest} more` : "");
  return ask({
    title: `Read bare times and rates in ${after}?`,
    body: [
      `Nothing is converted. A bare 12 that now means 12 ${before} will mean 12 ${after}, so the answer can change.`,
      `This applies to ${listed}.`,
      `To keep what a value means, cancel and type its unit after it, as in "12 ${before}".`,
    ],
    choices: [
      { label: `Read them in ${after}`, value: true, kind: "danger" },
      { label: "Cancel", kind: "primary" },
    ],
  });
}
