// The reader's place (the view and its choices) lives in the address, so reloading, links and Back all keep it.

let place = fromAddress();
let onChange = () => {};
let pendingWrite;

function fromAddress() {
  const [view, query] = location.hash.slice(1).split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), view };
}

export function addressOf({ view, ...choices }) {
  const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value != null && value !== ""));
  return `#${view}${query.size ? `?${query}` : ""}`;
}

export const currentPlace = () => place;

export function watchPlace(listener) {
  onChange = listener;
  addEventListener("hashchange", () => {
    clearTimeout(pendingWrite);
    place = fromAddress();
    onChange();
  });
}

/** Changes choices within a view. Browsers limit how often the address may change, and a slider is faster. */
export function choose(changes) {
  place = { ...place, ...changes };
  clearTimeout(pendingWrite);
  // A link changes the address before `hashchange` tells of it, and must not be undone in between.
  const address = location.hash;
  pendingWrite = setTimeout(() => location.hash === address && history.replaceState(null, "", addressOf(place)), 150);
  onChange();
}

export const redraw = () => onChange();
