// A cell is an <input> or a <select>. Its `data-was` is what the server held when the typist last looked.

export const worksheet = document.querySelector("[data-worksheet]");
export const cells = [...worksheet.querySelectorAll("[data-key]")];

export const isCell = (element) => "key" in element.dataset;
export const isUnsaved = (cell) => cell.value.trim() !== cell.dataset.was;

// The modules tell each other what happened through events on the worksheet.
export const announce = (name) => worksheet.dispatchEvent(new Event(name));

export function mark(cell, status, message = "") {
  const id = `${cell.id}-fault`;
  cell.dataset.status = status;
  cell.setAttribute("aria-invalid", Boolean(message));
  document.getElementById(id)?.remove();
  if (!message) {
    return;
  }
  const line = Object.assign(document.createElement("p"), { id, className: "fault", role: "alert" });
  line.textContent = `${cell.ariaLabel}: ${message}`;
  cell.closest("tr").nextElementSibling.lastElementChild.append(line);
}

export function write(cell, text) {
  if (cell.value === text) {
    return;
  }
  if (cell.options) {
    if (![...cell.options].some((option) => option.value === text)) {
      cell.add(new Option(text, text));
    }
    cell.value = text;
    return;
  }
  // A selected cell stays selected, or a gauge's next value would be added to its end.
  const isSelected = cell === document.activeElement &&
    cell.selectionEnd - cell.selectionStart === cell.value.length;
  cell.value = text;
  if (isSelected) {
    cell.select();
  }
}
