// A page whose records have changed loads itself anew, or else says that it is out of date.

import { askFor, caughtUp, watch } from "./watching.js";

const main = document.querySelector("main");
const outdated = document.getElementById("outdated");
const unchecked = document.getElementById("unchecked");
// Reloading would lose what was typed, or put other figures under a decision unannounced.
let mayReload = !document.querySelector("[data-reload-by-hand]");
document.addEventListener("input", () => {
  mayReload = false;
});

function show({ isUnchecked }) {
  unchecked.hidden = !isUnchecked || !outdated.hidden;
  main.classList.toggle("outdated", isUnchecked || !outdated.hidden);
}

// What a page says of its records, without the messages that come and go.
function contentOf(page) {
  const copy = page.querySelector("main").cloneNode(true);
  for (const passing of copy.querySelectorAll("[data-passing], .fault, script")) {
    passing.remove();
  }
  const cells = [...copy.querySelectorAll("[data-was]")].map((cell) => cell.dataset.was);
  return [copy.textContent.replace(/\s+/g, ""), ...cells].join("\n");
}

// Most changes in a laboratory are to other records, and leave this page as it is.
async function changed() {
  // A page that follows a Monte Carlo run is compared once that has ended.
  if (main.querySelector("[hx-trigger^=every]") || !outdated.hidden) {
    show({ isUnchecked: false });
    return;
  }
  const answer = await askFor("page");
  if (answer.status >= 500) {
    show({ isUnchecked: true });
    return;
  }
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (answer.ok && !answer.redirected && contentOf(page) === contentOf(document)) {
    caughtUp(answer.headers.get("Traza-Stamp"));
  } else if (mayReload && answer.ok) {
    main.classList.add("outdated");
    location.reload();
    return;
  } else {
    outdated.hidden = false;
  }
  show({ isUnchecked: false });
}

watch({
  changed,
  current: () => show({ isUnchecked: false }),
  unknown: () => show({ isUnchecked: true }),
});
