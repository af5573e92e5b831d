// Every cell saves itself. Until the server has it, a copy waits in this browser, through reloads too.

import { csrfToken } from "./pages.js";

const worksheet = document.querySelector("[data-worksheet]");
const { saveUrl, excludeUrl, storageKey, ...words } = worksheet.dataset;
const cells = new Map([...worksheet.querySelectorAll("input[data-key]")].map((cell) => [cell.dataset.key, cell]));
const status = document.getElementById("saving");
const trouble = document.getElementById("saving-trouble");
const excludeLink = document.getElementById("exclude");
const why = document.getElementById("why");
const queue = new Set();
const reasons = new Map();
const awaitingReason = () => [...worksheet.querySelectorAll("[data-status=needs_reason]")];
const RETRY_MS = 2000;
let sending = null;

// `was` is what the server held when the typist last looked: it refuses to replace anything else.
const isUnsaved = (cell) => cell.value.trim() !== cell.dataset.was;
// With the unit in its name, a copy never lands in a cell that a newer procedure reads in another unit.
const copyKey = (cell) => `${storageKey}:${cell.dataset.key}:${cell.dataset.unit}`;

function keepCopy(cell) {
  try {
    const copy = { typed: cell.value, was: cell.dataset.was, label: cell.ariaLabel };
    if (isUnsaved(cell)) localStorage.setItem(copyKey(cell), JSON.stringify(copy));
    else localStorage.removeItem(copyKey(cell));
  } catch {
    // With storage switched off, the warning before leaving the page still guards what is unsaved.
  }
}

function mark(cell, state, message = "") {
  const id = `${cell.id}-fault`;
  cell.dataset.status = state;
  cell.setAttribute("aria-invalid", Boolean(message));
  document.getElementById(id)?.remove();
  if (!message) return;
  const line = Object.assign(document.createElement("p"), { id, className: "fault", role: "alert" });
  line.textContent = `${cell.ariaLabel}: ${message}`;
  cell.closest("tr").nextElementSibling.lastElementChild.append(line);
}

function report(problem = "") {
  why.hidden = !awaitingReason().length;
  trouble.hidden = !problem;
  trouble.textContent = problem;
  const unsaved = [...cells.values()].some(isUnsaved);
  status.textContent = !unsaved ? words.saved : queue.size && !problem ? words.saving : words.unsaved;
  status.className = `badge ${unsaved ? "warn" : "good"}`;
}

// A selected cell stays selected, or a gauge's next value would be added to its end.
function rewrite(cell, text) {
  if (cell.value === text) return;
  const selected = cell === document.activeElement && cell.selectionEnd - cell.selectionStart === cell.value.length;
  cell.value = text;
  if (selected) cell.select();
}

async function post(batch) {
  const response = await fetch(saveUrl, {
    method: "POST",
    redirect: "manual",
    signal: AbortSignal.timeout(40000),
    headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
    body: JSON.stringify({ cells: batch }),
  });
  if (response.type === "opaqueredirect" || response.status === 403) return { error: words.signedOut };
  return response.json();
}

async function send() {
  while (queue.size) {
    const sent = [...queue];
    const batch = sent.map((cell) => ({
      key: cell.dataset.key,
      typed: cell.value,
      was: cell.dataset.was,
      unit: cell.dataset.unit,
      reason: reasons.get(cell) ?? "",
    }));
    queue.clear();
    const answer = await post(batch).catch(() => ({ error: words.offline }));
    if (answer.error) {
      sent.forEach((cell) => queue.add(cell));
      setTimeout(save, RETRY_MS);
      return report(answer.error);
    }
    answer.cells.forEach((outcome, i) => {
      const cell = sent[i];
      const untouched = cell.value === batch[i].typed;
      const kept = ["saved", "invalid"].includes(outcome.status);
      if (kept && batch[i].reason) cell.classList.replace("excluded", "corrected") || cell.classList.add("corrected");
      reasons.delete(cell);
      if (kept && untouched) rewrite(cell, outcome.stored);
      // After a conflict, only a deliberate Enter may replace the other window's value.
      if (kept) cell.dataset.was = outcome.stored;
      else if (outcome.status === "conflict") cell.dataset.theirs = outcome.stored;
      if (untouched || !kept) mark(cell, outcome.status, outcome.message);
      keepCopy(cell);
    });
    document.body.dispatchEvent(new Event("readings-saved"));
  }
  report();
}

function save() {
  sending ??= send().finally(() => (sending = null));
  return sending;
}

function enqueue(cell) {
  queue.add(cell);
  mark(cell, "unsaved");
  keepCopy(cell);
  report(trouble.textContent);
  // A pasted block changes many cells at once, and goes in one request.
  queueMicrotask(save);
}

worksheet.addEventListener("input", ({ target }) => {
  keepCopy(target);
  if (target.dataset.status === "saved") delete target.dataset.status;
  report(trouble.textContent);
});
worksheet.addEventListener("change", ({ target }) => enqueue(target));
worksheet.addEventListener("keydown", ({ target: cell, key }) => {
  if (!cells.has(cell.dataset.key) || !["Enter", "Escape"].includes(key)) return;
  const disputed = "theirs" in cell.dataset;
  if (disputed) cell.dataset.was = cell.dataset.theirs;
  delete cell.dataset.theirs;
  if (key === "Escape") {
    cell.value = cell.dataset.was;
    cell.select();
  }
  if (disputed || key === "Escape") enqueue(cell);
});

// The question waits in the status bar and never takes the focus, or a gauge's next value would answer it.
let askedFrom = null;
document.addEventListener("keydown", ({ key, altKey, ctrlKey }) => {
  // Tab cannot reach the link without passing, and so selecting, every later cell.
  if (key === "F4" && !altKey && !ctrlKey && !excludeLink.hidden) excludeLink.click();
  if (key !== "F2" || why.hidden) return;
  askedFrom = document.activeElement;
  why.elements.reason.focus();
});

why.addEventListener("submit", (event) => {
  event.preventDefault();
  const corrected = awaitingReason();
  for (const cell of corrected) {
    reasons.set(cell, event.submitter?.value || why.elements.reason.value);
    enqueue(cell);
  }
  why.reset();
  (askedFrom ?? corrected.at(-1))?.focus();
  askedFrom = null;
});

// Escape takes back one cell; this takes back a whole block that was pasted over readings.
why.elements.keep.addEventListener("click", () => {
  const kept = awaitingReason();
  for (const cell of kept) {
    cell.value = cell.dataset.was;
    enqueue(cell);
  }
  kept[0]?.focus();
});

worksheet.addEventListener("focusin", ({ target }) => {
  if (!cells.has(target.dataset.key)) return;
  const isReading = JSON.parse(target.dataset.key)[1] !== "";
  excludeLink.hidden = !(isReading && target.dataset.was);
  excludeLink.href = `${excludeUrl}?${new URLSearchParams({ cell: target.dataset.key })}`;
});

// As in a spreadsheet, the first click selects a cell, so that what is typed or pasted replaces it.
worksheet.addEventListener("mousedown", (event) => {
  const cell = event.target;
  if (!cells.has(cell.dataset.key) || cell === document.activeElement || event.button) return;
  event.preventDefault();
  cell.focus();
  cell.select();
});

// Asking for Monte Carlo's progress while someone types would make their result wait its turn.
const TYPING_MS = 1000;
let typedAt = -Infinity;
worksheet.addEventListener("input", () => (typedAt = performance.now()));
document.getElementById("results").addEventListener("htmx:confirm", (event) => {
  if (event.target.id === "poll" && performance.now() - typedAt < TYPING_MS) event.preventDefault();
});

// Results that failed to arrive would leave those of earlier readings on the page.
document.getElementById("results").addEventListener("htmx:afterRequest", ({ target, detail: { xhr } }) => {
  const lost = xhr.status === 0 || [502, 503, 504].includes(xhr.status);
  if (lost && target.id === "results") setTimeout(() => document.body.dispatchEvent(new Event("readings-saved")), RETRY_MS);
});

document.getElementById("submit").addEventListener("submit", async (event) => {
  event.preventDefault();
  await save();
  if ([...cells.values()].some(isUnsaved)) report(trouble.textContent || words.notSubmitted);
  else event.target.submit();
});

addEventListener("beforeunload", (event) => {
  if ([...cells.values()].some(isUnsaved)) event.preventDefault();
});

function waitingCopies() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(`${storageKey}:`));
    return new Map(keys.map((key) => [key, JSON.parse(localStorage.getItem(key))]));
  } catch {
    return new Map(); // No storage, so nothing to restore.
  }
}

const copies = waitingCopies();
for (const cell of cells.values()) {
  const copy = copies.get(copyKey(cell));
  if (!copies.delete(copyKey(cell))) continue;
  [cell.value, cell.dataset.was] = [copy.typed, copy.was];
  enqueue(cell);
}

const strays = document.getElementById("strays");
const lines = [...copies.values()].filter(({ typed }) => typed.trim()).map(({ label, typed }) => `${label}: ${typed}`);
lines.sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
strays.hidden = !lines.length;
strays.querySelector("ul").append(...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
strays.querySelector("button").addEventListener("click", () => {
  for (const key of copies.keys()) localStorage.removeItem(key);
  strays.hidden = true;
});
