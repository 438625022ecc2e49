// Wires an editable sheet.

import "./balance.js";
import { allCells, commit, focus, hold, listeners, outbox, paint, sheet } from "./cells.js";
import { showFigures } from "./figures.js";
import { findingsCover, loadFindings, outdateFindings, showFindings } from "./findings.js";
import { lightSpot, nextBlank, showProgress } from "./head.js";
import { addRows, onKey, onPaste } from "./keys.js";
import { showNote } from "./notes.js";
import { mayLeave } from "./on-site.js";
import { begin, keepWritten } from "./opening.js";
import { follow } from "./outcome.js";
import { rebuilding, refresh } from "./refresh.js";
import { show } from "./server.js";

const POLL_MILLISECONDS = 2000;
const typing = () => outbox.with("typing").map(([id]) => document.getElementById(id)).filter(Boolean);

function onCell(type, handle) {
  sheet.addEventListener(type, (event) => event.target.dataset.column && !rebuilding.now && handle(event, event.target));
}

// Once for all the cells that one event changes, and before the browser draws.
let due = false;
listeners.onPaint = () => {
  if (due) return;
  due = true;
  queueMicrotask(() => {
    due = false;
    if (outbox.with("queued").length) outdateFindings();
    showFigures();
    showProgress();
    showNote();
  });
};

// The whole results stand beneath the sheet only if a worker has to work them out.
function followResults(delay) {
  const pane = document.getElementById("outcome");
  const { evaluated } = sheet.querySelector(".tables").dataset;
  pane.hidden = evaluated === "at-once";
  pane.toggleAttribute("data-follows", evaluated === "by-worker");
  if (!pane.hidden) follow(delay);
}

// An element's address may name a cell, a panel, or a table that is folded away.
const entranceOf = (target) => (target.matches("details") ? target.querySelector("summary") : allCells(target)[0] ?? target);

// A cell that the panels leave out is among all rows and columns.
function goToWhole(hash) {
  const whole = document.getElementById("whole");
  if (whole && hash) location.assign(whole.href + hash);
}

onCell("input", (_event, cell) => hold(cell, cell.value));
onCell("change", (_event, cell) => cell.tagName === "SELECT" && commit([cell]));
onCell("focusin", (_event, cell) => {
  cell.select?.();
  cell.closest("tr")?.scrollIntoView({ block: "nearest" });
  lightSpot();
  showNote();
});
onCell("focusout", (_event, cell) => {
  // Another window taking the focus is not leaving the cell: half a number must not be saved.
  if (document.activeElement !== cell && outbox.entries.get(cell.id)?.state === "typing") commit([cell]);
});
onCell("keydown", onKey);
onCell("paste", onPaste);

sheet.addEventListener("click", async ({ target }) => {
  if (!target.matches("button[data-add]")) return;
  target.closest(".menu")?.removeAttribute("open");
  const [row] = await addRows(target.dataset.add, 1).catch((failure) => show(failure) ?? []);
  if (document.activeElement.dataset.column) return; // the technician has gone on meanwhile
  focus(sheet.querySelector(`[data-table="${target.dataset.to}"][data-row="${row}"]`));
});

// A link is followed only once everything is saved, so a submission includes the cell that the cursor is in.
document.querySelector("main").addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || link.closest(".alerts, dialog") || event.ctrlKey || event.metaKey) return;
  const target = link.pathname === location.pathname && link.hash && document.getElementById(link.hash.slice(1));
  if (target) {
    event.preventDefault();
    focus(entranceOf(target));
  } else if (link.pathname === location.pathname && link.hash && !outbox.entries.size) {
    event.preventDefault();
    goToWhole(link.hash);
  } else if (outbox.entries.size) {
    event.preventDefault();
    await commit(typing());
    if (!mayLeave()) await outbox.send();
    const [unsaved] = outbox.entries.keys();
    if (!unsaved || mayLeave()) location.href = link.href;
    else focus(document.getElementById(unsaved));
  }
});

addEventListener("beforeunload", (event) => {
  if (outbox.endangered) event.preventDefault();
});

for (const [id, entry] of outbox.entries) {
  const cell = document.getElementById(id);
  if (!cell && entry.state !== "queued") outbox.setAside(id);
  else if (entry.text === cell?.dataset.saved && !entry.earlier?.length) outbox.drop(id);
  else if (entry.state === "typing") outbox.put(id, { ...entry, error: sheet.dataset.restored });
}
listeners.onIdle = () => {
  for (const [id] of outbox.with("failed")) if (!document.getElementById(id)) outbox.setAside(id);
  if (outbox.unreachable) return;
  loadFindings();
  refresh();
};
sheet.addEventListener("recorded", () => {
  listeners.onPaint();
  lightSpot();
  showFindings();
  if (!findingsCover(sheet.dataset.recorded)) loadFindings();
  followResults(400);
});
document.getElementById("outcome").addEventListener("evaluated", loadFindings);
followResults(0);
const written = keepWritten();
allCells().forEach(paint);
outbox.send();
addEventListener("online", () => outbox.send());
addEventListener("focus", () => refresh());
document.addEventListener("visibilitychange", () => document.hidden || refresh());
setInterval(() => {
  if (document.hidden || outbox.busy) return;
  refresh();
  if (!findingsCover(sheet.dataset.recorded)) loadFindings();
}, POLL_MILLISECONDS);

const named = location.hash && document.getElementById(location.hash.slice(1));
const [held] = [...outbox.entries].find(([, entry]) => entry.state !== "queued") ?? [];
begin(named ? entranceOf(named) : document.getElementById(held) ?? nextBlank() ?? document.getElementById("onward"), written);
lightSpot();
if (!named && /^#\w+-\d+-\w+$/.test(location.hash)) goToWhole(location.hash);
sheet.dataset.ready = "";
