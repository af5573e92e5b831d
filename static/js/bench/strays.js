// Lists values that were typed and cannot be saved. They stay in the browser until they are discarded.

import { element } from "../elements.js";
import { dropCopy } from "./copies.js";

const notice = document.getElementById("strays");
let listed = [];

export function listStrays(copies) {
  listed = copies;
  const lines = [...new Set(copies.map(({ label, typed }) => `${label}: ${typed.trim() || "—"}`))];
  lines.sort((a, b) => a.localeCompare(b, undefined, { numeric: true }));
  const list = notice.querySelector("ul");
  notice.hidden = !lines.length;
  if (list.textContent === lines.join("")) {
    return; // or a screen reader would read it out again
  }
  list.replaceChildren(
    ...lines.map((textContent) => element("li", { textContent })),
  );
}

notice.querySelector("button").addEventListener("click", () => {
  listed.forEach(dropCopy);
  listStrays([]);
});
