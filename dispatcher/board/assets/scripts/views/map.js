// The map, with a slider that plays the day.

import { h } from "../dom.js";
import { MINUTE, clock, date, instant } from "../format.js";
import { choose, currentPlace, redraw } from "../place.js";
import { chosenTime, dayAt, levelAt, planOf } from "../plan.js";
import { named } from "../terminals.js";
import { dayPicker } from "../time-controls.js";
import { badge, card, empty, iconButton, legend } from "../widgets.js";
import { workLink } from "../wording.js";
import { loadBar } from "./departures.js";
import { portDrawing } from "./map-drawing.js";

const PLAYED_A_SECOND = 12 * MINUTE;
const LEGEND = [
  ["truck-key", "Truck"],
  ["truck-key hollow", "Empty"],
  ["shuttle-key", "Shuttle"],
  ["road-key", "Road"],
  ["rail-key", "Rail"],
];
let playing = null;

export async function map(context) {
  const { source, pulse, place, width } = context;
  const chosen = chosenTime(context);
  const day = dayAt(pulse.days, chosen);
  const plan = await planOf(source, day);
  // A report's first instant shows an empty port, so it opens in the thick of the day.
  const at = source.isLive || place.at ? chosen : busyTime(plan, chosen);
  const travelling = plan.moves.filter((move) => move.kind !== "crane" && move.start <= at && at < move.end);
  const loading = plan.departures.filter((train) => train.aboard.length && train.opens <= at && at < train.departs);
  const unloading = plan.arrivals.filter((a) => a.teu && !a.isCancelled && a.arrives <= at && at < a.leaves);
  const isDraft = !pulse.status.covered_until || at > instant(pulse.status.covered_until);
  const title = [`The port on ${date(at)} at ${clock(at)} `, isDraft && badge("draft", "Draft")];
  const pixels = width > 1000 ? width - 440 : width - 64;
  return h(
    "div.beside",
    card(
      title,
      dayPicker(context, day),
      player(day, at),
      portDrawing(pulse.site, plan, travelling, at, pixels),
      h("div.map-key", legend(LEGEND), h("span", "Stock is in TEU. Links that pass another terminal are not drawn.")),
    ),
    h(
      "div.stack",
      pulse.site.hasArrivals &&
        card(
          `Trains unloading (${unloading.length})`,
          null,
          list(unloading, (a) => arrivalEntry(a, at), "No train is being unloaded."),
        ),
      pulse.site.hasDepartures &&
        card(
          `Trains loading (${loading.length})`,
          null,
          list(loading, (t) => trainEntry(t, at), "No train is loading."),
        ),
      card(`On the way (${travelling.length})`, null, list(travelling, vehicleEntry, "No vehicle is travelling.")),
    ),
  );
}

function busyTime({ moves }, otherwise) {
  const spells = Map.groupBy(
    moves.filter((move) => move.kind === "truck"),
    (move) => Math.floor(move.start / (20 * MINUTE)),
  );
  const busiest = [...spells.values()].reduce((most, some) => (some.length > most.length ? some : most), []);
  return Math.max(otherwise, (busiest.at(-1)?.start ?? 0) + 2 * MINUTE);
}

function player(day, at) {
  const oninput = (event) => {
    playing = null;
    choose({ at: event.target.value });
  };
  const range = { type: "range", min: day.start, max: day.end - MINUTE, step: MINUTE, value: String(at), oninput };
  const toggle = () => {
    if (playing) playing = null;
    else play(day, at < day.end - MINUTE ? at : day.start);
    redraw();
  };
  return h(
    "div.player",
    playing ? iconButton("pause", "Pause", toggle) : iconButton("play", "Play the day", toggle),
    h("input", { ...range, "aria-label": "Time of day", "aria-valuetext": clock(at) }),
    h("output", clock(at)),
  );
}

/** It stops at the day's end, and when the reader chooses another time or view. */
function play(day, from) {
  const run = (playing = { began: performance.now(), at: currentPlace().at });
  requestAnimationFrame(function advance() {
    if (playing !== run) return;
    const { view, at } = currentPlace();
    if (view !== "map" || at !== run.at || run.isOver) {
      playing = null;
      return redraw();
    }
    const reached = Math.round(from + ((performance.now() - run.began) / 1000) * PLAYED_A_SECOND);
    run.isOver = reached >= day.end - MINUTE;
    run.at = Math.min(reached, day.end - MINUTE);
    choose({ at: run.at });
    requestAnimationFrame(advance);
  });
}

const list = (items, entry, otherwise) => (items.length ? h("ul.entries", items.map(entry)) : empty(otherwise));

function trainEntry(train, at) {
  const teu = levelAt(train.aboard, at);
  return h(
    "li",
    { key: train.id },
    h("span", workLink(train.id, train.departs, train.slot), ` ${named(train.yards[0])} → ${train.destination}`),
    h("span.aside", `${teu}/${train.capacity} TEU · ${clock(train.departs)}`),
    loadBar(train, teu),
  );
}

function arrivalEntry(arrival, at) {
  return h(
    "li",
    { key: arrival.id },
    h("span", workLink(arrival.id, arrival.arrives, arrival.slot), ` in ${named(arrival.yard)}`),
    h("span.aside", `${levelAt(arrival.aboard, at)} of ${arrival.teu} TEU aboard · until ${clock(arrival.leaves)}`),
  );
}

function vehicleEntry(move) {
  return h(
    "li",
    { key: move.resource },
    h("span", workLink(move.resource, move.start), ` ${named(move.from)} → ${named(move.to)}`),
    h("span.aside", `${move.teu ? `${move.teu} TEU` : "empty"} · ${clock(move.end)}`),
  );
}
