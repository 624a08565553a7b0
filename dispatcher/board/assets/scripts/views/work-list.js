// The orders of one truck, shuttle, crane, stack or train, to print or to read on a phone.

import { h } from "../dom.js";
import { exportMoves } from "../export.js";
import { DAY, count, exactClock, instant, longDate, moment, zonedClock } from "../format.js";
import { choose } from "../place.js";
import { chosenTime, dayAt, planBetween, planOf } from "../plan.js";
import { dayPicker } from "../time-controls.js";
import { button, card, checkbox, empty, option, select } from "../widgets.js";
import { cargoOf, formLink, orderOf, outageSpan, progressOf, sizeOf, stateBadge, taskLink } from "../wording.js";

export async function workList(context) {
  const { source, pulse, place } = context;
  const day = dayAt(pulse.days, chosenTime(context));
  const { departures, arrivals } = await planOf(source, day);
  const incoming = arrivals.map((arrival) => ({ ...arrival, opens: arrival.arrives, departs: arrival.leaves }));
  const trains = [...departures, ...incoming].filter((train) => train.aboard.length);
  const groups = resourcesOf(pulse.site, trains);
  const names = groups.flatMap(([, members]) => members);
  const resource = place.resource ?? names[0];
  const train = trains.find(({ id }) => id === resource);
  // Followed live, a list does not end at midnight, and leaves out what is done.
  const isFromNow = source.isLive && !place.at && !train;
  const [start, end] = isFromNow ? [pulse.now, pulse.now + 2 * DAY] : spanOf(train, day);
  const plan = await planBetween(source, pulse.days, start, end);
  const own = plan.moves.filter((move) => move.resource === resource || move.vehicle === resource);
  const moves = own.filter((move) => (place.drafts || !move.isDraft) && (move.end > start || move.start >= start));
  const options = groups.map(([label, members]) =>
    h(
      "optgroup",
      { label },
      members.map((name) => option(name)),
    ),
  );
  const tools = [
    select("Resource", resource, (value) => choose({ resource: value }), [
      !names.includes(resource) && option(resource),
      options,
    ]),
    dayPicker(context, day),
    checkbox("With the draft", Boolean(place.drafts), (isOn) => choose({ drafts: isOn ? "yes" : null })),
    button("Export", () => exportMoves(resource, moves)),
    button("Print", () => print(), { class: "primary" }),
  ];
  const outages = plan.outages.filter(({ target }) => target === resource || resource.startsWith(`${target}/`));
  const days = [...Map.groupBy(moves, (move) => dayAt(pulse.days, move.start))];
  const drafts = own.filter((move) => move.isDraft).length;
  return h(
    "div.work",
    card(
      `${train ? "Load" : "Work"} list: ${resource}`,
      tools,
      h("p.work-terms", terms(pulse, moves, isFromNow)),
      outages.map((outage) => h("p.reason.missed", `${outage.target} is out of service ${outageSpan(outage)}.`)),
      days.map(([onDay, some]) => ordersOn(onDay, some, resource, pulse.now, source.isLive)),
      !moves.length && empty(`No committed move.${drafts ? ` The draft has ${count(drafts, "move")}.` : ""}`),
    ),
  );
}

/** A cancelled train may be unloaded after its slot. */
const spanOf = (train, day) => (train ? [train.opens, train.departs + DAY] : [day.start, day.end - 1]);

function resourcesOf({ trucks, shuttles, terminals }, trains) {
  return [
    ["Trucks", trucks],
    ["Shuttles", shuttles],
    ["Rail cranes", terminals.flatMap((terminal) => terminal.cranes)],
    ["Stacks", terminals.map((terminal) => terminal.stack)],
    ["Trains", trains.map((train) => train.id)],
  ].filter(([, members]) => members.length);
}

function terms({ site, status, now }, moves, isFromNow) {
  const until = status.covered_until ? `, committed until ${moment(instant(status.covered_until))}` : "";
  const listed = `${count(moves.length, "move")}${isFromNow ? " from now on" : ""}`;
  return `${site.name} · ${listed} · as of ${moment(now)}${until} · times in ${site.timezone}`;
}

function ordersOn(day, moves, resource, now, isLive) {
  // When clocks go back an hour comes twice, so on such a day each time names its zone.
  const zone = (at) => day.end - day.start !== DAY && ` ${zonedClock(at).split(" ")[1]}`;
  const news = ({ id, start }) =>
    isLive && !!id && formLink("Report", "move_failed", { crew: resource, move: id }, `Report on ${exactClock(start)}`);
  const order = (move) =>
    h(
      "li.order",
      { key: move.id, class: progressOf(move, now) },
      h(
        "div.order-time",
        h("b", exactClock(move.start), zone(move.start)),
        move.end > move.start && h("span", ` to ${exactClock(move.end)}`),
      ),
      h(
        "div.order-text",
        h("b", orderOf(move)),
        move.resource !== resource && !move.resource.endsWith("/stack") && ` by ${move.resource}`,
      ),
      h(
        "div.order-boxes",
        move.boxes.map((box, index) => [h("span.box", taskLink(box), h("small", sizeOf(move, index))), " "]),
        move.boxes.length > 1 && h("span.aside", cargoOf(move)),
      ),
      h("div.order-state", stateBadge(progressOf(move, now)), h("span.move-id", move.id), news(move)),
    );
  return h("section", { key: day.date }, h("h3", longDate(day.start)), h("ol.orders", moves.map(order)));
}
