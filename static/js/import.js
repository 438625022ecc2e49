// The preview follows the choices, and cannot be confirmed while it lags behind them.

const choices = document.getElementById("choices");
const confirmButton = document.querySelector("#confirm button");
const PLACE = "import-place";
// These decide which columns the file has, so an earlier mapping no longer holds.
const RESHAPING = ["sheet", "separator", "range", "header_row", "head_rows"];

choices?.addEventListener("input", () => {
  if (confirmButton) confirmButton.disabled = true;
});

// Loads the preview with the form's answers, and with `changed` in place of some. Keys are without `prefix`.
function preview(prefix, changed) {
  const answers = new URLSearchParams(new FormData(choices));
  const drop = (pattern) => {
    for (const key of [...answers.keys()]) {
      if (key.startsWith(prefix) && pattern.test(key.slice(prefix.length))) answers.delete(key);
    }
  };
  for (const key of Object.keys(changed)) {
    if (RESHAPING.includes(key)) drop(/^(column|unit)\./);
    if (key === "sheet") drop(/^(range|header_row|head_rows|last_row)$/);
    // A unit that was given for one column of the file says nothing about another.
    if (key.startsWith("column.")) answers.delete(prefix + key.replace("column.", "unit."));
  }
  for (const [key, value] of Object.entries(changed)) if (value !== null) answers.set(prefix + key, value);
  sessionStorage.setItem(PLACE, JSON.stringify({ top: scrollY, focus: document.activeElement.id }));
  location.search = answers;
}

choices?.addEventListener("change", ({ target }) => {
  const prefix = target.closest(".part")?.dataset.prefix ?? "";
  // Wait for the focus to move on, so that it can be put back there.
  setTimeout(() => preview(prefix, { [target.name.slice(prefix.length)]: null }));
});

for (const grid of document.querySelectorAll(".file-grid")) {
  const letters = [...grid.querySelectorAll("thead th")].map((head) => head.textContent);
  const at = ({ target }) => {
    const cell = target.closest("tbody :is(td, th)");
    return cell && { row: Number(cell.parentElement.dataset.row), column: cell.cellIndex };
  };
  const span = (a, b) => [Math.min(a, b), Math.max(a, b)];
  let corner = null;
  let isNew = false;

  const show = (to) => {
    const [top, bottom] = span(corner.row, to.row);
    const [left, right] = corner.column ? span(corner.column, Math.max(to.column, 1)) : [0, letters.length];
    for (const row of grid.querySelectorAll("tbody tr")) {
      const inside = top <= row.dataset.row && row.dataset.row <= bottom;
      for (const cell of row.cells) cell.classList.toggle("marked", inside && left <= cell.cellIndex && cell.cellIndex <= right);
    }
    return { top, bottom, left, right };
  };
  const finish = (to) => {
    const { top, bottom, left, right } = show(to);
    const range = `${letters[left - 1]}${top}:${letters[right - 1]}${bottom}`;
    const part = grid.closest(".part");
    const sheet = part.dataset.sheet ? { sheet: part.dataset.sheet } : {};
    const kept = (key) => choices.elements[part.dataset.prefix + key]?.value || null;
    const others = { range: kept("range"), header_row: kept("header_row"), head_rows: kept("head_rows") };
    const marked = corner.column ? { range } : { header_row: top, head_rows: bottom - top + 1 };
    preview(part.dataset.prefix, { ...sheet, ...others, ...marked });
  };

  grid.addEventListener("pointerdown", (event) => {
    isNew = !corner;
    corner ??= at(event);
    if (corner) show(at(event) ?? corner);
  });
  grid.addEventListener("pointerover", (event) => corner && at(event) && show(at(event)));
  grid.addEventListener("pointerup", (event) => {
    const to = corner && at(event);
    // One click on a row number chooses that row. One on a cell waits for the opposite corner.
    if (to && (!isNew || !corner.column || to.row !== corner.row || to.column !== corner.column)) finish(to);
  });
  const forget = () => {
    corner = null;
    for (const cell of grid.querySelectorAll(".marked")) cell.classList.remove("marked");
  };
  grid.addEventListener("pointercancel", () => isNew && forget()); // a finger that scrolls
  grid.addEventListener("keydown", (event) => event.key === "Escape" && forget());
  const first = grid.querySelector(".head, .read");
  if (first) grid.scrollTop = first.offsetTop - 80;
}

const place = JSON.parse(sessionStorage.getItem(PLACE));
sessionStorage.removeItem(PLACE);
if (choices && place) {
  document.getElementById(place.focus)?.focus({ preventScroll: true });
  scrollTo(0, place.top);
}

// After Back, the browser would show the later choices above the earlier preview.
addEventListener("pageshow", () => {
  choices?.reset();
  if (confirmButton) confirmButton.disabled = false;
});
