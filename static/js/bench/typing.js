// A value is entered by Enter, by leaving its cell, by a paste or by a choice from a list. Until then it is only typed.

import { cells, isCell, isUnsaved, worksheet, write } from "./cells.js";
import { keepCopy } from "./copies.js";
import { enter, showStatus } from "./saving.js";

const excludeLink = document.getElementById("exclude");
const beingTyped = new Set();

function finish(cell) {
  beingTyped.delete(cell);
  enter(cell);
}

// On a slow connection, typing can begin before this script has arrived.
for (const cell of cells.filter(isUnsaved)) {
  if (cell === document.activeElement) {
    beingTyped.add(cell);
  } else {
    enter(cell);
  }
}

worksheet.addEventListener("input", ({ target: cell }) => {
  beingTyped.add(cell);
  keepCopy(cell, { entered: false });
  delete cell.dataset.status;
  showStatus();
});

// A choice that is being spelt passes through others on its way: "No cumple", then "No aplica".
let isSpelling = false;
worksheet.addEventListener("keypress", () => {
  isSpelling = true;
  setTimeout(() => isSpelling = false);
});

// The browser's own "change" of an <input> is no sign: it also comes when another tab takes the focus, mid-number.
worksheet.addEventListener("change", ({ target: cell, isTrusted }) => {
  if (beingTyped.has(cell) && ((cell.options && !isSpelling) || !isTrusted)) {
    finish(cell);
  }
});

worksheet.addEventListener("focusout", ({ target: cell }) => {
  const onlyTheWindowWasLeft = document.activeElement === cell;
  if (beingTyped.has(cell) && !onlyTheWindowWasLeft) {
    finish(cell);
  }
});

worksheet.addEventListener("keydown", ({ target: cell, key, isComposing }) => {
  if (!isCell(cell) || isComposing || !["Enter", "Escape"].includes(key)) {
    return;
  }
  const isDisputed = "theirs" in cell.dataset;
  if (isDisputed) {
    cell.dataset.was = cell.dataset.theirs;
  }
  delete cell.dataset.theirs;
  if (key === "Escape") {
    write(cell, cell.dataset.was);
    cell.select?.();
  }
  if (key === "Escape" || isDisputed || isUnsaved(cell) || beingTyped.has(cell)) {
    finish(cell);
  }
});

// As in a spreadsheet, the first click selects a cell, so that what is typed or pasted replaces it.
worksheet.addEventListener("mousedown", (event) => {
  const cell = event.target;
  if (!isCell(cell) || cell.options || cell === document.activeElement || event.button) {
    return;
  }
  event.preventDefault();
  cell.focus();
  cell.select();
});

worksheet.addEventListener("focusin", ({ target: cell }) => {
  if (!isCell(cell)) {
    return;
  }
  const [, run] = JSON.parse(cell.dataset.key);
  const isReading = run !== "" && !("parameter" in cell.dataset);
  excludeLink.hidden = !(isReading && cell.dataset.was);
  excludeLink.href = `${worksheet.dataset.excludeUrl}?${new URLSearchParams({ cell: cell.dataset.key })}`;
});

// Tab cannot reach the link without passing, and so selecting, every later cell.
document.addEventListener("keydown", ({ key, altKey, ctrlKey }) => {
  if (key === "F4" && !altKey && !ctrlKey && !excludeLink.hidden) {
    excludeLink.click();
  }
});
