// Each train that comes in on a day: its yard, what it brings, and whether all of that comes off.

import { h } from "../dom.js";
import { clock, date, number } from "../format.js";
import { chosenTime, dayAt, planOf } from "../plan.js";
import { named } from "../terminals.js";
import { dayPicker, upcoming } from "../time-controls.js";
import { badge, card, empty, table } from "../widgets.js";
import { arrivalState, workLink } from "../wording.js";
import { trainNews } from "./departures.js";

export async function arrivals(context) {
  const { source, pulse } = context;
  const day = dayAt(pulse.days, chosenTime(context));
  const plan = await planOf(source, day);
  const trains = plan.arrivals.filter((train) => train.arrives >= day.start);
  const columns = [
    ["Arrives", arrivalTime, "strong bare"],
    ["Train", (train) => (train.teu ? workLink(train.id, train.arrives, train.slot) : train.slot), "bare"],
    ["Yard", (train) => named(train.yard)],
    ["Leaves again", (train) => clock(train.leaves)],
    ["TEU brought", (train) => number(train.teu), "number"],
    ["TEU to lift off", (train) => number(train.teu - train.staying), "number"],
    ["State", (train) => badge(...arrivalState(train, plan, pulse)), "bare state"],
    ...(source.isLive ? [["News", trainNews, "bare"]] : []),
  ];
  const [listed, earlier] = upcoming(context, trains, (train) => train.leaves);
  return card(
    `Arrivals on ${date(day.start)}`,
    dayPicker(context, day),
    earlier,
    trains.length ? table(columns, listed, (train) => train.id) : empty("No train comes in on this day."),
  );
}

function arrivalTime({ arrives, timetabled }) {
  return [clock(arrives), arrives !== timetabled && h("small", ` was ${clock(timetabled)}`)];
}
