// Every train, shuttle, truck and rail crane against time.

import { h } from "../dom.js";
import { HOUR, MINUTE, clamp, clock, instant, moment } from "../format.js";
import { choose, redraw } from "../place.js";
import { chosenTime, dayAt, planBetween } from "../plan.js";
import { dayPicker, ticks } from "../time-controls.js";
import { card, iconButton, legend, option, select } from "../widgets.js";
import { lane } from "./timeline-bars.js";
import { groupsOf } from "./timeline-lanes.js";

const ZOOMS = [2, 4, 8, 12, 24];
const FIRST_LANES = 50;
const REST_MS = 500;
const LEGEND = [
  ["laden", "Travelling laden"],
  ["unladen", "Travelling empty"],
  ["load", "Loading"],
  ["unload", "Unloading"],
  ["depart", "Departure"],
  ["outage", "Outage"],
  ["closed", "Closed or off shift"],
  ["laden draft", "Draft (solid is committed)"],
];

let hasBeenDrawn = false;

export async function timeline(context) {
  const { source, pulse, place, width } = context;
  const hours = ZOOMS.find((zoom) => zoom === Number(place.hours)) ?? (width < 700 ? 4 : 12);
  const span = hours * HOUR;
  const at = chosenTime(context);
  const lead = source.isLive && !place.at ? span / 4 : 0;
  const start = Math.floor((at - lead) / (15 * MINUTE)) * 15 * MINUTE;
  const scale = scaleOf(start, start + span, width - (width < 700 ? 110 : 230));
  const groups = groupsOf(pulse.site, await planBetween(source, pulse.days, scale.start, scale.end));
  const shown = groups.some(({ name }) => name === place.show) ? place.show : "";
  const shift = (seconds) => () => choose({ at: clamp(start + seconds, pulse.days[0].start, pulse.days.at(-1).end) });
  const tools = [
    select("Show", shown, (show) => choose({ show }), [option("", "Everything"), groups.map((g) => option(g.name))]),
    select(
      "Span",
      String(hours),
      (value) => choose({ hours: value }),
      ZOOMS.map((n) => option(`${n}`, `${n} hours`)),
    ),
    h("span.tools", iconButton("earlier", "Earlier", shift(-span / 2)), iconButton("later", "Later", shift(span / 2))),
    dayPicker(context, dayAt(pulse.days, at)),
  ];
  const group = ({ name, lanes }) =>
    h(
      "section.lanes",
      { key: name, "aria-label": name },
      h("h3", name),
      lanes.map((one) => lane(one, scale, pulse.now, place.at)),
    );
  const marks = ticks(pulse.days, scale.start, scale.end, scale.pixels);
  return card(
    `From ${moment(start)}`,
    tools,
    legend(LEGEND),
    h(
      "div.timeline",
      axis(marks, scale, context),
      backdrop(marks, scale, pulse),
      topFirst(groups.filter(({ name }) => !shown || name === shown)).map(group),
    ),
  );
}

function topFirst(groups) {
  if (hasBeenDrawn) return groups;
  hasBeenDrawn = true;
  const later = new Set(groups.flatMap(({ lanes }) => lanes).slice(FIRST_LANES));
  if (later.size) setTimeout(redraw, REST_MS);
  return groups
    .map(({ name, lanes }) => ({ name, lanes: lanes.filter((one) => !later.has(one)) }))
    .filter(({ lanes }) => lanes.length);
}

function scaleOf(start, end, pixels) {
  const share = (at) => clamp((at - start) / (end - start), 0, 1);
  const percent = (part) => `${(100 * part).toFixed(3)}%`;
  return {
    start,
    end,
    pixels,
    holds: (at) => start <= at && at <= end,
    point: (at) => ({ left: percent(share(at)) }),
    stretch: (from, to) => ({ left: percent(share(from)), width: percent(share(to) - share(from)) }),
    pixelsOf: (from, to) => (share(to) - share(from)) * pixels,
  };
}

const draftBegins = ({ status }) => (status.covered_until ? instant(status.covered_until) : Infinity);

function axis(marks, scale, { source, pulse }) {
  const draft = draftBegins(pulse);
  const period = (name, from, to) =>
    scale.pixelsOf(from, to) > 0 &&
    h(
      "span.period",
      { class: name.toLowerCase(), style: scale.stretch(from, to) },
      scale.pixelsOf(from, from < pulse.now && pulse.now < to ? pulse.now : to) > 80 && name,
    );
  const labelled = marks.filter(({ at }) => scale.pixelsOf(at, scale.end) > 40);
  const side = scale.pixelsOf(scale.start, pulse.now) > scale.pixels - 80 ? "before" : null;
  return h(
    "div.axis",
    h(
      "div.track",
      period("Committed", scale.start, draft),
      period("Draft", draft, scale.end),
      labelled.map(({ at, label }) => h("span.tick", { style: scale.point(at) }, label)),
      scale.holds(pulse.now) &&
        h(
          "span.now-flag",
          { class: side, style: scale.point(pulse.now) },
          `${source.isLive ? "Now" : "End"} ${clock(pulse.now)}`,
        ),
    ),
  );
}

function backdrop(marks, scale, pulse) {
  return h(
    "div.backdrop",
    h("i.draft-zone", { style: scale.stretch(draftBegins(pulse), scale.end) }),
    marks.map(({ at }) => h("i.rule", { style: scale.point(at) })),
    scale.holds(pulse.now) && h("i.now", { style: scale.point(pulse.now) }),
  );
}
