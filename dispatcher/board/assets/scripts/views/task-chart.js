// A task in time and space: a row for each place, and a line for each box. Level is waiting, and sloping is moving.

import { h } from "../dom.js";
import { HOUR, clock, count, instant, moment } from "../format.js";
import { ticks } from "../time-controls.js";
import { legend } from "../widgets.js";
import { orderOf } from "../wording.js";

const ROW = 56;
const TOP = 22;
const LETTER_PIXELS = 7;

export function wayChart(task, single, pulse, pageWidth) {
  const [release, due] = [instant(task.release), instant(task.due)];
  const ways = task.boxes.map((box) => ({ box, stretches: stretchesOf(task, box, pulse.site) }));
  const stretches = ways.flatMap((way) => way.stretches);
  const start = stretches.reduce((first, stretch) => Math.min(first, stretch.start), release);
  const end = stretches.reduce((last, stretch) => Math.max(last, stretch.end), start + HOUR);
  const places = inOrderOfVisit(stretches);
  const width = pageWidth - (pageWidth < 700 ? 50 : 82);
  const left = Math.min(width / 3, 16 + LETTER_PIXELS * Math.max(...places.map((place) => place.length)));
  const [right, bottom] = [width - 16, TOP + ROW * places.length];
  const x = (at) => left + ((at - start) / (end - start)) * (right - left);
  const y = (place) => TOP + ROW * (places.indexOf(place) + 0.5);
  const letters = Math.floor((left - 8) / LETTER_PIXELS);
  const row = (place) => [
    h("line.grid", { x1: left, x2: right, y1: y(place), y2: y(place) }),
    h(
      "text.place",
      { x: left - 10, y: y(place) + 4, tip: () => [place] },
      place.length > letters ? `${place.slice(0, letters - 1)}…` : place,
    ),
  ];
  const tick = ({ at, label }) => [
    h("line.grid", { x1: x(at), x2: x(at), y1: TOP, y2: bottom }),
    x(at) < right - 10 && h("text.middle", { x: x(at), y: bottom + 16 }, label),
  ];
  const mark = (name, at, anchor) =>
    start <= at &&
    at <= end &&
    h(
      "g.mark",
      { class: name.toLowerCase() },
      h("line", { x1: x(at), x2: x(at), y1: TOP - 6, y2: bottom }),
      h("text", { x: x(at), y: TOP - 10, "text-anchor": anchor }, `${name} ${clock(at)}`),
    );
  const draw = (box, { from, to, start, end, kind, leg }) => {
    const tip = () => [box.box, leg ? orderOf(leg) : `Waits: ${from}`, `${moment(start)} to ${clock(end)}`];
    const props = { class: `${kind}${leg?.status === "draft" ? " draft" : ""}`, tip };
    return kind === "depart"
      ? h("path.way", { ...props, d: `M${x(end) - 2} ${y(to) - 7}l13 7-13 7z` })
      : h("line.way", { ...props, x1: x(start), y1: y(from), x2: x(end), y2: y(to) });
  };
  const leaving = ([{ to, end }, ...others]) =>
    h("text.leaving", { x: x(end) + 10, y: y(to) + 21 }, `${count(others.length + 1, "box", "boxes")}, ${clock(end)}`);
  const way = ({ box, stretches }) =>
    h(
      "g",
      { class: single && box !== single && "faint" },
      stretches.map((stretch) => draw(box, stretch)),
    );
  return [
    h(
      "svg.chart",
      { viewBox: `0 0 ${width} ${bottom + 24}`, role: "img", "aria-label": `The way of ${task.task}` },
      places.map(row),
      ticks(pulse.days, start, end, right - left).map(tick),
      mark("Due", due, "end"),
      x(due) - x(pulse.now) > 90 && mark("Now", pulse.now, "middle"),
      ways.map(way),
      [
        ...Map.groupBy(
          stretches.filter(({ kind }) => kind === "depart"),
          ({ to, end }) => `${to} ${end}`,
        ).values(),
      ].map(leaving),
    ),
    legend([
      ["line-key wait", "Waiting"],
      ["line-key lift", "Crane or transfer"],
      ["line-key travel", "Truck or shuttle"],
      ["line-key travel dashed", "Draft"],
      ["depart", "Departure"],
    ]),
  ];
}

/** The last move of a box that reaches its end: its train's departure, or the unloading at its terminal. */
export function lastLeg(task, { way }) {
  const leg = way.at(-1);
  return leg?.action === "depart" || (leg?.action === "unload" && leg.to === task.destination) ? leg : null;
}

function firstPlace(task, box, site) {
  const terminal = site.terminals.find(({ id }) => id === (box.way[0]?.from ?? task.origin));
  if (/@\d{4}-\d\d-\d\d$/.test(task.origin)) return `Arrival ${task.origin.slice(0, -11)}`;
  const stack = terminal?.isDepot ? "depot" : terminal?.hasQuay === false ? "yard" : "quay";
  return `${terminal?.id ?? task.origin} ${stack}`;
}

/** A box that does not reach its end waits where it is until it is due. */
function stretchesOf(task, box, site) {
  const found = [];
  let place = firstPlace(task, box, site);
  let time = Math.min(instant(task.release), box.way.length ? instant(box.way[0].start) : Infinity);
  const wait = (end) => found.push({ from: place, to: place, start: time, end: Math.max(time, end), kind: "wait" });
  for (const leg of box.way) {
    const [start, end] = [instant(leg.start), instant(leg.end)];
    const isDelivery = leg.action === "unload" && leg === lastLeg(task, box);
    const to = isDelivery ? `At ${leg.to}` : placeAfter(leg, place, site);
    wait(start);
    const kind = { drive: "travel", shuttle: "travel", depart: "depart" }[leg.action] ?? "lift";
    found.push({ from: place, to, start, end, kind, leg });
    [place, time] = [to, end];
  }
  if (!lastLeg(task, box) && box.stage !== "gone") wait(instant(task.due));
  return found;
}

function placeAfter({ action, vehicle, to }, before, site) {
  if (action === "load") return /@\d{4}-\d\d-\d\d$/.test(vehicle) ? `Train ${vehicle.slice(0, -11)}` : before;
  if (action === "depart") return before;
  return site.terminals.find(({ id }) => id === to)?.hasYard === false ? `At ${to}` : `${to} yard`;
}

function inOrderOfVisit(stretches) {
  const places = new Set(stretches.toSorted((a, b) => a.end - b.end).flatMap(({ from, to }) => [from, to]));
  const trains = new Set(stretches.filter(({ kind }) => kind === "depart").map(({ to }) => to));
  return [...places].sort((a, b) => trains.has(a) - trains.has(b));
}
