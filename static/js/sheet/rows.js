// A sheet of class "rows" always ends in an empty row, and has a button that removes each other row.

import { addRow, isTyped, locate, rowsOf } from "./cells.js";

function keepOneEmptyRow(sheet) {
  if (sheet.matches(".rows") && rowsOf(sheet).at(-1).some(isTyped)) {
    addRow(sheet);
  }
}

document.addEventListener("input", ({ target }) => {
  const place = locate(target);
  if (place) {
    keepOneEmptyRow(place.sheet);
  }
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove-row]")) {
    return;
  }
  const sheet = target.closest("table");
  target.closest("tr").remove();
  sheet.dispatchEvent(new Event("change", { bubbles: true }));
});
