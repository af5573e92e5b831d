// Sends entered values to the server, one request at a time.
//
// Announces "saving-changed" whenever something may have become saved or unsaved, and "cells-answered" after each answer.

import { csrfToken } from "../pages.js";
import { announce, cells, isUnsaved, mark, worksheet, write } from "./cells.js";
import { keepCopy } from "./copies.js";

const RETRY_MS = 2000;
const PATIENCE_MS = 40_000;
const { saveUrl, ...words } = worksheet.dataset;
const status = document.getElementById("saving");
const troubleNotice = document.getElementById("saving-trouble");

// By cell, the value as it was entered and the reason for it. What is typed there afterwards is not sent.
const waiting = new Map();
let sending = null;
let retry;
// Why the last request failed: its `text`, and `isFinal` if trying again would get the same answer.
let trouble = null;

export const isWaiting = (cell) => waiting.has(cell);
export const isRefused = () => Boolean(trouble?.isFinal);

export function showStatus(remark = "") {
  const text = trouble?.text ?? remark;
  troubleNotice.hidden = !text;
  troubleNotice.textContent = text;
  const allSaved = !cells.some(isUnsaved);
  if (allSaved) {
    status.textContent = words.saved;
  } else if (waiting.size && !trouble) {
    status.textContent = words.saving;
  } else {
    status.textContent = words.unsaved;
  }
  status.className = `badge ${allSaved ? "good" : "warn"}`;
  announce("saving-changed");
}

export function enter(cell, reason = "") {
  const earlier = waiting.get(cell);
  const earlierReason = earlier?.typed === cell.value ? earlier.reason : "";
  const entry = { typed: cell.value, reason: reason || earlierReason };
  waiting.set(cell, entry);
  mark(cell, "unsaved");
  keepCopy(cell, { entered: true, reason: entry.reason });
  // A pasted block changes many cells at once, and goes in one request.
  queueMicrotask(save);
}

// Resolves once nothing waits, or sending has failed.
export function save() {
  sending ??= sendAll().finally(() => {
    sending = null;
  });
  return sending;
}

async function sendAll() {
  clearTimeout(retry);
  while (waiting.size) {
    showStatus();
    const batch = [...waiting];
    const answer = await post(batch).catch(() => ({ trouble: { text: words.offline } }));
    trouble = answer.trouble ?? null;
    if (trouble) {
      break;
    }
    batch.forEach(([cell, entry], i) => settle(cell, entry, answer.cells[i]));
    announce("cells-answered");
  }
  if (trouble && !trouble.isFinal) {
    retry = setTimeout(save, RETRY_MS);
  }
  showStatus();
}

async function post(batch) {
  const entries = batch.map(([cell, entry]) => {
    const { key, was, unit } = cell.dataset;
    return { key, was, unit, ...entry };
  });
  const response = await fetch(saveUrl, {
    method: "POST",
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
    headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
    body: JSON.stringify({ cells: entries }),
  });
  if (response.ok) {
    return { cells: (await response.json()).cells };
  }
  if (response.status >= 500 || [408, 429].includes(response.status)) {
    return { trouble: { text: words.offline } };
  }
  const { error } = await response.json().catch(() => ({}));
  // A 403 without a reason is for the CSRF token, which signing in again replaces.
  const isSignedOut = response.type === "opaqueredirect" || (response.status === 403 && !error);
  if (isSignedOut) {
    return { trouble: { text: words.signedOut } };
  }
  return { trouble: { text: error ?? words.refused, isFinal: true } };
}

function settle(cell, entry, outcome) {
  if (waiting.get(cell) === entry) {
    waiting.delete(cell);
  }
  const isStored = ["saved", "invalid"].includes(outcome.status);
  const isRetyped = cell.value !== entry.typed;
  if (isStored) {
    cell.dataset.was = outcome.stored;
    if (!isRetyped) {
      write(cell, outcome.stored);
    }
  }
  // After a conflict, only a deliberate Enter may replace the other window's value.
  if (outcome.status === "conflict") {
    cell.dataset.theirs = outcome.stored;
  }
  if (!isRetyped || outcome.status === "conflict") {
    mark(cell, outcome.status, outcome.message);
  }
  const next = waiting.get(cell);
  keepCopy(cell, { entered: !isRetyped || next?.typed === cell.value, reason: next?.reason });
}

addEventListener("beforeunload", (event) => {
  if (cells.some(isUnsaved)) {
    event.preventDefault();
  }
});
