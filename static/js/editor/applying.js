// Shows only the fields that apply, and keeps a drop-down to the choices that go with its neighbour's.

const form = document.getElementById("form");

// The rows of a table share their controls' names.
const neighbour = (element, name) => (element.closest("tr") ?? form).querySelector(`[name="${name}"]`);

function narrow(select, changed) {
  const leader = neighbour(select, select.dataset.follows);
  const allowed = JSON.parse(select.dataset.allowed)[leader.value];
  for (const option of select.options) {
    option.hidden = !allowed.includes(option.value);
    option.disabled = option.hidden;
  }
  if (leader === changed || !allowed.includes(select.value)) {
    select.value = allowed[0];
  }
}

function hideIdleColumns(table) {
  const rows = [...table.tBodies[0].rows];
  for (const [column, head] of [...table.tHead.rows[0].cells].entries()) {
    head.hidden = rows.every((row) => row.cells[column].matches(".idle"));
    for (const row of rows) {
      row.cells[column].hidden = head.hidden;
    }
  }
}

function apply(area, changed) {
  for (const select of area.querySelectorAll("[data-follows]")) {
    narrow(select, changed);
  }
  for (const part of area.querySelectorAll("[data-if]")) {
    const applies = part.dataset.is.split(" ").includes(neighbour(part, part.dataset.if).value);
    if (part.matches("td")) {
      part.classList.toggle("idle", !applies);
    } else {
      part.hidden = !applies;
    }
  }
  for (const table of area.querySelectorAll("table:has([data-if])")) {
    hideIdleColumns(table);
  }
}

// On the document, so that a sheet has added its new row by now.
for (const kind of ["input", "change"]) {
  document.addEventListener(kind, ({ target, isTrusted }) => {
    const area = target.closest("fieldset:has(> .scroll)") ?? target.closest("[data-card]");
    if (area) {
      // A pasted row says its own distribution.
      apply(area, isTrusted ? target : null);
    }
  });
}
document.getElementById("whole").addEventListener("htmx:afterSwap", () => apply(form));
apply(form);
