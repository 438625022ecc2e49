// Moving about the sheet, and pasting into it.

import { allCells, commit, focus, hold, outbox, sheet } from "./cells.js";
import { inMeasuringOrder, unstated } from "./head.js";
import { refresh } from "./refresh.js";
import { Failure, request, show } from "./server.js";

function vertical(cell, step) {
  const row = cell.closest("tr");
  if (!row) return horizontal(cell, step);
  const rows = [...row.parentElement.rows];
  const further = step > 0 ? rows.slice(row.sectionRowIndex + 1) : rows.slice(0, row.sectionRowIndex).reverse();
  const inColumn = further.flatMap((one) => allCells(one.cells[cell.parentElement.cellIndex]));
  return inColumn[0] ?? horizontal(allCells(row.parentElement).at(step > 0 ? -1 : 0), step);
}

export function horizontal(cell, step) {
  const visible = allCells().filter((one) => !one.closest("details:not([open])"));
  return visible[visible.indexOf(cell) + step];
}

// After the last reading come the parameters that are still to be stated, and then the next page.
function nextReading(cell, step) {
  const last = () => unstated().find((one) => one !== cell) ?? document.getElementById("onward");
  if (!cell.dataset.turn) {
    if (step > 0 && cell.closest("#needed-parameters")) return last();
    const beside = horizontal(cell, step);
    return beside && "proposed" in beside.dataset ? horizontal(beside, step) : beside;
  }
  const further = inMeasuringOrder().filter((one) => (one.dataset.turn - cell.dataset.turn) * step > 0);
  return step > 0 ? further[0] ?? last() : further.at(-1);
}

// Left and right move the caret first, and leave the cell from its ends.
function atEdge(cell, step) {
  if (cell.tagName === "SELECT" || cell.selectionEnd - cell.selectionStart === cell.value.length) return true;
  return step < 0 ? cell.selectionEnd === 0 : cell.selectionStart === cell.value.length;
}

export async function onKey(event, cell) {
  if (event.altKey && event.code === "KeyH") return cell.closest("tr")?.querySelector("th a").click();
  if (event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
  if (event.key === "Escape") return outbox.undo(cell.id);
  if (event.key === "Enter") {
    event.preventDefault();
    if (await commit([cell])) focus(nextReading(document.getElementById(cell.id), event.shiftKey ? -1 : 1));
    return;
  }
  const step = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const across = event.key === "ArrowLeft" || event.key === "ArrowRight";
  if (!step || event.shiftKey || (across && !atEdge(cell, step))) return;
  event.preventDefault();
  focus(across ? horizontal(cell, step) : vertical(cell, step));
}

export async function addRows(url, count) {
  await outbox.send();
  const { rows } = await request(url, { body: new URLSearchParams({ count }) });
  await refresh();
  return rows;
}

// One column pasted on the parameters, or a block on a table; rows are added as needed.
export async function onPaste(event, cell) {
  const text = event.clipboardData.getData("text/plain");
  const block = text.replace(/\r?\n$/, "").split(/\r?\n|\r/).map((line) => line.split("\t"));
  if (block.length === 1 && block[0].length === 1 && !cell.classList.contains("number")) return;
  event.preventDefault();
  // By the rows of the table, which need not be the lines of its panel.
  const rowsOfTable = () => {
    const cells = [...sheet.querySelectorAll(`[data-table="${cell.dataset.table}"]`)];
    const last = Math.max(...cells.map((one) => one.dataset.position));
    return Array.from({ length: last }, (_row, index) => cells.filter((one) => Number(one.dataset.position) === index + 1));
  };
  const targets = () => {
    const start = document.getElementById(cell.id);
    if (!start.closest("tr")) return [[start]];
    const rows = rowsOfTable();
    const first = rows.findIndex((row) => row.includes(start));
    const columns = rows[first].slice(rows[first].indexOf(start)).map((one) => one.dataset.column);
    return rows.slice(first).map((row) => {
      const found = columns.map((name) => row.find((one) => one.dataset.column === name));
      return found.includes(undefined) ? found.slice(0, found.indexOf(undefined)) : found;
    });
  };
  try {
    const url = sheet.querySelector(`[data-to="${cell.dataset.table}"]`)?.dataset.add;
    const missing = block.length - targets().length;
    const fits = () => block.every((line, index) => line.length <= (targets()[index]?.length ?? 0));
    const narrow = block.every((line) => line.length <= targets()[0].length);
    if (url && narrow && missing > 0 && rowsOfTable().length + missing <= 200) await addRows(url, missing);
    if (!fits()) throw new Failure("refused", sheet.dataset.tooWide);
  } catch (failure) {
    return show(failure);
  }
  // Only the numbers with a comma matter to the server, which settles from them what `1,234` means.
  const evidence = ["pasted", ...new Set(block.flat().filter((one) => one.includes(",")))].slice(0, 60).join("\t");
  const grid = targets();
  const cells = block.flatMap((line, row) => line.map((value, column) => {
    hold(grid[row][column], value.trim(), evidence);
    return grid[row][column];
  }));
  commit(cells);
}
