// The names that the site gives its terminals.

let names = new Map();

/** `pairs` are of an id and its name, which may be null. */
export function useNames(pairs) {
  names = new Map(pairs.filter(([id, name]) => name && name !== id));
}

/** Anything else, such as a train or a place in the hinterland, stays as it is. */
export const named = (id) => (names.has(id) ? `${names.get(id)} (${id})` : id);
