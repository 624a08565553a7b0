// Choosing a day, and the ticks of a time axis.

import { DAY, HOUR, MINUTE, clock, date } from "./format.js";
import { choose } from "./place.js";
import { button, note, option, select } from "./widgets.js";

const TICKS = [15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const TICK_PIXELS = 64;
const MOST_PAST_TRAINS = 3;

export function dayPicker({ source, pulse, place }, day) {
  const options = pulse.days.map(({ start }) => option(String(start), date(start)));
  return [
    select("Day", String(day.start), (at) => choose({ at }), options),
    source.isLive && button("Now", () => choose({ at: null }), { disabled: !place.at }),
  ];
}

export function upcoming({ source, pulse, place }, trains, endOf) {
  const isPast = (train) => source.isLive && !place.at && !place.earlier && endOf(train) < pulse.now - HOUR;
  const past = trains.filter(isPast).length;
  if (past <= MOST_PAST_TRAINS) return [trains, false];
  return [trains.filter((train) => !isPast(train)), note(button(`Show ${past} earlier`, () => choose({ earlier: "yes" })))];
}

/** Round times from `start` to `end`, counted from each local midnight, which is labelled with its date. */
export function ticks(days, start, end, pixels) {
  const least = ((end - start) * TICK_PIXELS) / pixels;
  const step = TICKS.find((seconds) => seconds >= least) ?? Math.ceil(least / DAY) * DAY;
  const found = [];
  let at = (days.findLast((day) => day.start <= start) ?? days[0]).start;
  at += Math.floor((start - at) / step) * step;
  while (at < end) {
    if (at >= start) found.push({ at, label: clock(at) === "00:00" || step >= DAY ? date(at) : clock(at) });
    at += step;
    // A change of the clocks moves midnight by an hour.
    if (step > HOUR) at = days.find((day) => Math.abs(day.start - at) <= HOUR && day.start > at - step)?.start ?? at;
  }
  return found;
}
