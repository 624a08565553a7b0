// Telling the dispatcher what has happened or is decided. Its effect is shown before it is confirmed.

import { h } from "../dom.js";
import { DAY, clock, instant, moment, number } from "../format.js";
import { planBetween } from "../plan.js";
import { asJson, field, form, isAwaited, post, sendRow, show } from "../sending.js";
import { button, card, note, option, table } from "../widgets.js";
import { problemTable } from "./feeds.js";

const MOST_LISTED = 10;
const FIGURES = {
  delivered_teu: "TEU delivered",
  missed_teu: "TEU missed",
  stranded_teu: "TEU stranded",
  trains: "Trains that leave",
  revoked_moves: "Moves revoked",
};

const input = (label, name, props) => field(label, h("input", { name, required: true, autocomplete: "off", ...props }));
const time = (label, name, required = false) => input(label, name, { type: "datetime-local", required });
const choice = (label, name, options) =>
  field(label, h("select", { name, required: true }, option("", "Choose…"), options));
const group = ([label, names]) =>
  names.length > 0 &&
  h(
    "optgroup",
    { label },
    names.map((name) => option(name)),
  );
const train = (list) => input("Train", "target", { list, placeholder: "SLOT@YYYY-MM-DD" });
const task = (name) => input("Task or container", name);
const span = () => [time("From (empty is now)", "start"), time("Until (empty is further notice)", "end")];
const priority = () => input("Priority (1 to 100)", "priority", { type: "number", min: 1, max: 100 });

const equipment = (site) =>
  [
    ["Trucks", site.trucks],
    ["Shuttles", site.shuttles],
    ["Rail cranes", site.terminals.flatMap((terminal) => terminal.cranes)],
    ["Terminals", site.terminals.map((terminal) => terminal.id)],
  ].map(group);

/** A field's name is its column. `cells` are the row's other columns. */
const KINDS = {
  "A breakdown": {
    cells: { event: "outage" },
    fields: (site) => [choice("Out of service", "target", equipment(site)), span()],
  },
  "A train is delayed": {
    cells: { event: "delay_train" },
    fields: () => [train("trains"), time("It now leaves or arrives at", "end", true)],
  },
  "A train is cancelled": { cells: { event: "cancel_train" }, fields: () => train("trains") },
  "Let a train go short": { cells: { event: "run_short" }, fields: () => train("departures") },
  "Hold a task": { cells: { event: "hold" }, fields: () => [task("target"), span()] },
  "Give a task to a truck": {
    cells: { event: "assign" },
    fields: (site) => [
      task("target"),
      choice(
        "Truck",
        "vehicle",
        site.trucks.map((truck) => option(truck)),
      ),
    ],
  },
  "A new box": {
    cells: { boxes: 1 },
    fields: () => [
      task("task"),
      input("Origin", "origin"),
      input("Destination", "destination"),
      choice(
        "Size in feet",
        "size",
        ["20", "40", "45"].map((size) => option(size)),
      ),
      time("Released", "release", true),
      time("Due", "due", true),
      input("Gross tonnes (optional)", "weight", { required: false }),
      input("Needs, such as adr (optional)", "needs", { required: false }),
    ],
  },
  "A task is urgent": { cells: {}, fields: () => [task("task"), priority()] },
  "A task is cancelled": { cells: { status: "cancelled" }, fields: () => task("task") },
};

let chosen = Object.keys(KINDS)[0];
// Counts edits, so that a preview of what the form no longer says is never offered for confirming.
let edition = 0;

export async function newsForm({ source, pulse }) {
  const plan = await planBetween(source, pulse.days, pulse.now, pulse.now + 2 * DAY);
  const departures = plan.departures.map((t) => option(t.id, `${clock(t.departs)} to ${t.destination}`));
  const arrivals = plan.arrivals.map((t) => option(t.id, `arrives ${clock(t.arrives)} in ${t.yard}`));
  const edited = () => {
    edition += 1;
    if (!isAwaited("news")) show("news", null);
  };
  const choose = (event) => {
    chosen = event.target.value;
    edited();
  };
  const kinds = Object.keys(KINDS).map((kind) => option(kind));
  return card(
    "Report or decide",
    null,
    note(`Times are in ${pulse.site.timezone}. Nothing changes until you confirm.`),
    form(
      "news",
      "Preview",
      (values) => preview(rowOf(values, pulse.now)),
      field("What is it?", h("select", { value: chosen, oninput: choose }, kinds)),
      h("div.fields", { key: chosen, oninput: edited }, KINDS[chosen].fields(pulse.site)),
    ),
    h("datalist", { id: "trains" }, departures, arrivals),
    h("datalist", { id: "departures" }, departures),
  );
}

function rowOf(values, now) {
  const { cells } = KINDS[chosen];
  const row = { ...cells, ...Object.fromEntries([...values].filter(([, value]) => value.trim())) };
  if (!cells.event) return row;
  const mark = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  const start = values.has("start") && { start: new Date(now * 1000).toISOString() };
  return { id: `${row.target.trim().slice(0, 40)} ${mark}`, ...start, ...row };
}

function preview(row) {
  const asked = edition;
  const confirm = h(
    "p.note",
    button("Confirm", () => sendRow("news", row), { class: "primary" }),
  );
  const describe = (answer) => {
    if (asked !== edition) return note("The form has changed. Preview it again.");
    return answer.problems ? problemTable(answer.problems) : [effect(answer), confirm];
  };
  post("news", "api/what-if?name=board.json", asJson([row]), describe, "Working out its effect…");
}

function effect({ before, after, trains, tasks, warnings, horizon_end, waits_until }) {
  const run = (one) => (one ? `${one.teu} TEU at ${clock(instant(one.departs))}` : "does not run");
  const rows = [
    ...Object.entries(FIGURES).map(([key, name]) => [name, number(before[key]), number(after[key])]),
    ...trains.slice(0, MOST_LISTED).map((t) => [t.train, run(t.before), run(t.after)]),
    ...tasks.slice(0, MOST_LISTED).map((t) => [t.task, `${t.before} TEU`, `${t.after} TEU`]),
  ];
  const columns = [
    ["Effect", ([name]) => name, "strong bare"],
    ["As it stands", ([, was]) => was],
    ["With this", ([, , will]) => will],
  ];
  const unlisted = Math.max(0, trains.length - MOST_LISTED) + Math.max(0, tasks.length - MOST_LISTED);
  return [
    warnings.map((warning) => h("p.reason.at_risk", warning)),
    table(columns, rows),
    note(
      unlisted > 0 && `${unlisted} more trains and tasks differ. `,
      waits_until && `This site acts on it at its next step, ${moment(instant(waits_until))}. `,
      `A quick estimate up to ${moment(instant(horizon_end))}. The real plan may differ.`,
    ),
  ];
}
