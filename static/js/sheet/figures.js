// The error beside a reading, from the formula in the page (`Figure` in base/panels.py). It needs no server.

import { allCells, outbox, sheet, valueOf } from "./cells.js";
import { format, mean, parse, shifted, spread, subtract } from "./decimal.js";

function textOf({ differences, spread: isSpread, shift, decimals, signed, complete }, room) {
  const used = [];
  const known = differences.flatMap(({ reading, reference, less }) => {
    const [value, ...others] = [reading, ...less].map((id) => parse(valueOf(document.getElementById(id))));
    const taken = others.filter(Boolean);
    if (!value || (less.length && !taken.length)) return [];
    used.push(value, parse(reference), ...taken);
    const difference = subtract(value, parse(reference));
    return [taken.length ? subtract(difference, mean(taken)) : difference];
  });
  if (known.length < (complete ? differences.length : isSpread ? 2 : 1)) return "";
  const places = decimals ?? Math.max(0, ...used.map((number) => number.decimals - shift));
  const figure = shifted((isSpread ? spread : mean)(known), shift);
  const written = (count) => format(figure, count, { signed, decimalSign: sheet.dataset.decimalSign });
  // A gross error needs no decimals.
  return written(places).length > room + 1 && written(0).length > 4 ? written(0) : written(places);
}

// The column keeps its width, so a long figure is set smaller.
function write(figure, text, room) {
  const span = Object.assign(document.createElement("span"), { textContent: text });
  if (text.length > room) span.style.fontSize = `${room / text.length}em`;
  figure.replaceChildren(span);
}

// A formula holds the row's load as the server last had it, so it is void while a new one is on its way.
const isReplanned = (line) => allCells(line).some((cell) => !("reading" in cell.dataset) && outbox.entries.has(cell.id));

export function showFigures() {
  for (const figure of sheet.querySelectorAll("[data-formula]")) {
    const room = figure.closest("table").className.match(/characters-(\d+)/)[1] - 1;
    const text = isReplanned(figure.parentElement) ? "" : textOf(JSON.parse(figure.dataset.formula), room);
    if (figure.textContent !== text) write(figure, text, room);
  }
}
