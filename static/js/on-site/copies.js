// The copies of pages that worker.js serves. Each names the version of the static files that it was made with,
// and those are kept as long as it is, so a new release never mixes with an old page.

import { addressOf, forgetUnder, stored, storesOf, unsentOf } from "./storage.js";
import { Failure, request } from "../sheet/server.js";

const LIST = "/on-site/";
export const { user } = document.getElementById("on-site").dataset;
export const isPossible = "serviceWorker" in navigator && "caches" in window && "locks" in navigator;
const PAGES = `on-site-pages:${user}`;
const variantsOf = (store) => [addressOf(store), `${addressOf(store)}?whole`];

export const isTaken = (store) => Boolean(stored(`taken:${store}`));

// The worker serves only the copies of the user who was signed in last.
export async function claimBrowser() {
  localStorage.setItem("owner", user);
  if (isPossible) await (await caches.open("on-site-owner")).put("/owner", new Response(user));
}

async function pageAt(address) {
  const options = { headers: { "X-Background": "1" }, redirect: "manual", signal: AbortSignal.timeout(30_000) };
  const response = await fetch(address, options).catch(() => null);
  if (response?.type === "opaqueredirect") throw new Failure("signed-out");
  if (!response?.ok) throw new Failure("offline");
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.getElementById("on-site")?.dataset.user !== user) throw new Failure("signed-out");
  for (const passing of page.querySelectorAll("main > .notice[role=status], [data-needs-server]")) passing.remove();
  page.documentElement.dataset.copy = "";
  return { address, page, policy: response.headers.get("Content-Security-Policy") };
}

async function keepFiles() {
  const { version, files } = await request(`${LIST}files/`, { background: true });
  const name = `on-site-files:${version}`;
  const cache = await caches.open(name);
  if (!(await cache.keys()).length) await cache.addAll(files.map((file) => new Request(file, { cache: "reload" })));
  return name;
}

async function dropUnusedFiles() {
  const names = await caches.keys();
  const used = new Set();
  for (const name of names.filter((one) => one.startsWith("on-site-pages:"))) {
    for (const copy of await (await caches.open(name)).matchAll()) used.add(copy.headers.get("X-Files"));
  }
  await Promise.all(names.filter((one) => one.startsWith("on-site-files:") && !used.has(one)).map((one) => caches.delete(one)));
}

// Resolves to false if the sheet is no longer one to type in.
async function copy(store, stillWanted) {
  const pages = await Promise.all([...variantsOf(store), LIST].map(pageAt));
  const [{ page: sheet }] = pages;
  if (!sheet.getElementById("sheet") || sheet.getElementById("unsaved").dataset.store !== store) return false;
  const files = await keepFiles();
  if (!stillWanted()) return true;
  const cache = await caches.open(PAGES);
  for (const { address, page, policy } of pages) {
    const headers = { "Content-Type": "text/html; charset=utf-8", "Content-Security-Policy": policy, "X-Files": files };
    await cache.put(address, new Response(`<!doctype html>${page.documentElement.outerHTML}`, { headers }));
  }
  const { title } = sheet.getElementById("take-along").dataset;
  if (stillWanted()) localStorage.setItem(`taken:${store}`, JSON.stringify({ title, copied: Date.now() }));
  await dropUnusedFiles();
  return true;
}

export async function takeAlong(store) {
  await navigator.serviceWorker.register("/service-worker.js");
  await navigator.serviceWorker.ready;
  navigator.storage?.persist?.(); // or the browser may clear it all when the disk runs low
  await claimBrowser();
  const wanted = () => localStorage.getItem("owner") === user;
  if (!(await navigator.locks.request("on-site", () => copy(store, wanted)))) throw new Failure("refused");
}

// Brings the copy up to date if the server can be reached. A sheet that is finished is given back.
export async function renew(store) {
  if (!isPossible || !isTaken(store)) return;
  const open = await navigator.locks.request("on-site", () => copy(store, () => isTaken(store))).catch(() => true);
  if (!open && !unsentOf(store).length) await giveBack(store);
}

// What is unsent stays, and is sent like that of any other sheet.
export async function giveBack(store) {
  localStorage.removeItem(`taken:${store}`);
  forgetUnder(`saved:${store}:`);
  const cache = await caches.open(PAGES);
  await Promise.all(variantsOf(store).map((address) => cache.delete(address)));
  if (!storesOf("taken", user).length) await caches.delete(PAGES);
}

export async function clearBrowser() {
  localStorage.removeItem("owner");
  for (const kind of ["taken", "saved", "sheet"]) forgetUnder(`${kind}:${user}:`);
  if (!isPossible) return;
  await Promise.all([PAGES, "on-site-owner"].map((name) => caches.delete(name)));
  await dropUnusedFiles();
}
