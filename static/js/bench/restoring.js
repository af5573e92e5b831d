// Takes over the copies of pages that are gone. Those of a page that is still open are that page's to save.

import { cells, isUnsaved, mark, worksheet, write } from "./cells.js";
import { abandonedCopies, allCopies, dropCopy, keepCopy, placeOf, thisPage } from "./copies.js";
import { enter, isRefused, isWaiting, showStatus } from "./saving.js";
import { listStrays } from "./strays.js";

const EVERY_MS = 5000;
const byPlace = new Map(cells.map((cell) => [placeOf(cell), cell]));
// The names of the copies that no cell could take.
const strays = [];

// Returns whether the copy has been dealt with.
function restore(copy) {
  const cell = byPlace.get(copy.place);
  if (!cell) {
    return false;
  }
  if (copy.typed.trim() === cell.dataset.was) {
    dropCopy(copy);
    return true;
  }
  const isTaken = isUnsaved(cell) || isWaiting(cell);
  const isOvertaken = !copy.entered && copy.was !== cell.dataset.was;
  if (isTaken || isOvertaken) {
    return false;
  }
  write(cell, copy.typed);
  cell.dataset.was = copy.was;
  if (keepCopy(cell, copy)) {
    dropCopy(copy);
  }
  // "10" may be the start of 100.02, so only the typist can say that it is a reading.
  if (copy.entered) {
    enter(cell, copy.reason);
  } else {
    mark(cell, "not_entered", worksheet.dataset.notEntered);
  }
  return true;
}

function list() {
  const isStray = (copy) => strays.includes(copy.name) || (isRefused() && copy.page === thisPage);
  const mayBeAny = strays.length > 0 || isRefused();
  listStrays(mayBeAny ? allCopies().filter(isStray) : []);
}

async function restoreAll() {
  // A copy that has been listed stays in the list: it must not turn up in its cell later, unasked.
  const copies = (await abandonedCopies()).filter((copy) => !strays.includes(copy.name));
  if (!copies.length) {
    return;
  }
  for (const copy of copies) {
    if (!restore(copy)) {
      strays.push(copy.name);
    }
  }
  showStatus();
}

worksheet.addEventListener("saving-changed", list);
setInterval(() => {
  if (!document.hidden) {
    restoreAll();
  }
}, EVERY_MS);
export const restored = restoreAll();
