// The report's source of answers: those that `report.py` packed into the page.

import { compact } from "./format.js";

const unpacked = new Map();

function unpack(name) {
  if (!unpacked.has(name)) {
    const bytes = Uint8Array.from(atob(document.getElementById(name).textContent), (letter) => letter.charCodeAt(0));
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
    unpacked.set(name, new Response(stream).json());
  }
  return unpacked.get(name);
}

export async function recording() {
  const bundleOf = new Map(await unpack("index"));
  const answer = async (question) =>
    bundleOf.has(question) ? (await unpack(`bundle-${bundleOf.get(question)}`))[question] : null;
  return {
    isLive: false,
    pulse: () => answer("pulse"),
    day: (date) => answer(`day ${date}`),
    solves: () => answer("solves"),
    feeds: () => answer("feeds"),
    tasks: async (text) => {
      const sought = compact(text);
      const fits = ({ id, keywords }) => compact(id).includes(sought) || keywords.map(compact).includes(sought);
      return (await answer("tasks")).filter(fits);
    },
    task: (id) => answer(`task ${id}`),
  };
}
