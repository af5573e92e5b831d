// Moving about and pasting in a table of inputs, as in a spreadsheet. A table of class "rows" also grows.

const CELL = "input:not([type=hidden]), select, textarea";
const cellsOf = (parent) => [...parent.querySelectorAll(CELL)];
const rowsOf = (sheet) => [...sheet.tBodies[0].rows].map(cellsOf).filter((cells) => cells.length);
const isTyped = (cell) => !cell.options?.[0].value && cell.value.trim() !== "";

function locate(cell) {
  const sheet = cell.matches?.(CELL) && cell.closest("table.sheet");
  if (!sheet) {
    return null;
  }
  const rows = rowsOf(sheet);
  const row = rows.findIndex((cells) => cells.includes(cell));
  return { sheet, rows, row, column: rows[row].indexOf(cell) };
}

function addRow(sheet) {
  const body = sheet.tBodies[0];
  const row = body.lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input, textarea")) {
    input.value = "";
  }
  body.append(row);
}

function keepOneEmptyRow(sheet) {
  if (sheet.matches(".rows") && rowsOf(sheet).at(-1).some(isTyped)) {
    addRow(sheet);
  }
}

function destination(event, { sheet, rows, row, column }) {
  const cell = event.target;
  if (event.key === "Enter") {
    // On the bench, Enter runs on into the next grid, so a whole session needs no mouse.
    const all = cellsOf(sheet.closest("[data-worksheet]") ?? sheet);
    return all[all.indexOf(cell) + (event.shiftKey ? -1 : 1)] ?? cell;
  }
  const isList = cell.tagName === "SELECT";
  // The bench saves a choice at once, so there the arrows pass through a list and never change it. Alt+↓ opens it.
  const passesThrough = isList && sheet.closest("[data-worksheet]") && !event.altKey;
  if (!passesThrough && (isList || event.shiftKey)) {
    return null;
  }
  const [from, to, length] = [cell.selectionStart, cell.selectionEnd, cell.value.length];
  const whole = isList || (from === 0 && to === length);
  const next = {
    ArrowUp: rows[row - 1]?.[column],
    ArrowDown: rows[row + 1]?.[column],
    ArrowLeft: (whole || to === 0) && rows[row][column - 1],
    ArrowRight: (whole || from === length) && rows[row][column + 1],
  }[event.key];
  return next || (isList && event.key.startsWith("Arrow") && cell);
}

document.addEventListener("keydown", (event) => {
  const place = locate(event.target);
  const next = place && !event.isComposing && destination(event, place);
  if (!next) {
    return;
  }
  event.preventDefault();
  if (next === event.target && event.key === "Enter") {
    next.dispatchEvent(new Event("change", { bubbles: true }));
  }
  next.focus();
  next.select?.();
});

document.addEventListener("input", ({ target }) => {
  const place = locate(target);
  if (place) {
    keepOneEmptyRow(place.sheet);
  }
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove-row]")) {
    return;
  }
  const sheet = target.closest("table");
  target.closest("tr").remove();
  sheet.dispatchEvent(new Event("change", { bubbles: true }));
});

const folded = (text) => text.normalize("NFKD").replace(/[\p{M}\s_-]/gu, "").toLowerCase();

// An exact match comes first, since u and U are different things.
function optionFor(select, text) {
  const options = [...select.options];
  if (!text) {
    return options[0];
  }
  const alike = options.filter((option) => [option.value, option.text].map(folded).includes(folded(text)));
  return options.find((option) => [option.value, option.text].includes(text)) ??
    (text.length > 1 && alike.length === 1 && alike[0]);
}

// A spreadsheet quotes a cell that holds a line break or a tab, which must not start another row or column.
function blockOf(text) {
  const quoted = /(?<=^|[\t\n])"((?:[^"]|"")*)"(?=$|[\t\n])/g;
  const flat = text.replace(
    quoted,
    (whole, inner) => (/[\t\n]/.test(inner) ? inner.replaceAll('""', '"').replace(/[\t\n]+/g, " ") : whole),
  );
  return flat.split("\n").map((line) => line.split("\t").map((value) => value.trim()));
}

document.addEventListener("paste", (event) => {
  const place = locate(event.target);
  const text = event.clipboardData.getData("text").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  if (!place || event.target.readOnly || !/[\t\n]/.test(text)) {
    return;
  }
  event.preventDefault();
  const { sheet, rows, row, column } = place;
  let block = blockOf(text);
  const fits = () =>
    (sheet.matches(".rows") || row + block.length <= rows.length) &&
    block.every((line) => column + line.length <= rows[row].length);
  // One point's repeats are often a column in the spreadsheet, and a row here.
  if (!fits() && block.every((line) => line.length === 1)) {
    block = [block.flat()];
  }
  if (!fits()) {
    alert(document.body.dataset.doesNotFit);
    return;
  }
  // A drop-down left as it was would give the figures beside it another meaning.
  const isRefused = (value, j) => rows[row][column + j].options && !optionFor(rows[row][column + j], value);
  const refused = block.flatMap((line) => line.filter(isRefused));
  if (refused.length) {
    alert(`${document.body.dataset.notAChoice} ${[...new Set(refused)].slice(0, 5).join("; ")}`);
    return;
  }
  // One row more than the block needs stays empty for the next entry.
  if (sheet.matches(".rows")) {
    for (let count = rows.length; count <= row + block.length; count++) {
      addRow(sheet);
    }
  }
  const grown = rowsOf(sheet);
  const filled = block.flatMap((line, i) =>
    line.map((value, j) => {
      const cell = grown[row + i][column + j];
      cell.value = cell.options ? optionFor(cell, value).value : value;
      return cell;
    })
  );
  // The bench saves each cell. A form is read whole, and thousands of events would freeze its page.
  for (const cell of sheet.matches(".rows") ? filled.slice(-1) : filled) {
    for (const type of ["input", "change"]) {
      cell.dispatchEvent(new Event(type, { bubbles: true }));
    }
  }
});
