// What every page behind the sign-in does: send what waits in this browser, and clear it at signing out.

import { claimBrowser, clearBrowser, renew, user } from "./copies.js";
import { addressOf, storesOf, titleOf, unsentOf } from "./storage.js";
import { Outbox } from "../sheet/outbox.js";
import { csrfToken } from "../sheet/server.js";

const signOut = document.querySelector(`form[action="${document.getElementById("on-site").dataset.signOut}"]`);
const warning = document.getElementById("unsent-warning");
const here = document.getElementById("unsaved")?.dataset.store;
const onSheet = Boolean(document.getElementById("sheet"));
const waiting = () => storesOf("sheet", user);

// Why a sheet's values could not be sent, by its store.
export const failures = new Map();

function showUnsent() {
  const elsewhere = waiting().some((store) => store !== here);
  document.getElementById("unsent").hidden = !elsewhere || onSheet || Boolean(document.getElementById("taken"));
}

function sendAll() {
  for (const store of waiting().filter((one) => !(onSheet && one === here))) {
    const outbox = new Outbox(`${addressOf(store)}cells/`, store, {
      onFailure: (failure) => failures.set(store, failure),
      onChange(id) {
        if (id) return;
        showUnsent();
        dispatchEvent(new Event("outbox"));
        if (!outbox.unreachable) renew(store);
      },
    });
    outbox.send();
  }
}

async function leave() {
  // With no network the server cannot be told now. The next page that it sends does so.
  localStorage.setItem("signing-out", user);
  await clearBrowser();
  if (csrfToken()) signOut.elements.csrfmiddlewaretoken.value = csrfToken(); // that of a copy may be old
  signOut.submit();
}

signOut.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!waiting().length) return leave();
  warning.querySelector("ul").replaceChildren(...waiting().map((store) => {
    const values = unsentOf(store).map(({ name, text }) => `${name}: ${text}`).join("; ");
    return Object.assign(document.createElement("li"), { textContent: `${titleOf(store)} – ${values}` });
  }));
  warning.showModal();
});
warning.querySelector(".danger").addEventListener("click", leave);

// A page that was left open, or is gone back to, must not show one user's readings to the next.
function hideFromOthers() {
  if (localStorage.getItem("owner") === user || !(here || document.getElementById("taken"))) return;
  document.body.hidden = true;
  location.replace("/sign-in/");
}
addEventListener("storage", ({ key }) => key === "owner" && hideFromOthers());
addEventListener("pageshow", ({ persisted }) => persisted && hideFromOthers());

if (localStorage.getItem("signing-out") === user) leave();
else {
  if (!("copy" in document.documentElement.dataset)) claimBrowser();
  sendAll();
  if (here && !onSheet && !waiting().includes(here)) renew(here);
}
