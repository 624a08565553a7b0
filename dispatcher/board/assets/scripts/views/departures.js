// Each slot of a day: its yard, its destination, and its load against its minimum and capacity.

import { h } from "../dom.js";
import { clock, count, date, number, percent, sum } from "../format.js";
import { chosenTime, dayAt, planOf } from "../plan.js";
import { named } from "../terminals.js";
import { dayPicker, upcoming } from "../time-controls.js";
import { badge, card, empty, facts, legend, table } from "../widgets.js";
import { formLink, trainState, workLink } from "../wording.js";

export async function departures(context) {
  const { source, pulse } = context;
  const day = dayAt(pulse.days, chosenTime(context));
  const plan = await planOf(source, day);
  const slots = plan.departures.filter((train) => train.departs < day.end);
  const title = `Departures on ${date(day.start)}`;
  if (!slots.length) return card(title, dayPicker(context, day), empty("The timetable has no slot on this day."));
  const largest = Math.max(...slots.map((train) => train.capacity));
  const columns = [
    ["Departs", departureTime, "strong bare"],
    ["Train", (train) => (train.aboard.length ? workLink(train.id, train.departs, train.slot) : train.slot), "bare"],
    ["Yard", (train) => (train.yards.length > 1 ? "any of " : "") + train.yards.map(named).join(", ")],
    ["Destination", (train) => train.destination, "bare"],
    ["Load", (train) => loadBar(train, train.teu, largest), "wide"],
    ["TEU", (train) => `${train.teu} / ${train.capacity}`, "number"],
    ["Minimum", (train) => train.minimum, "number"],
    ["State", (train) => badge(...trainState(train, plan, pulse)), "bare state"],
    ...(source.isLive ? [["News", trainNews, "bare"]] : []),
  ];
  const [listed, earlier] = upcoming(context, slots, (train) => train.departs);
  return card(
    title,
    dayPicker(context, day),
    totals(slots),
    legend([
      ["gauge-key", "Committed load"],
      ["gauge-key draft", "Draft load"],
      ["minimum-key", "Minimum load"],
    ]),
    earlier,
    table(columns, listed, (train) => train.id),
  );
}

export const trainNews = ({ id }) => formLink("Report", "delay_train", { train: id }, `Report on ${id}`);

function departureTime({ departs, timetabled }) {
  return [clock(departs), departs !== timetabled && h("small", ` was ${clock(timetabled)}`)];
}

function totals(slots) {
  const running = slots.filter((train) => train.teu);
  const teu = sum(running, (train) => train.teu);
  return facts([
    ["Trains", `${running.length} in ${count(slots.length, "slot")}`],
    ["Load", `${number(teu)} TEU`],
    ["Mean loading rate", running.length ? percent(teu / sum(running, (train) => train.capacity)) : "–"],
  ]);
}

/** The track's length is the train's capacity, on a scale that ends at `largest`. */
export function loadBar(train, teu, largest = train.capacity) {
  const share = (part, whole = train.capacity) => `${(100 * part) / whole}%`;
  const label = `${teu} of ${train.capacity} TEU; the minimum is ${train.minimum}`;
  return h(
    "span.gauge",
    { role: "img", "aria-label": label, style: { width: share(train.capacity, largest) } },
    teu > 0 && h("i.gauge-load", { class: train.plan, style: { width: share(teu) } }),
    h("i.gauge-minimum", { key: "minimum", style: { left: share(train.minimum) } }),
  );
}
