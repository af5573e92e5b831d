// Asks why a saved reading changes.
// The question waits in the status bar and never takes the focus, or a gauge's next value would answer it.

import { worksheet, write } from "./cells.js";
import { enter } from "./saving.js";

const question = document.getElementById("why");
const awaitingReason = () => [...worksheet.querySelectorAll("[data-status=needs_reason]")];
let askedFrom = null;

worksheet.addEventListener("saving-changed", () => {
  question.hidden = awaitingReason().length === 0;
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "F2" || question.hidden) {
    return;
  }
  askedFrom = document.activeElement;
  question.elements.reason.focus();
});

question.addEventListener("submit", (event) => {
  event.preventDefault();
  const corrected = awaitingReason();
  const reason = event.submitter?.value || question.elements.reason.value;
  for (const cell of corrected) {
    enter(cell, reason);
  }
  question.reset();
  const returnTo = askedFrom ?? corrected.at(-1);
  returnTo?.focus();
  askedFrom = null;
});

// Escape takes back one cell; this takes back a whole block that was pasted over readings.
question.elements.keep.addEventListener("click", () => {
  const kept = awaitingReason();
  for (const cell of kept) {
    write(cell, cell.dataset.was);
    enter(cell);
  }
  kept[0]?.focus();
});
