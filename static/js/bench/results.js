// Keeps the results and the cells in step with the record, and strikes the results out while they are not.
//
// Each set of results comes with the cells that it was worked out from: see lab/measurements/entry/seen_digest.py.

import { caughtUp, watch } from "../watching.js";
import { cells, isUnsaved, mark, worksheet, write } from "./cells.js";
import { isWaiting } from "./saving.js";

const RETRY_MS = 2000;
// Saving and working out take less than this, so the results do not flicker at each reading.
const GRACE_MS = 1000;
// Asking for Monte Carlo's progress while someone types would make their result wait its turn.
const TYPING_MS = 1000;

const results = document.getElementById("results");
const caption = document.getElementById("results-outdated");
const outdatedPage = document.getElementById("outdated");
const updated = document.getElementById("updated");
const readRecord = () => JSON.parse(document.getElementById("record").textContent);
const { layout } = readRecord();

// What the page shows: the digest to submit with, and when another window last changed it.
export const shown = { seen: readRecord().seen, changedElsewhereAt: -Infinity };

// The server's answers to this page's saves: so far, when results were last asked for, and in those shown.
const answers = { soFar: 0, whenAsked: 0, shown: 0 };
let isBehind = false;
let typedAt = -Infinity;
let grace = null;
let retry;
let afterRefresh = [];

const refresh = () => document.body.dispatchEvent(new Event("readings-saved"));
const isUpToDate = () => !isBehind && answers.shown === answers.soFar;

// Resolves once the results take in all that this page has saved, or have failed to arrive.
export function resultsArrived() {
  if (answers.shown === answers.soFar) {
    return null;
  }
  return new Promise((resolve) => afterRefresh.push(resolve));
}

function endRefresh() {
  for (const resolve of afterRefresh) {
    resolve();
  }
  afterRefresh = [];
  updateStrikeOut();
}

function strikeOut(isOutdated) {
  document.querySelector("main").classList.toggle("outdated", isOutdated);
  caption.hidden = !isOutdated;
}

function updateStrikeOut() {
  const leavesOut = (cell) => cell.dataset.status && isUnsaved(cell);
  if (isUpToDate() && outdatedPage.hidden && !cells.some(leavesOut)) {
    clearTimeout(grace);
    grace = null;
    strikeOut(false);
  } else {
    grace ??= setTimeout(() => strikeOut(true), GRACE_MS);
  }
}

function markAsBehind() {
  isBehind = true;
  strikeOut(true);
}

// Returns whether the cell showed another value. One with something unsaved in it is left to its typist.
function showStored(cell, { text = "", fault = "", kind = "", title = "" } = {}) {
  if (isUnsaved(cell) || isWaiting(cell)) {
    return false;
  }
  for (const name of ["excluded", "corrected"]) {
    cell.classList.toggle(name, name === kind);
  }
  if (cell.title !== title) {
    cell.title = title;
  }
  if (text === cell.dataset.was) {
    return false;
  }
  write(cell, text);
  cell.dataset.was = text;
  delete cell.dataset.theirs;
  mark(cell, "updated", fault);
  return true;
}

function showRecord(record) {
  if (record.layout !== layout) {
    // Never reloaded unasked: a gauge may be sending its next value.
    outdatedPage.hidden = false;
    strikeOut(true);
    return;
  }
  let anyCellChanged = false;
  for (const cell of cells) {
    if (showStored(cell, record.cells[cell.dataset.key])) {
      anyCellChanged = true;
    }
  }
  const savedNothing = answers.shown === answers.soFar;
  if (anyCellChanged || (savedNothing && record.seen !== shown.seen)) {
    shown.changedElsewhereAt = performance.now();
    updated.hidden = false;
  }
  shown.seen = record.seen;
}

results.addEventListener("htmx:confirm", (event) => {
  if (event.target.id === "poll" && performance.now() - typedAt < TYPING_MS) {
    event.preventDefault();
  }
});

const asksForResults = ({ detail }) => detail.target === results;

results.addEventListener("htmx:beforeRequest", (event) => {
  if (!asksForResults(event)) {
    return;
  }
  answers.whenAsked = answers.soFar;
  clearTimeout(retry);
});

// An issued or cancelled measurement has its page reloaded, but not from under values that are unsaved.
results.addEventListener("htmx:beforeOnLoad", (event) => {
  if (!event.detail.xhr.getResponseHeader("HX-Refresh") || !cells.some(isUnsaved)) {
    return;
  }
  event.preventDefault();
  outdatedPage.hidden = false;
  endRefresh();
});

results.addEventListener("htmx:afterSwap", ({ detail: { xhr } }) => {
  // Otherwise they are older than a save, and newer ones are on their way.
  if (answers.whenAsked !== answers.soFar) {
    return;
  }
  showRecord(readRecord());
  caughtUp(xhr.getResponseHeader("Traza-Stamp"));
  answers.shown = answers.soFar;
  isBehind = false;
  endRefresh();
});

results.addEventListener("htmx:afterRequest", (event) => {
  const { xhr } = event.detail;
  const haveArrived = xhr.status === 200 && xhr.getResponseHeader("Traza-Stamp");
  if (!asksForResults(event) || haveArrived) {
    return;
  }
  markAsBehind();
  endRefresh();
  if ([0, 502, 503, 504].includes(xhr.status)) {
    retry = setTimeout(refresh, RETRY_MS);
  }
});

worksheet.addEventListener("input", () => {
  typedAt = performance.now();
  updated.hidden = true;
});
worksheet.addEventListener("saving-changed", updateStrikeOut);
worksheet.addEventListener("cells-answered", () => {
  answers.soFar += 1;
  refresh();
});

watch({
  changed() {
    if (outdatedPage.hidden) {
      refresh();
    }
  },
  unknown: markAsBehind,
  current() {
    isBehind = false;
    if (isUpToDate() || !outdatedPage.hidden) {
      updateStrikeOut();
    } else {
      refresh();
    }
  },
});
// A reading may have changed between the making of the grid and that of the results.
showRecord(readRecord());
