// A crew's taps. Each is kept on the phone, with its own time, until the service has answered it.

import { DAY } from "./format.js";

const PATIENCE_MS = 10000;
const memory = new Map();

/** Where a browser refuses to store, what is kept lasts as long as the page. */
export function kept(name, otherwise) {
  try {
    return JSON.parse(memory.get(name) || localStorage.getItem(`${location.pathname} ${name}`)) || otherwise;
  } catch {
    return otherwise;
  }
}

export function keep(name, value) {
  try {
    localStorage.setItem(`${location.pathname} ${name}`, JSON.stringify(value));
    memory.delete(name);
  } catch {
    memory.set(name, JSON.stringify(value));
  }
}

/** Null if there was no signal. */
export function ask(route, options) {
  return fetch(`${location.pathname}/${route}`, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(
    () => null,
  );
}

/** A tap's `state` is waiting, sent or refused. */
export const taps = () => kept("taps", []);

const isSame = (a, b) => a.move === b.move && a.event === b.event;

export function addTap(tap) {
  const others = taps().filter((one) => !isSame(one, tap) && (one.state === "waiting" || one.at > tap.at - DAY));
  keep("taps", [...others, { ...tap, state: "waiting" }]);
}

export function forgetRefused() {
  keep(
    "taps",
    taps().filter(({ state }) => state !== "refused"),
  );
}

export async function sendTaps() {
  for (const tap of taps().filter(({ state }) => state === "waiting")) {
    const body = JSON.stringify({ move: tap.move, event: tap.event, at: tap.at });
    const reply = await ask("taps", { method: "POST", body, headers: { "Content-Type": "application/json" } });
    if (!reply || (!reply.ok && reply.status !== 422)) return;
    const outcome = reply.ok ? { state: "sent" } : { state: "refused", why: (await reply.json()).detail };
    keep(
      "taps",
      taps().map((one) => (isSame(one, tap) ? { ...one, ...outcome } : one)),
    );
  }
}
