// The page "On site": the sheets that this browser holds, and the drafts that can be taken along.

import { giveBack, isPossible, isTaken, renew, takeAlong, user } from "./copies.js";
import { failures } from "./everywhere.js";
import { addressOf, forgetUnder, sessionOf, stored, storesOf, titleOf, unsentOf } from "./storage.js";

const table = document.getElementById("taken");
const notice = document.getElementById("not-taken");
const words = table.dataset;

function stateOf(store) {
  const unsent = unsentOf(store);
  const open = unsent.filter(({ state }) => state !== "queued").length;
  const failure = unsent.length && failures.get(store);
  if (failure?.kind === "refused") return ["bad", words.refused, failure.message];
  if (open) return ["bad", words.open.replace("{count}", open), ""];
  if (unsent.length) return ["warn", words.waiting.replace("{count}", unsent.length), failure?.kind === "signed-out" ? words.signedOut : ""];
  return ["good", words.sent, ""];
}

function rowOf(store) {
  const row = document.getElementById("taken-row").content.firstElementChild.cloneNode(true);
  const [tone, state, why] = stateOf(store);
  const copied = stored(`taken:${store}`)?.copied;
  row.dataset.store = store;
  Object.assign(row.querySelector("a"), { href: addressOf(store), textContent: titleOf(store) });
  const format = { dateStyle: "medium", timeStyle: "short" };
  row.cells[1].textContent = copied ? new Date(copied).toLocaleString(document.documentElement.lang, format) : "–";
  Object.assign(row.querySelector(".badge"), { className: `badge ${tone}`, textContent: state });
  // The sheet may be out of reach for good, so values that it refuses are shown here.
  const refused = state === words.refused ? unsentOf(store).map(({ name, text }) => `${name}: ${text}`) : [];
  row.querySelector(".help").textContent = `${why} ${refused.join("; ")}`.trim();
  row.querySelector("[data-give-back]").hidden = !copied || unsentOf(store).length > 0;
  row.querySelector("[data-forget]").hidden = !refused.length;
  return row;
}

function draw() {
  const stores = [...new Set([...storesOf("taken", user), ...storesOf("sheet", user)])];
  const rows = stores.sort((one, other) => sessionOf(other) - sessionOf(one)).map(rowOf);
  const body = table.tBodies[0];
  if (rows.map((row) => row.outerHTML).join("") !== body.innerHTML) body.replaceChildren(...rows);
  table.hidden = !rows.length;
  document.getElementById("none-taken").hidden = rows.length > 0;
  for (const button of document.querySelectorAll("[data-take]")) {
    button.hidden = !isPossible || isTaken(button.dataset.take);
    button.nextElementSibling.hidden = !isTaken(button.dataset.take);
  }
}

document.querySelector("main").addEventListener("click", async ({ target }) => {
  const store = target.closest("[data-store]")?.dataset.store;
  if (target.matches("[data-take]")) {
    target.disabled = true;
    notice.hidden = await takeAlong(target.dataset.take).then(() => true, () => false);
    target.disabled = false;
    if (!notice.hidden) notice.scrollIntoView({ block: "nearest" });
  } else if (target.matches("[data-give-back]")) await giveBack(store);
  else if (target.matches("[data-forget]") && confirm(words.forget)) {
    forgetUnder(`sheet:${store}:`);
    if (isTaken(store)) await giveBack(store);
  }
  draw();
});

document.getElementById("impossible").hidden = isPossible;
document.getElementById("no-network").hidden = !("copy" in document.documentElement.dataset);
for (const type of ["storage", "outbox"]) addEventListener(type, draw);
draw();
for (const store of storesOf("taken", user)) renew(store).then(draw);
