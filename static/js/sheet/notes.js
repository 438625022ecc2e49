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
  bubble.textContent = noteOf(cell.id);
  bubble.dataset.shows = cell.closest(".cell").dataset.shows;
  const at = cell.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = bubble;
  const left = Math.max(GAP, Math.min(at.left, document.documentElement.clientWidth - width - GAP));
  const above = { left, right: left + width, top: at.top - height - GAP, bottom: at.top - GAP };
  const covers = active.dataset.column && overlap(above, active.getBoundingClientRect());
  bubble.dataset.side = covers ? "below" : "above";
  bubble.style.left = `${left + scrollX}px`;
  bubble.style.top = `${(covers ? at.bottom + GAP : above.top) + scrollY}px`;
}

// It has been seen by the time that the technician reaches for the mouse or the screen.
addEventListener("pointerdown", () => {
  newest = "";
  showNote();
});
addEventListener("resize", showNote);
