// A cell's note floats beside it, so that it moves nothing. One is shown: that of the cursor's cell, or the newest.

const bubble = document.getElementById("bubble");
const noteOf = (id) => document.getElementById(`${id}-note`)?.textContent ?? "";
const GAP = 4;
let newest = "";

export function noted(cell) {
  newest = cell.id;
}

const overlap = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

export function showNote() {
  const active = document.activeElement;
  const cell = document.getElementById([active.id, newest].find(noteOf));
  bubble.hidden = !cell?.checkVisibility();
  if (bubble.hidden) return;
  bubble.dataset.shows = cell.closest(".cell").dataset.shows;
  const { side, left, top } = placeFor(cell, active);
  bubble.dataset.side = side;
  bubble.style.left = `${left + scrollX}px`;
  bubble.style.top = `${top + scrollY}px`;
}

// The nearest place that hides neither a value nor the cursor. Away from its cell, the note names it.
function placeFor(cell, active) {
  const isShown = (one) => one === active || (one.matches("td") ? one.textContent : one.value);
  const taken = [...document.querySelectorAll("#sheet [data-column], #sheet td.figure")].filter(isShown).map((one) => one.getBoundingClientRect());
  const at = cell.getBoundingClientRect();
  const table = (cell.closest("tbody") ?? cell).getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const head = document.querySelector(".session-head").getBoundingClientRect().bottom;
  const place = (side, corner) => {
    bubble.textContent = (side === "away" ? `${cell.getAttribute("aria-label")}: ` : "") + noteOf(cell.id);
    const { offsetWidth: width, offsetHeight: height } = bubble;
    const [x, top] = corner(width, height);
    const left = Math.max(GAP, Math.min(x, clientWidth - width - GAP));
    return { side, left, top, right: left + width, bottom: top + height };
  };
  for (const [side, corner] of [
    ["above", (_width, height) => [at.left, at.top - height - GAP]],
    ["below", () => [at.left, at.bottom + GAP]],
    ["away", () => [table.right + GAP, at.top]],
    ["away", () => [at.left, table.bottom + GAP]],
    ["away", (_width, height) => [at.left, table.top - height - GAP]],
  ]) {
    const found = place(side, corner);
    if (found.top >= head && found.bottom <= clientHeight && !taken.some((one) => overlap(found, one))) return found;
  }
  return place("away", (width, height) => [clientWidth - width, head - height]);
}

// It has been seen by the time that the technician reaches for the mouse or the screen.
addEventListener("pointerdown", () => {
  newest = "";
  showNote();
});
addEventListener("resize", showNote);
