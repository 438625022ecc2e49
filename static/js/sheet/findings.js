// What only the server can work out: U, verdicts and warnings. They are dimmed while they are out of date.

import { outbox, sheet } from "./cells.js";
import { request } from "./server.js";

let round = 0;
let latest = null;
let loading = 0;

// Whether those that are shown, or are about to be, take in this recording.
export const findingsCover = (recorded) => loading > 0 || latest?.recorded >= Number(recorded);

export function showFindings() {
  sheet.toggleAttribute("data-provisional", Boolean(latest?.provisional));
  for (const element of sheet.querySelectorAll("[data-found]")) {
    const [text, outcome] = latest?.texts[element.id] ?? ["", ""];
    if (element.textContent !== text) element.textContent = text;
    element.dataset.outcome = outcome;
  }
  const pane = document.getElementById("findings");
  if (latest && pane.shown !== latest.html) pane.innerHTML = pane.shown = latest.html;
}

export function outdateFindings() {
  round += 1;
  sheet.dataset.outdated = "";
}

export async function loadFindings() {
  const mine = ++round;
  loading += 1;
  try {
    const answer = await request(sheet.dataset.findings + location.search, { background: true });
    if (mine !== round) return;
    latest = answer;
    showFindings();
    if (!outbox.with("queued").length) delete sheet.dataset.outdated;
  } catch {
    sheet.dataset.outdated = ""; // the outbox or the refresh says why, and the next poll asks again
    if (latest) latest.recorded = -1;
  } finally {
    loading -= 1;
  }
}
