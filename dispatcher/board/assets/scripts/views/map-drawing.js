// The port at one instant: terminals with their stock, and vehicles on the way.

import { h } from "../dom.js";
import { clamp, clock, number } from "../format.js";
import { levelAt } from "../plan.js";
import { cargoOf, orderOf } from "../wording.js";
import { layOut, mainLinks } from "./map-layout.js";

const CARD = { width: 92, height: 64 };
const LONGEST_ID = 10;
const OUTLINES = {
  truck: "M-9 -7h14l8 7-8 7h-14z",
  train: "M-31 -6h11v12h-11zM-19 -6h11v12h-11zM-7 -6h13l7 6-7 6h-13z",
};
let lastLayout = {};

function layoutFor(site, pixels) {
  const key = JSON.stringify([site, pixels]);
  if (lastLayout.key !== key) {
    const isNarrow = pixels < 560;
    const spaced = { width: CARD.width + (isNarrow ? 14 : 34), height: CARD.height + 30 };
    const [width, height] = isNarrow ? [440, 620] : [pixels, clamp(pixels * 0.62, 460, 600)];
    const crowding = Math.max(
      1,
      Math.sqrt((2 * site.terminals.length * spaced.width * spaced.height) / width / height),
    );
    const size = { width: width * crowding, height: height * crowding };
    const centres = layOut(site, size, spaced);
    lastLayout = { key, size, centres, roads: mainLinks(site.roads, centres), rails: mainLinks(site.rails, centres) };
  }
  return lastLayout;
}

export function portDrawing(site, plan, travelling, at, pixels) {
  const { size, centres, roads, rails } = layoutFor(site, pixels);
  const line = (kind, a, b) => {
    const [from, to] = [centres.get(a), centres.get(b)];
    return h("line", { class: kind, x1: from.x, y1: from.y, x2: to.x, y2: to.y });
  };
  const levels = [plan.stock.quay, plan.stock.yard].flatMap(Object.values).flat();
  const fullest = levels.reduce((most, [, teu]) => Math.max(most, teu), 1);
  const onMap = travelling.filter((move) => centres.has(move.from) && centres.has(move.to));
  return h(
    "svg.port",
    { viewBox: `0 0 ${size.width} ${size.height}`, role: "img", "aria-label": "Map of the port" },
    h(
      "g",
      roads.map(([a, b]) => line("road", a, b)),
      rails.map(([a, b]) => line("rail", a, b)),
    ),
    h(
      "g",
      onMap.map((move) => line(`route ${move.kind}`, move.from, move.to)),
    ),
    h(
      "g",
      convoysOf(onMap).map((moves) => convoy(moves, centres, at)),
    ),
    h(
      "g",
      site.terminals.map((one) => terminal(one, centres.get(one.id), plan, at, fullest)),
    ),
  );
}

function terminal({ id, name, isDepot, hasQuay, hasYard }, { x, y }, plan, at, fullest) {
  const stock = (part) => (Object.hasOwn(plan.stock[part], id) ? levelAt(plan.stock[part][id], at) : 0);
  const parts = [hasQuay && [isDepot ? "Depot" : "Quay", stock("quay")], hasYard && ["Yard", stock("yard")]].filter(Boolean);
  const holds = (span) => span.target === id && span.start <= at && at < span.end;
  const [isOut, isShut] = [plan.outages.some(holds), plan.closed.some(holds)];
  const height = CARD.height - (parts.length === 1 ? 19 : 0);
  const tip = () => [name ? `${id}: ${name}` : id, ...parts.map(([part, teu]) => `${part}: ${number(teu)} TEU`)];
  const row = ([part, teu], index) =>
    h(
      "g",
      { class: part === "Yard" ? "yard" : "quay", transform: `translate(8 ${21 + 19 * index})` },
      h("rect.stock-track", { y: 13, width: 76, height: 3.5, rx: 1.75 }),
      h("rect.stock-level", { y: 13, width: (76 * teu) / fullest, height: 3.5, rx: 1.75 }),
      h("text.stock-name", { y: 10 }, part),
      h("text.stock", { x: 76, y: 10 }, number(teu)),
    );
  const transform = `translate(${x - CARD.width / 2} ${y - height / 2})`;
  return h(
    "g.terminal",
    { key: id, class: isOut ? "out" : isShut && "shut", "data-terminal": id, transform, tip },
    h("rect.terminal-card", { width: CARD.width, height, rx: 7 }),
    h("text.terminal-id", { x: 8, y: 16 }, id.length > LONGEST_ID ? `${id.slice(0, LONGEST_ID - 1)}…` : id),
    isOut && h("text.terminal-out", { x: CARD.width / 2, y: -5 }, "Out of service"),
    isShut && !isOut && h("text.terminal-shut", { x: CARD.width / 2, y: -5 }, "Closed"),
    parts.map(row),
  );
}

/** Vehicles that travel together would hide each other, so they share a mark. */
function convoysOf(moves) {
  const trip = ({ kind, from, to, start, boxes }) => JSON.stringify([kind, from, to, start, boxes.length > 0]);
  return [...Map.groupBy(moves, trip).values()];
}

/** It travels from the edge of one card to the edge of the other, and keeps to the right. */
function convoy(moves, centres, at) {
  const [move] = moves;
  const from = centres.get(move.from);
  const [dx, dy] = [centres.get(move.to).x - from.x, centres.get(move.to).y - from.y];
  const covered = Math.min(0.45, (CARD.width / 2 + 10) / Math.abs(dx), (CARD.height / 2 + 10) / Math.abs(dy));
  const share = covered + ((1 - 2 * covered) * (at - move.start)) / (move.end - move.start);
  const heading = (Math.atan2(dy, dx) * 180) / Math.PI;
  const transform = `translate(${from.x + share * dx} ${from.y + share * dy}) rotate(${heading}) translate(0 5)`;
  const tip = () => [
    `${orderOf(move)}, to arrive at ${clock(move.end)}`,
    ...moves.map((m) => `${m.resource}: ${cargoOf(m)}`),
  ];
  const classes = [move.kind, move.boxes.length ? "full" : "hollow", move.isDraft ? "draft" : ""].join(" ");
  return h(
    "g.vehicle",
    { key: move.resource, class: classes, transform, tip },
    h("path", { d: OUTLINES[move.kind] }),
    moves.length > 1 && h("text", { transform: `rotate(${-heading})`, y: 3.5 }, moves.length),
  );
}
