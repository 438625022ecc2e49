// The results, which follow the sheet. While they are out of date they are dimmed.

import { request } from "./server.js";

const pane = document.getElementById("outcome");
let timer;
let round = 0;

async function load(act) {
  const mine = ++round;
  clearTimeout(timer);
  try {
    const body = act && new URLSearchParams({ [act]: "1" });
    const answer = await request(pane.dataset.url, { body, background: true });
    if (mine !== round) return;
    const open = [...pane.querySelectorAll("details")].map((one) => one.open);
    const shown = pane.querySelector(".results");
    // A short evaluation should not make the tables flicker.
    if (!(answer.busy && shown && performance.now() - changedAt < 2500)) {
      pane.innerHTML = answer.html;
      pane.querySelectorAll("details").forEach((one, index) => (one.open = open[index] ?? false));
    }
    pane.setAttribute("aria-busy", answer.busy);
    if (answer.busy) timer = setTimeout(load, 400);
    else pane.dispatchEvent(new Event("evaluated"));
  } catch (failure) {
    if (mine === round && failure.kind !== "refused") timer = setTimeout(() => load(act), 3000);
  }
}

let changedAt = 0;

export function follow(delay = 0) {
  if (!pane.dataset.url) return;
  round += 1;
  changedAt = performance.now();
  pane.setAttribute("aria-busy", true);
  clearTimeout(timer);
  timer = setTimeout(() => load("follows" in pane.dataset ? "evaluate" : null), delay);
}

pane.addEventListener("click", ({ target }) => target.dataset.act && load(target.dataset.act));
