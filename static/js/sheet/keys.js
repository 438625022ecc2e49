// Moving about the sheet, and pasting into it.

import { allCells, commit, focus, hold, outbox, sheet } from "./cells.js";
import { refresh } from "./refresh.js";
import { Failure, request, show } from "./server.js";

function vertical(cell, step) {
  const row = cell.closest("tr");
  const beside = step > 0 ? row?.nextElementSibling : row?.previousElementSibling;
  if (beside) return beside.querySelector(`[data-column="${cell.dataset.column}"]`);
  return horizontal(row ? allCells(row).at(step > 0 ? -1 : 0) : cell, step);
}

function horizontal(cell, step) {
  const visible = allCells().filter((one) => one.closest("details").open);
  return visible[visible.indexOf(cell) + step];
}

export const inMeasuringOrder = () => allCells()
  .filter((cell) => cell.dataset.turn && cell.dataset.saved !== "n/m")
  .sort((one, other) => one.dataset.turn - other.dataset.turn);

function nextReading(cell, step) {
  if (!cell.dataset.turn) return horizontal(cell, step);
  const further = inMeasuringOrder().filter((one) => (one.dataset.turn - cell.dataset.turn) * step > 0);
  return step > 0 ? further[0] ?? document.getElementById("onward") : further.at(-1);
}

// Left and right move the caret first, and leave the cell from its ends.
function atEdge(cell, step) {
  if (cell.tagName === "SELECT" || cell.selectionEnd - cell.selectionStart === cell.value.length) return true;
  return step < 0 ? cell.selectionEnd === 0 : cell.selectionStart === cell.value.length;
}

export async function onKey(event, cell) {
  if (event.altKey && event.code === "KeyH") return cell.closest("tr")?.querySelector("th a").click();
  if (event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
  if (event.key === "Escape") return outbox.drop(cell.id);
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
  const targets = () => {
    const start = document.getElementById(cell.id);
    const row = start.closest("tr");
    if (!row) return [[start]];
    const left = allCells(row).indexOf(start);
    return [...row.parentElement.rows].slice(row.sectionRowIndex).map((one) => allCells(one).slice(left));
  };
  try {
    const url = cell.closest("table")?.dataset.add;
    const missing = block.length - targets().length;
    const fits = () => block.every((line, index) => line.length <= (targets()[index]?.length ?? 0));
    const narrow = block.every((line) => line.length <= targets()[0].length);
    if (url && narrow && missing > 0 && cell.closest("tbody").rows.length + missing <= 200) await addRows(url, missing);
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
