// Taking this sheet along, and keeping its copy up to date.

import { isPossible, isTaken, renew, takeAlong } from "../on-site/copies.js";
import { storedUnder } from "../on-site/storage.js";
import { outbox, paint, sheet } from "./cells.js";
import { say } from "./remarks.js";

const QUIET_MILLISECONDS = 5000;
const [take, taken] = ["take-along", "taken-along"].map((id) => document.getElementById(id));
const { store } = outbox;
let timer;

// A link may leave values behind that wait for the network, if there is a way back to them.
export const mayLeave = () => isTaken(store) && outbox.unreachable && !outbox.endangered;

function catchUp() {
  take.hidden = isTaken(store);
  taken.hidden = !take.hidden;
  for (const [id, confirmed] of storedUnder(`saved:${store}:`)) {
    const cell = document.getElementById(id);
    if (!cell || confirmed.revision <= Number(cell.dataset.revision)) continue;
    Object.assign(cell.dataset, confirmed);
    paint(cell);
  }
}

take.addEventListener("click", async () => {
  if (!isPossible) return say(take.dataset.impossible, "warning");
  take.disabled = true;
  await outbox.send();
  await takeAlong(store).then(() => say(take.dataset.done, "success"), () => say(take.dataset.failed, "error"));
  take.disabled = false;
  catchUp();
  renew(store); // for what was saved while the copy was being made
});
sheet.addEventListener("recorded", () => {
  clearTimeout(timer);
  timer = setTimeout(renew, QUIET_MILLISECONDS, store);
});
addEventListener("storage", ({ key }) => /^(saved|taken):/.test(key) && catchUp());
catchUp();
renew(store);
