// Submits what this page shows. The server refuses if the record is anything else.

import { csrfToken } from "../pages.js";
import { cells, isUnsaved, worksheet } from "./cells.js";
import { restored } from "./restoring.js";
import { resultsArrived, shown } from "./results.js";
import { save, showStatus } from "./saving.js";

// The click that brings a window forward can also land on the button, before anyone has read what changed.
const READING_MS = 1500;
const DOUBLE_CLICK_MS = 2000;
const form = document.getElementById("submit");
const words = worksheet.dataset;
let isSubmitting = false;

async function obstacle() {
  const pressedAt = performance.now();
  await restored;
  await save();
  if (cells.some(isUnsaved)) {
    return words.notSubmitted;
  }
  await resultsArrived();
  if (cells.some(isUnsaved)) {
    return words.notSubmitted;
  }
  return shown.changedElsewhereAt > pressedAt - READING_MS ? words.justChanged : "";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSubmitting) {
    return;
  }
  isSubmitting = true;
  const why = await obstacle();
  // Long enough to swallow a double click, and no longer, since the page stays if the server cannot be reached.
  setTimeout(() => {
    isSubmitting = false;
  }, why ? 0 : DOUBLE_CLICK_MS);
  if (why) {
    showStatus(why);
    return;
  }
  form.elements.seen.value = shown.seen;
  form.elements.csrfmiddlewaretoken.value = csrfToken() || form.elements.csrfmiddlewaretoken.value;
  form.submit();
});
