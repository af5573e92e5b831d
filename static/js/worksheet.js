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
const copyKey = (cell) => `${storageKey}:${cell.dataset.key}`;

function keepCopy(cell) {
  try {
    if (isUnsaved(cell)) localStorage.setItem(copyKey(cell), JSON.stringify([cell.value, cell.dataset.was]));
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
      if (kept && untouched && cell.value !== outcome.stored) cell.value = outcome.stored;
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
  setTimeout(save);
}

worksheet.addEventListener("input", ({ target }) => keepCopy(target));
worksheet.addEventListener("change", ({ target }) => enqueue(target));
worksheet.addEventListener("keydown", ({ target: cell, key }) => {
  if (!cells.has(cell.dataset.key) || !["Enter", "Escape"].includes(key)) return;
  const disputed = "theirs" in cell.dataset;
  if (disputed) cell.dataset.was = cell.dataset.theirs;
  delete cell.dataset.theirs;
  if (key === "Escape") cell.value = cell.dataset.was;
  if (disputed || key === "Escape") enqueue(cell);
});

// The question waits in the status bar and never takes the focus, or a gauge's next value would answer it.
let askedFrom = null;
document.addEventListener("keydown", ({ key }) => {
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

document.getElementById("submit").addEventListener("submit", async (event) => {
  event.preventDefault();
  await save();
  if ([...cells.values()].some(isUnsaved)) report(trouble.textContent || words.notSubmitted);
  else event.target.submit();
});

addEventListener("beforeunload", (event) => {
  if ([...cells.values()].some(isUnsaved)) event.preventDefault();
});

for (const cell of cells.values()) {
  let copy = null;
  try {
    copy = JSON.parse(localStorage.getItem(copyKey(cell)));
  } catch {
    // No storage, so nothing to restore.
  }
  if (!copy) continue;
  [cell.value, cell.dataset.was] = copy;
  enqueue(cell);
}
