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
  pendingWrite = setTimeout(() => history.replaceState(null, "", addressOf(place)), 150);
  onChange();
}

export const redraw = () => onChange();
