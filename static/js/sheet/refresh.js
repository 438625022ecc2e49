// Brings in what others recorded, and the flags that follow from it, without disturbing the typing.

import { followAdjustment } from "./adjusted.js";
import { allCells, outbox, paint, sheet } from "./cells.js";
import { Failure, request, show } from "./server.js";

export const rebuilding = { now: false };

function patch({ cells, slips, formulas }) {
  for (const figure of sheet.querySelectorAll("[data-formula]")) figure.dataset.formula = formulas[figure.id];
  for (const cell of allCells()) {
    const fresh = cells[cell.id];
    const slip = slips[cell.id] ?? "";
    if (!fresh && slip === (cell.dataset.slip ?? "")) continue;
    cell.dataset.slip = slip;
    // An older revision has been overtaken by our own save.
    if (fresh && fresh.revision >= Number(cell.dataset.revision)) {
      Object.assign(cell.dataset, { saved: fresh.saved, revision: fresh.revision });
      cell.title = fresh.title;
    }
    paint(cell);
  }
}

function stateOf(tables) {
  const each = (pick) => Object.fromEntries(allCells(tables).map((cell) => [cell.id, pick(cell)]));
  return {
    cells: each(({ dataset, title }) => ({ saved: dataset.saved, revision: Number(dataset.revision), title })),
    slips: each(({ dataset }) => dataset.slip),
    formulas: Object.fromEntries([...tables.querySelectorAll("[data-formula]")].map((one) => [one.id, one.dataset.formula])),
  };
}

function rebuild(tables, current) {
  const active = document.activeElement;
  const { selectionStart, selectionEnd } = active;
  const { top } = active.getBoundingClientRect();
  for (const section of current.querySelectorAll("details[open][id]")) {
    tables.querySelector(`#${section.id}`)?.setAttribute("open", "");
  }
  rebuilding.now = true;
  current.replaceWith(tables);
  allCells().forEach(paint);
  const same = active.id && document.getElementById(active.id);
  if (same) same.focus({ preventScroll: true });
  if (same && sheet.contains(same)) scrollBy(0, same.getBoundingClientRect().top - top);
  if (same && selectionStart != null) same.setSelectionRange(selectionStart, selectionEnd);
  rebuilding.now = false;
}

async function load() {
  const query = new URLSearchParams(location.search);
  query.set("since", sheet.dataset.recorded);
  query.set("layout", sheet.querySelector(".tables").dataset.layout);
  const state = await request(`${sheet.dataset.state}?${query}`, { background: true });
  if (!state.draft) {
    if (!outbox.entries.size) location.reload();
    throw new Failure("refused", sheet.dataset.closed);
  }
  followAdjustment(state);
  if (!outbox.unreachable && document.getElementById("refused").hidden) show(null);
  if (!(state.html || state.cells) || document.getElementById("why").open) return;
  const tables = state.html && new DOMParser().parseFromString(state.html, "text/html").querySelector(".tables");
  const current = sheet.querySelector(".tables");
  if (!tables) patch(state);
  else if (tables.dataset.layout === current.dataset.layout) patch(stateOf(tables));
  else if (outbox.busy) return; // what is on its way may be missing from these tables
  else rebuild(tables, current);
  sheet.dataset.recorded = state.recorded;
  sheet.dispatchEvent(new Event("recorded"));
}

let last = Promise.resolve();
let waiting = false;

// Calls follow each other, and at most one waits.
export function refresh() {
  if (!waiting) {
    waiting = true;
    last = last.then(() => {
      waiting = false;
      return load().catch(show);
    });
  }
  return last;
}
