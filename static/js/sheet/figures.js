// The error beside a reading, from the formula in the page (`Figure` in base/panels.py). It needs no server.

import { allCells, outbox, sheet, valueOf } from "./cells.js";
import { format, mean, parse, shifted, spread, subtract } from "./decimal.js";

function textOf({ differences, spread: isSpread, shift, decimals, signed }) {
  const used = [];
  const known = differences.flatMap(({ reading, reference, less }) => {
    const [value, ...others] = [reading, ...less].map((id) => parse(valueOf(document.getElementById(id))));
    const taken = others.filter(Boolean);
    if (!value || (less.length && !taken.length)) return [];
    used.push(value, parse(reference), ...taken);
    const difference = subtract(value, parse(reference));
    return [taken.length ? subtract(difference, mean(taken)) : difference];
  });
  if (known.length < (isSpread ? 2 : 1)) return "";
  const places = decimals ?? Math.max(0, ...used.map((number) => number.decimals - shift));
  const figure = shifted((isSpread ? spread : mean)(known), shift);
  return format(figure, places, { signed, decimalSign: sheet.dataset.decimalSign });
}

// A formula holds the row's load as the server last had it, so it is void while a new one is on its way.
const isReplanned = (line) => allCells(line).some((cell) => !("reading" in cell.dataset) && outbox.entries.has(cell.id));

export function showFigures() {
  for (const figure of sheet.querySelectorAll("[data-formula]")) {
    const text = isReplanned(figure.parentElement) ? "" : textOf(JSON.parse(figure.dataset.formula));
    if (figure.textContent !== text) figure.textContent = text;
  }
}
