// Stops the typing on a page that was drawn before its sheet became the one before adjustment, or ceased to be it.

import { outbox, sheet } from "./cells.js";

const dialog = document.getElementById("adjusted");

export function followAdjustment({ as_found_for: number, as_left_url: url }) {
  if (String(number ?? "") === sheet.dataset.asFoundFor) return;
  if (!number) return outbox.endangered || location.reload();
  dialog.querySelector("a").href = url;
  if (!dialog.open) dialog.showModal();
  const held = [...outbox.entries.values()].map(({ name, text }) => `${name}: ${text}`);
  dialog.querySelector(".notice").hidden = !held.length;
  dialog.querySelector(".notice span").textContent = held.join("; ");
}

dialog.addEventListener("close", () => location.reload());
