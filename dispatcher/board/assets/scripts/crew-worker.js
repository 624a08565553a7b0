// Keeps a crew's page on the phone, so that it can be reloaded with no signal. Browsers run this only under HTTPS.

const PAGE = self.registration.scope;
const PATIENCE_MS = 4000;

async function fetchAndKeep() {
  const reply = await fetch(PAGE, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
  // A proxy answers so while the service restarts.
  if (reply.status >= 500) throw new Error(`The service answered ${reply.status}.`);
  const cache = await caches.open("crew");
  await (reply.ok ? cache.put(PAGE, reply.clone()) : cache.delete(PAGE));
  return reply;
}

self.addEventListener("install", (event) => event.waitUntil(fetchAndKeep().then(() => self.skipWaiting())));

self.addEventListener("fetch", (event) => {
  if (event.request.mode !== "navigate") return;
  event.respondWith(fetchAndKeep().catch(async () => (await caches.match(PAGE)) || Response.error()));
});
