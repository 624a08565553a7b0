// What a dispatcher can report or decide, and the fields of each form.

import { h } from "../dom.js";
import { clock } from "../format.js";
import { choose } from "../place.js";
import { field } from "../sending.js";
import { named } from "../terminals.js";
import { option } from "../widgets.js";
import { orderOf } from "../wording.js";

const OPTIONAL = { required: false };

const input = (label, name, props) => field(label, h("input", { name, required: true, autocomplete: "off", ...props }));
const time = (label, name, props) => input(label, name, { type: "datetime-local", ...props });
const choice = (label, name, options, props) =>
  field(label, h("select", { name, required: true, ...props }, option("", "Choose…"), options));
const options = (names) => names.map((name) => option(name, named(name)));
const group = ([label, names]) => names.length > 0 && h("optgroup", { label }, options(names));
const terminals = (site) => site.terminals.map((terminal) => terminal.id);

const crews = (site) => [
  ["Trucks", site.trucks],
  ["Shuttles", site.shuttles],
  ["Rail cranes", site.terminals.flatMap((terminal) => terminal.cranes)],
];

const train = ({ place }, list) =>
  input("Train", "target", { list, placeholder: "Type, or choose from the list", defaultValue: place.train || "" });
const task = ({ place }, name) => input("Task or container", name, { defaultValue: place.task || "" });
const span = () => [
  time("From (empty is now)", "start", OPTIONAL),
  time("Until (empty is further notice)", "end", OPTIONAL),
];
const priority = (props) => input("Priority (1 to 100)", "priority", { type: "number", min: 1, max: 100, ...props });

/** `props` are of the terms that a new task must have. */
const terms = (props) => [
  input("Origin", "origin", { list: "origins", ...props }),
  input("Destination", "destination", { list: "destinations", ...props }),
  choice("Size in feet", "size", options(["20", "40", "45"]), props),
  time("Released", "release", props),
  time("Due", "due", props),
  input("Boxes (optional)", "boxes", { type: "number", min: 1, ...OPTIONAL }),
  input("Booked on train (optional)", "train", { list: "departures", ...OPTIONAL }),
  input("Gross tonnes a box (optional)", "weight", OPTIONAL),
  input("Needs, such as adr (optional)", "needs", OPTIONAL),
];

function move({ place, site, plan }) {
  const trains = [...plan.departures, ...plan.arrivals].filter(({ aboard }) => aboard.length).map(({ id }) => id);
  const groups = [...crews(site), ["Stacks", site.terminals.map(({ stack }) => stack)], ["Trains", trains]];
  const crew = place.crew || "";
  const own = plan.moves.filter((one) => !one.isDraft && [one.resource, one.vehicle].includes(crew));
  const words = (one) => `${clock(one.start)} ${orderOf(one)} ${one.boxes.length > 2 ? "" : one.boxes.join(", ")}`;
  const listed = (one) => h("option", { key: one.id, value: one.id, selected: one.id === place.move }, words(one));
  const oninput = (event) => choose({ crew: event.target.value, move: null });
  return [
    choice("Whose move?", null, groups.map(group), { value: crew, oninput }),
    choice("Move", "target", own.map(listed)),
  ];
}

const handling = ({ site }) => [
  input("Box", "target"),
  choice("Terminal", "terminal", options(terminals(site))),
  time("At", "end"),
];

const hasTrains = (site) => site.hasDepartures || site.hasArrivals;
const event = (name, label, fields, suits) => [name, { label, cells: { event: name }, fields, suits }];
const demand = (name, label, cells, fields) => [name, { label, cells, fields }];

/** A field's name is its column. `cells` are the row's other columns. */
export const KINDS = new Map([
  event("outage", "A breakdown", ({ site }) => [
    choice("Out of service", "target", [...crews(site), ["Terminals", terminals(site)]].map(group)),
    span(),
  ]),
  event(
    "delay_train",
    "A train is delayed",
    (c) => [train(c, "trains"), time("It now leaves or arrives at", "end")],
    hasTrains,
  ),
  event("cancel_train", "A train is cancelled", (c) => train(c, "trains"), hasTrains),
  event(
    "run_short",
    "Let a train go short",
    (c) => train(c, "departures"),
    (site) => site.hasDepartures,
  ),
  event("move_failed", "A move did not happen", move),
  event("move_late", "A move ended late", (c) => [move(c), time("It ended at", "end")]),
  event("box_unloaded", "A box was set down", handling, (site) => site.hasTracking),
  event("box_loaded", "A box was loaded", handling, (site) => site.hasTracking),
  event("hold", "Hold a task", (c) => [task(c, "target"), span()]),
  event("assign", "Give a task to a truck", (c) => [
    task(c, "target"),
    choice("Truck", "vehicle", options(c.site.trucks)),
  ]),
  demand("new", "A new box", { boxes: 1 }, (c) => [task(c, "task"), terms({}), priority(OPTIONAL)]),
  demand("urgent", "A task is urgent", {}, (c) => [task(c, "task"), priority()]),
  demand("revised", "A task has changed", {}, (c) => [
    task(c, "task"),
    h("p.aside", "What you leave empty stays as it is."),
    terms(OPTIONAL),
  ]),
  demand("cancelled", "A task is cancelled", { status: "cancelled" }, (c) => task(c, "task")),
]);

/** The lists that the fields above offer. */
export function suggestions({ site, plan }, now) {
  const departures = plan.departures
    .filter((one) => one.departs > now || one.aboard.length)
    .map((one) => option(one.id, `${clock(one.departs)} to ${one.destination}`));
  const arrivals = plan.arrivals
    .filter((one) => one.leaves > now)
    .map((one) => option(one.id, `arrives ${clock(one.arrives)} in ${named(one.yard)}`));
  return [
    h("datalist", { id: "trains" }, departures, arrivals),
    h("datalist", { id: "departures" }, departures),
    h("datalist", { id: "origins" }, options(terminals(site)), arrivals),
    h("datalist", { id: "destinations" }, options([...site.destinations, ...terminals(site)])),
  ];
}
