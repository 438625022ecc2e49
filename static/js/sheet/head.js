// Where the work stands: the count of readings, the next thing to do, and the spot of a drawing that is being loaded.

import { allCells, focus, sheet, valueOf } from "./cells.js";

const [progress, next, doubts, onward] = ["progress", "next", "doubts", "onward"].map((id) => document.getElementById(id));
const filled = ({ dataset }, values) => dataset.text.replace(/\{(\w+)\}/g, (_all, name) => values[name]);

export const inMeasuringOrder = () => [...sheet.querySelectorAll("[data-turn]")]
  .filter((cell) => cell.dataset.saved !== "n/m")
  .sort((one, other) => one.dataset.turn - other.dataset.turn);

export const unstated = () => [...sheet.querySelectorAll("#needed-parameters [data-column]")].filter((cell) => !valueOf(cell));

export const nextBlank = () => inMeasuringOrder().find((cell) => !valueOf(cell)) ?? unstated()[0];

const doubted = () => allCells().filter((cell) => ["slip", "failed"].includes(cell.closest(".cell").dataset.shows));

export function showProgress() {
  const readings = inMeasuringOrder();
  const taken = readings.filter(valueOf).length;
  progress.hidden = !readings.length;
  progress.querySelector("b").textContent = filled(progress, { taken, all: readings.length });
  Object.assign(progress.querySelector("progress"), { max: readings.length || 1, value: taken });
  const blank = nextBlank();
  next.hidden = !blank;
  if (blank) next.textContent = filled(next, { name: blank.getAttribute("aria-label") });
  onward.classList.toggle("primary", !blank);
  // On the sheet after adjustment, the way back closes with the first reading.
  if (taken && !sheet.dataset.asFoundFor) document.getElementById("undo-adjustment")?.remove();
  const count = doubted().length;
  Object.assign(doubts, { hidden: !count, textContent: filled(doubts, { count }) });
}

export function lightSpot() {
  const line = document.activeElement.closest("[data-lights]");
  for (const spot of sheet.querySelectorAll("[data-spot]")) {
    spot.classList.toggle("lit", spot.closest(".panel").contains(line) && spot.dataset.spot === line.dataset.lights);
  }
}

let visited = -1;
next.addEventListener("click", () => focus(nextBlank()));
doubts.addEventListener("click", () => focus(doubted()[++visited % doubted().length]));

// What is scrolled into view must clear the head, whose height depends on the screen and the language.
const head = document.querySelector(".session-head");
new ResizeObserver(() => document.documentElement.style.setProperty("--head", `${head.offsetHeight}px`)).observe(head);
