// The cells: what they show, and how leaving one saves it.

import { noted } from "./notes.js";
import { Outbox } from "./outbox.js";

export const sheet = document.getElementById("sheet");
export const allCells = (root = sheet) => [...root.querySelectorAll("[data-column]")];
// `onPaint` follows every change to what a cell shows, and `onIdle` the end of each round of sending.
export const listeners = { onPaint() {}, onIdle() {} };
const savedHere = new Set();

const status = document.getElementById("saving");
const why = document.getElementById("why");

export const outbox = new Outbox(sheet.dataset.cells, document.getElementById("unsaved").dataset.store, {
  onAnswer(id, answer) {
    const cell = document.getElementById(id);
    if (cell && "saved" in answer) Object.assign(cell.dataset, { saved: answer.saved, revision: answer.revision });
    if (!answer.error) savedHere.add(id);
  },
  onChange(id) {
    if (id) paint(document.getElementById(id));
    else listeners.onIdle();
    const waiting = outbox.unreachable && outbox.with("queued").length;
    const state = outbox.with("failed").length || (waiting && outbox.endangered) ? "failed" : waiting ? "waiting" : outbox.entries.size ? "saving" : "saved";
    status.textContent = status.dataset[state];
    status.className = `badge ${{ failed: "bad", saved: "good" }[state] ?? ""}`;
  },
});

// What a cell counts as: its saved text, or the one that is on its way. A refused or half-typed text is neither.
export function valueOf(cell) {
  const entry = cell && outbox.entries.get(cell.id);
  return entry ? (entry.state === "queued" ? entry.text : "") : cell?.dataset.saved ?? "";
}

export function paint(cell) {
  if (!cell) return;
  const entry = outbox.entries.get(cell.id);
  const text = entry ? entry.text : cell.dataset.saved;
  if (cell.value !== text) {
    cell.value = text;
    if (cell === document.activeElement) cell.select?.();
  }
  const states = { typing: "typing", queued: outbox.unreachable ? "waiting" : "saving", failed: "failed" };
  const state = entry ? states[entry.state] : cell.dataset.slip ? "slip" : savedHere.has(cell.id) ? "saved" : "";
  cell.closest(".cell").dataset.shows = state;
  cell.setAttribute("aria-invalid", entry?.state === "failed");
  const note = document.getElementById(`${cell.id}-note`);
  const said = entry ? entry.error ?? "" : cell.dataset.slip ?? "";
  if (said && said !== note.textContent) noted(cell);
  note.textContent = said;
  listeners.onPaint();
}

// The revision is the one that was seen when typing began, so a value that arrives meanwhile is never overwritten.
export function hold(cell, text, paste = "") {
  const { table, row, column, revision } = cell.dataset;
  const based_on = outbox.entries.get(cell.id)?.based_on ?? Number(revision);
  const name = cell.getAttribute("aria-label");
  outbox.type(cell.id, { table, row: Number(row), column, name, text, based_on, reason: "", paste });
}

// A value that waits for the network is on record as much as a saved one.
const onRecord = (cell) => outbox.queuedText(cell.id) ?? cell.dataset.saved;

function askWhy(cells) {
  const changes = cells.slice(0, 5).map((cell) => `${onRecord(cell)} → ${outbox.entries.get(cell.id).text || "–"}`);
  document.getElementById("why-change").textContent = changes.join("; ") + (cells.length > 5 ? " …" : "");
  const reason = document.getElementById("why-reason");
  why.returnValue = "";
  why.showModal();
  reason.select();
  return new Promise((resolve) => {
    // Not the dialog's `close` event, which comes late enough for the next keys to land in the old cell.
    const answer = (event) => {
      event.preventDefault();
      why.onsubmit = why.oncancel = null;
      why.close();
      resolve(event.submitter?.value ? reason.value : null);
    };
    why.onsubmit = why.oncancel = answer;
  });
}

let asking = null;

const isSaved = (cell) => !["", "n/m"].includes(onRecord(cell));

// Once a row has a reading, its load or reference value is part of what was measured.
function isMeasured({ table, row }) {
  const readings = sheet.querySelectorAll(`[data-reading][data-table="${table}"][data-row="${row}"]`);
  return table !== "parameters" && [...readings].some(isSaved);
}

// Queues what these cells hold. Resolves to false if the user kept an old reading instead.
export async function commit(cells) {
  if (asking) return asking;
  const changed = cells.filter((cell) => outbox.entries.has(cell.id) && outbox.entries.get(cell.id).state !== "queued");
  const corrected = changed.filter((cell) => {
    const differs = outbox.entries.get(cell.id).text.trim().replace(",", ".") !== onRecord(cell).trim().replace(",", ".");
    return differs && isSaved(cell) && ("reading" in cell.dataset || isMeasured(cell.dataset));
  });
  let reason = "";
  if (corrected.length) {
    asking = Promise.resolve().then(() => askWhy(corrected));
    reason = await asking;
    asking = null;
  }
  for (const cell of changed) {
    if (reason === null) outbox.undo(cell.id);
    else outbox.queue(cell.id, { reason, single_sheet: !sheet.dataset.asFoundFor });
  }
  if (changed.length) outbox.send();
  return reason !== null;
}

export function focus(cell) {
  const section = cell?.closest("details");
  if (section) section.open = true;
  cell?.focus();
}
