// The service worker. The server is always asked first; if it does not answer, the copies of copies.js stand in.

const PATIENCE_MILLISECONDS = 4000;
const LIST = "/on-site/";
// For each page that is a copy, the cache of its static files. Lost when the worker is stopped, long after they load.
const filesOf = new Map();

async function copyOf(address) {
  const owner = await (await caches.match("/owner", { cacheName: "on-site-owner" }))?.text();
  return owner && caches.match(address, { cacheName: `on-site-pages:${owner}` });
}

async function page({ request, resultingClientId }) {
  const copy = await copyOf(request.url);
  const asked = fetch(request).catch(() => null);
  if (!copy) return (await asked) ?? ((await copyOf(LIST)) ? Response.redirect(LIST) : Response.error());
  const answer = await Promise.race([asked, new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS))]);
  if (answer && answer.status < 500) return answer;
  filesOf.set(resultingClientId, copy.headers.get("X-Files"));
  return copy;
}

async function file({ request, clientId }) {
  const cacheName = filesOf.get(clientId);
  const own = cacheName && await caches.match(request.url, { cacheName, ignoreVary: true });
  return own || fetch(request).catch(async () => (await caches.match(request.url, { ignoreVary: true })) ?? Response.error());
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const { method, destination, url } = event.request;
  if (method !== "GET") return;
  if (destination === "document") event.respondWith(page(event));
  else if (new URL(url).pathname.startsWith("/static/")) event.respondWith(file(event));
});
