// A cell that holds a list takes a pasted row or column whole, instead of spreading it over the table.

function holdsList(cell) {
  if (cell.matches?.("input.size")) {
    return cell.closest("tr").querySelector(".column-given_as select").value === "samples";
  }
  return cell.matches?.("input.list");
}

document.addEventListener(
  "paste",
  (event) => {
    const cell = event.target;
    const text = event.clipboardData.getData("text").trim();
    const lines = text.split(/[\r\n]+/).map((line) => line.split("\t"));
    const isBlock = lines.length > 1 && lines.some((line) => line.length > 1);
    if (!holdsList(cell) || isBlock || lines.flat().length < 2) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    const list = lines.flat().map((value) => value.trim()).filter(Boolean).join("; ");
    // Next to what is already there, the first or last value would run into another number.
    const before = cell.value.slice(0, cell.selectionStart).replace(/[;\s]+$/, "");
    const after = cell.value.slice(cell.selectionEnd).replace(/^[;\s]+/, "");
    cell.value = [before, list, after].filter(Boolean).join("; ");
    cell.dispatchEvent(new Event("input", { bubbles: true }));
  },
  { capture: true },
);
