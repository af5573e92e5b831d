// Marks at its field each fault that the trial lists, and leads from the list to the field.

import { element } from "../elements.js";

const form = document.getElementById("form");
const panel = document.getElementById("dry-run");

function placeOf({ name, row }) {
  const listing = form.querySelector(`[data-listing="${name}"], [data-card="${name}"]`);
  return listing ?? form.querySelectorAll(`[name="${name}"]`)[row];
}

function unmark(control) {
  const note = `${control.name}-fault`;
  const others = (control.getAttribute("aria-describedby") ?? "").split(" ").filter((id) =>
    !id.startsWith(note)
  );
  control.setAttribute("aria-describedby", others.join(" "));
  control.removeAttribute("aria-invalid");
}

function mark(place, { name, row, text }) {
  const note = element("p", { className: "fault", id: `${name}-fault-${row}`, textContent: text });
  if (!place.matches("input, textarea, select")) {
    place.append(note);
    return;
  }
  (place.parentElement.querySelector(".translation") ?? place).after(note);
  place.setAttribute("aria-invalid", "true");
  place.setAttribute("aria-describedby", `${place.getAttribute("aria-describedby") ?? ""} ${note.id}`.trim());
}

function markAll() {
  // An answer to an earlier state of the form may count its rows otherwise.
  if (panel.ariaBusy === "true") {
    return;
  }
  const wasMarked = document.activeElement.ariaInvalid === "true";
  for (const note of form.querySelectorAll(".fault:not([data-stays])")) {
    note.remove();
  }
  form.querySelectorAll("[aria-invalid]").forEach(unmark);
  for (const { dataset } of panel.querySelectorAll("[data-name]")) {
    const place = placeOf(dataset);
    // Nobody is scolded for a field that they have not come to, or are still typing in.
    const isEarly = "missing" in dataset ? !("refused" in form.dataset) : place === typingIn && !wasMarked;
    if (place && !isEarly) {
      mark(place, dataset);
    }
  }
}

let typingIn;
form.addEventListener("input", ({ target }) => {
  typingIn = target.matches("select") ? null : target;
  form.querySelector(".fault[data-stays]")?.remove();
});
form.addEventListener("focusout", () => {
  typingIn = null;
});
panel.addEventListener("htmx:afterSwap", markAll);

panel.addEventListener("click", ({ target }) => {
  const place = target.matches(".pointer") && placeOf(target.closest("li").dataset);
  if (!place) {
    return;
  }
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
  (place.querySelector("input:not([type=hidden]), textarea, select, button") ?? place).focus();
});

if (!("refused" in form.dataset)) {
  markAll();
}
