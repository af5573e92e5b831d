// Keeps headings in step with the titles typed, and brings a translation into sight once its original changes.

const form = document.getElementById("form");

function mirror(card) {
  const prefix = card.dataset.card;
  const heading = form.elements[`${prefix}title`]?.value || form.elements[`${prefix}name`]?.value || "…";
  for (const head of form.querySelectorAll(`[data-mirrors="${prefix}"]`)) {
    head.textContent = heading;
    for (const row of head.closest("table")?.tBodies[0].rows ?? []) {
      row.cells[head.cellIndex].firstElementChild.ariaLabel = heading;
    }
  }
  for (const option of form.querySelectorAll("[data-key=instead_of] option")) {
    if (prefix === `sections-${option.value}-`) {
      option.textContent = heading;
    }
  }
}

form.addEventListener("input", ({ target }) => {
  const card = target.closest("[data-card]");
  if (card && ["title", "name"].includes(target.dataset.key)) {
    mirror(card);
  }
  // A paste changes many cells, and announces one.
  for (
    const translation of (target.closest("table") ?? target.parentElement).querySelectorAll(".translation")
  ) {
    const original = translation.previousElementSibling;
    if (translation.value && original.value !== original.defaultValue) {
      translation.classList.add("in-sight");
    }
  }
});

// Enter would save a half-written procedure, or break a title or a formula into lines.
form.addEventListener("keydown", (event) => {
  const isOneLine = event.target.matches("input, textarea:not(.paragraphs, .model)");
  if (event.key === "Enter" && isOneLine) {
    event.preventDefault();
  }
});
