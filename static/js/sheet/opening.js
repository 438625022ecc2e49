// Puts the cursor where the work goes on, and carries out what was typed and clicked while the page was loading.

import { allCells, focus, hold } from "./cells.js";
import { horizontal, onKey } from "./keys.js";

// A paste, or a tablet's keyboard, writes into a cell without keys.
export function keepWritten() {
  const isWritten = (cell) => cell.value !== cell.dataset.saved && (cell.tagName === "SELECT" || cell.value !== cell.defaultValue);
  const written = allCells().filter(isWritten);
  for (const cell of written) hold(cell, cell.value);
  return written;
}

function enter(cell) {
  focus(cell);
  cell?.select?.();
}

async function press(cell, { key, shiftKey }) {
  if (key === "Tab") return focus(horizontal(cell, shiftKey ? -1 : 1));
  if (!(key.length === 1 || key === "Backspace" || key === "Delete")) return onKey({ key, shiftKey, preventDefault() {} }, cell);
  if (cell.tagName === "SELECT") return;
  let { selectionStart: start, selectionEnd: end } = cell;
  if (start === end && key === "Backspace") start = Math.max(start - 1, 0);
  if (start === end && key === "Delete") end += 1;
  cell.setRangeText(key.length === 1 ? key : "", start, end, "end");
  hold(cell, cell.value);
}

export async function begin(start, written) {
  const acts = window.earlyActs?.() ?? [];
  if (!written.length && !(acts.length && "clicked" in acts[0])) enter(start);
  for (const act of acts) {
    if (!("clicked" in act)) document.activeElement.dataset.column && await press(document.activeElement, act);
    else if (!act.clicked) document.activeElement.blur();
    else if (!written.includes(act.clicked)) act.clicked.dataset.column ? enter(act.clicked) : act.clicked.focus();
  }
}
