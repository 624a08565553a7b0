// The days of the plan, and the moves in them.

import { clamp } from "./format.js";

const decoded = new WeakMap();

export function moveOf([kind, action, resource, vehicle, from, to, start, end, boxes, id, teu, sizes]) {
  return { kind, action, resource, vehicle, from, to, start, end, boxes, id, teu, sizes, isDraft: !id };
}

export async function planOf(source, day) {
  const answer = await source.day(day.date);
  if (!decoded.has(answer)) decoded.set(answer, { ...answer, moves: answer.moves.map(moveOf) });
  return decoded.get(answer);
}

/** What happens from `start` to `end`. A move or train that crosses midnight is in both days, and is kept once. */
export async function planBetween(source, days, start, end) {
  const plans = await Promise.all(days.filter((d) => d.start <= end && d.end > start).map((d) => planOf(source, d)));
  const within = (part, begins, ends) =>
    plans.flatMap((plan, index) =>
      plan[part].filter((x) => (!index || x[begins] >= plan.start) && x[begins] <= end && x[ends] >= start),
    );
  return {
    moves: within("moves", "start", "end"),
    outages: within("outages", "start", "end"),
    departures: within("departures", "opens", "departs"),
    arrivals: within("arrivals", "arrives", "leaves"),
    closed: within("closed", "start", "end"),
  };
}

/** The time that the reader chose; else the present on the board, and the first step in a report. */
export function chosenTime({ source, pulse, place }) {
  const at = Number(place.at) || (source.isLive ? pulse.now : pulse.begins);
  return clamp(at, pulse.days[0].start, pulse.days.at(-1).end - 1);
}

export const dayAt = (days, at) => days.find((day) => at < day.end) ?? days.at(-1);

export const levelAt = (levels, at) => levels?.findLast(([since]) => since <= at)?.[1] ?? 0;
