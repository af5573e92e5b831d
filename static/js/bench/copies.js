// Until the server has a value, a copy waits in this browser. Each page keeps its own, so none overwrites another's.

import { isUnsaved, worksheet } from "./cells.js";

const { storageKey } = worksheet.dataset;
const ROLL_CALL_MS = 500;
export const thisPage = crypto.getRandomValues(new Uint32Array(2)).join("-");

// With the unit in its place, a copy never lands in a cell that a newer procedure reads in another unit.
export const placeOf = (cell) => `${storageKey}:${cell.dataset.key}:${cell.dataset.unit}`;

// `entered` is false while the value is still being typed.
export function keepCopy(cell, { entered, reason = "" }) {
  const place = placeOf(cell);
  const name = `${place}@${thisPage}`;
  const typing = { typed: cell.value, was: cell.dataset.was, label: cell.ariaLabel, entered, reason };
  try {
    if (isUnsaved(cell)) {
      const copy = { ...typing, place, page: thisPage, at: Date.now() };
      localStorage.setItem(name, JSON.stringify(copy));
    } else {
      localStorage.removeItem(name);
    }
    return true;
  } catch {
    return false; // With storage off or full, the warning before leaving the page still guards what is unsaved.
  }
}

export const dropCopy = (copy) => localStorage.removeItem(copy.name);

// Copies made by release 0.1.0 are named by their place alone, and do not say whether they were entered.
function read(name) {
  const stored = JSON.parse(localStorage.getItem(name));
  return { name, place: name, at: 0, entered: false, ...stored };
}

// This measurement's copies from every page, oldest first.
export function allCopies() {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(`${storageKey}:`));
    return names.map(read).filter((copy) => "typed" in copy).sort((a, b) => a.at - b.at);
  } catch {
    return [];
  }
}

// Open pages answer a roll call. Web Locks would be simpler, but browsers offer them only over TLS.
const channel = new BroadcastChannel(storageKey);
const ROLL_CALL = "roll call";
channel.addEventListener("message", ({ data }) => {
  if (data === ROLL_CALL) {
    channel.postMessage(thisPage);
  }
});

// The copies whose page has been closed or reloaded.
export async function abandonedCopies() {
  const owners = new Set(allCopies().map((copy) => copy.page));
  owners.delete(thisPage);
  if (!owners.size) {
    return [];
  }
  const noteAnswer = ({ data }) => owners.delete(data);
  channel.addEventListener("message", noteAnswer);
  channel.postMessage(ROLL_CALL);
  await new Promise((resolve) => setTimeout(resolve, ROLL_CALL_MS));
  channel.removeEventListener("message", noteAnswer);
  return allCopies().filter((copy) => owners.has(copy.page));
}
