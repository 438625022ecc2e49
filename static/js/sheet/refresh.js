// Brings in what others recorded, and the flags that follow from it, without disturbing the typing.

import { allCells, outbox, paint, sheet } from "./cells.js";
import { Failure, request, show } from "./server.js";

export const rebuilding = { now: false };

function patch(tables) {
  for (const fresh of allCells(tables)) {
    const cell = document.getElementById(fresh.id);
    if (Number(fresh.dataset.revision) < Number(cell.dataset.revision)) continue; // overtaken by our own save
    for (const name of ["data-saved", "data-revision", "data-slip", "title"]) {
      if (fresh.hasAttribute(name)) cell.setAttribute(name, fresh.getAttribute(name));
      else cell.removeAttribute(name);
    }
    paint(cell);
  }
}

function rebuild(tables, current) {
  const active = document.activeElement;
  const { selectionStart, selectionEnd } = active;
  for (const section of current.querySelectorAll("details[open]")) {
    tables.querySelector(`#${section.id}`)?.setAttribute("open", "");
  }
  rebuilding.now = true;
  current.replaceWith(tables);
  allCells().forEach(paint);
  const same = active.id && document.getElementById(active.id);
  if (same) same.focus({ preventScroll: true });
  if (same && selectionStart != null) same.setSelectionRange(selectionStart, selectionEnd);
  rebuilding.now = false;
}

async function load() {
  const query = new URLSearchParams(location.search);
  query.set("since", sheet.dataset.recorded);
  const state = await request(`${sheet.dataset.state}?${query}`, { background: true });
  if (!state.draft) {
    if (!outbox.entries.size) location.reload();
    throw new Failure("refused", sheet.dataset.closed);
  }
  if (!outbox.unreachable && document.getElementById("refused").hidden) show(null);
  if (!state.html || document.getElementById("why").open) return;
  const tables = new DOMParser().parseFromString(state.html, "text/html").querySelector(".tables");
  const current = sheet.querySelector(".tables");
  if (tables.dataset.layout === current.dataset.layout) patch(tables);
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
