// Wires an editable sheet.

import { allCells, commit, focus, hold, listeners, outbox, paint, sheet } from "./cells.js";
import { addRows, inMeasuringOrder, onKey, onPaste } from "./keys.js";
import { rebuilding, refresh } from "./refresh.js";
import { show } from "./server.js";

const POLL_MILLISECONDS = 2000;
const typing = () => outbox.with("typing").map(([id]) => document.getElementById(id)).filter(Boolean);

function onCell(type, handle) {
  sheet.addEventListener(type, (event) => event.target.dataset.column && !rebuilding.now && handle(event, event.target));
}

onCell("input", (_event, cell) => hold(cell, cell.value));
onCell("change", (_event, cell) => cell.tagName === "SELECT" && commit([cell]));
onCell("focusin", (_event, cell) => cell.select?.());
onCell("focusout", (_event, cell) => {
  // Another window taking the focus is not leaving the cell: half a number must not be saved.
  if (document.activeElement !== cell && outbox.entries.get(cell.id)?.state === "typing") commit([cell]);
});
onCell("keydown", onKey);
onCell("paste", onPaste);

sheet.addEventListener("click", async ({ target }) => {
  if (!target.matches("button[data-add]")) return;
  const [row] = await addRows(target.dataset.add, 1).catch((failure) => show(failure) ?? []);
  focus(sheet.querySelector(`[data-table="${target.dataset.to}"][data-row="${row}"]`));
});

// A link is followed only once everything is saved, so a submission includes the cell that the cursor is in.
document.querySelector("main").addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || link.closest(".alerts") || event.ctrlKey || event.metaKey) return;
  const target = link.pathname === location.pathname && link.hash && document.getElementById(link.hash.slice(1));
  if (target) {
    event.preventDefault();
    focus(target.matches("details") ? target.querySelector("summary") : target);
  } else if (outbox.entries.size) {
    event.preventDefault();
    await commit(typing());
    await outbox.send();
    const [unsaved] = outbox.entries.keys();
    if (!unsaved) location.href = link.href;
    else focus(document.getElementById(unsaved));
  }
});

addEventListener("beforeunload", (event) => {
  if ([...outbox.entries.keys()].some((id) => !localStorage.getItem(outbox.prefix + id))) event.preventDefault();
});

for (const [id, entry] of outbox.entries) {
  const cell = document.getElementById(id);
  if (!cell) outbox.put(id, { ...entry, state: "queued" });
  else if (entry.text === cell.dataset.saved) outbox.drop(id);
  else if (entry.state === "typing") outbox.put(id, { ...entry, error: sheet.dataset.restored });
}
// A refused value whose cell is gone can be shown only in the notice, and must not hold up the sheet for good.
listeners.onIdle = () => {
  for (const [id, entry] of outbox.with("failed").filter(([one]) => !document.getElementById(one))) {
    const notice = document.getElementById("refused");
    Object.assign(notice, { hidden: false, textContent: `${entry.name}: ${entry.text}. ${entry.error}` });
    outbox.drop(id);
  }
  if (!outbox.unreachable) refresh();
};
allCells().forEach(paint);
outbox.send();
addEventListener("online", () => outbox.send());
setInterval(() => document.hidden || outbox.busy || refresh(), POLL_MILLISECONDS);

const named = location.hash && document.getElementById(location.hash.slice(1));
const [held] = outbox.entries.keys();
if (named) focus(named.matches("details") ? named.querySelector("summary") : named);
else focus(document.getElementById(held) ?? inMeasuringOrder().find((cell) => !cell.value));
sheet.dataset.ready = "";
