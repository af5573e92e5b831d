// Finds the cells of a sheet, which is a table of inputs, and adds rows to it.

// A hidden column and a cell's text in a second language take no part in moving and pasting.
const CELL = ":is(input, select, textarea):not([type=hidden], [data-aside], td[hidden] *)";
export const cellsOf = (parent) => [...parent.querySelectorAll(CELL)];
export const rowsOf = (sheet) => [...sheet.tBodies[0].rows].map(cellsOf).filter((cells) => cells.length);

// A drop-down with no empty choice has a value even in an untouched row.
export function isTyped(cell) {
  const alwaysHasValue = Boolean(cell.options?.[0].value);
  return !alwaysHasValue && cell.value.trim() !== "";
}

export function locate(cell) {
  const sheet = cell.matches?.(CELL) && cell.closest("table.sheet");
  if (!sheet) {
    return null;
  }
  const rows = rowsOf(sheet);
  const row = rows.findIndex((cells) => cells.includes(cell));
  return { sheet, rows, row, column: rows[row].indexOf(cell) };
}

export function addRow(sheet) {
  const body = sheet.tBodies[0];
  const row = body.lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input, textarea")) {
    input.value = "";
  }
  body.append(row);
}
