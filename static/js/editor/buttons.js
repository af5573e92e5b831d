// A button that adds, moves or removes a card has the server set the form anew. This keeps the reader's place.

const whole = document.getElementById("whole");
const unanswered = document.getElementById("unanswered");
const CONTROL = "input:not([type=hidden]), textarea, select";
let before;

whole.addEventListener("htmx:beforeRequest", ({ detail: { elt: button } }) => {
  before = {
    action: button.getAttribute("hx-vals"),
    listing: button.closest("[data-listing]")?.dataset.listing,
    open: [...whole.querySelectorAll("details[open]")].map((details) => details.id),
    pasted: button.closest(".adding")?.querySelector("textarea"),
    scrolled: scrollY,
  };
  // Whatever was typed while the answer is on its way would be lost.
  whole.inert = true;
  unanswered.hidden = true;
});

for (const kind of ["htmx:sendError", "htmx:responseError", "htmx:timeout"]) {
  whole.addEventListener(kind, () => {
    unanswered.hidden = false;
  });
}

whole.addEventListener("htmx:afterRequest", () => {
  whole.inert = false;
});

function nextInFocus() {
  const card = whole.querySelector("[data-focus]");
  const same = [...whole.querySelectorAll("button")].find((one) =>
    one.getAttribute("hx-vals") === before.action
  );
  const controls = [...card?.querySelectorAll(CONTROL) ?? []].filter((control) => control.checkVisibility());
  if (/"(up|down) /.test(before.action)) {
    return same ?? controls[0];
  }
  return controls[0] ?? same ?? whole.querySelector(`[data-listing="${before.listing}"] > .adding button`);
}

whole.addEventListener("htmx:afterSwap", () => {
  whole.inert = false;
  for (const id of before.open) {
    document.getElementById(id)?.setAttribute("open", "");
  }
  const refusal = whole.querySelector(".fault");
  if (refusal) {
    refusal.dataset.stays = "";
    if (before.pasted) {
      whole.querySelector(`[name="${before.pasted.name}"]`).value = before.pasted.value;
    }
  }
  scrollTo(0, before.scrolled);
  nextInFocus()?.focus();
  whole.dispatchEvent(new Event("change", { bubbles: true }));
});
