// One task: its terms, its way through time and space, and each box's outcome or why it stays behind.

import { h } from "../dom.js";
import { count, exactClock, instant, moment } from "../format.js";
import { card, empty, facts, table } from "../widgets.js";
import { countBadge, orderOf, stateBadge, workLink } from "../wording.js";
import { wayChart } from "./task-chart.js";

const MOST_LISTED = 200;
const PLACES = { quay: "On the quay of", yard: "In the yard of", aboard: "Aboard", gone: "Left on" };

/** `sought` is what the reader typed. If it names one box, that box is opened and stands out. */
export function taskCards(task, sought, pulse, width) {
  const single = task.boxes.find(({ box }) => box.toLowerCase() === sought.toLowerCase());
  const terms = facts([
    ["Boxes", `${task.boxes.length} × ${task.size} ft`],
    ["From", task.origin],
    ["To", task.destination],
    ["Released", moment(instant(task.release))],
    ["Due", moment(instant(task.due))],
    task.priority !== 1 && ["Priority", task.priority],
    task.booking && ["Booked on", task.booking],
  ]);
  if (!task.boxes.length) return card(task.task, null, empty("This task is cancelled, and has no boxes."));
  const outlooks = [...Map.groupBy(task.boxes, (box) => box.outlook)];
  const badges = outlooks.map(([outlook, boxes]) => countBadge(outlook, boxes.length));
  const listed = task.boxes.filter((box, index) => index < MOST_LISTED || box === single);
  return [
    card(task.task, badges, terms, reasons(task), wayChart(task, single, pulse, width)),
    card(
      "Box by box",
      null,
      listed.map((box) => boxDetails(box, box === single || listed.length === 1)),
      listed.length < task.boxes.length && empty("Search for any other box of this task by its id."),
    ),
  ];
}

function reasons(task) {
  const groups = Map.groupBy(
    task.boxes.filter((box) => box.reason),
    (box) => box.reason.text,
  );
  const missed = ({ train, departs, reason }) =>
    h("li", h("b", `${train}, ${moment(instant(departs))}: `), reason.text);
  return h(
    "div.reasons",
    [...groups].map(([text, [box, ...others]]) =>
      h(
        "div.reason",
        { key: text, class: box.outlook },
        h("p", h("b", `${count(others.length + 1, "box", "boxes")}: `), text),
        box.trains_missed.length > 1 &&
          h(
            "details",
            h("summary", `The ${box.trains_missed.length} trains that were weighed`),
            h("ul", box.trains_missed.map(missed)),
          ),
      ),
    ),
  );
}

function boxDetails(box, isSought) {
  const leaves = box.departs && moment(instant(box.departs));
  const train = !leaves ? "" : box.stage === "gone" ? `, ${leaves}` : `; leaves on ${box.train}, ${leaves}`;
  const columns = [
    ["Start", (leg) => moment(instant(leg.start)), "whole bare"],
    ["End", (leg) => exactClock(instant(leg.end))],
    ["Move", orderOf, "wide"],
    ["By", (leg) => workLink(leg.resource, instant(leg.start)), "whole"],
    ["State", (leg) => stateBadge(leg.status), "bare state"],
  ];
  return h(
    "details.row",
    { key: box.box, open: isSought },
    h("summary", h("b", box.box), h("span.aside", `${PLACES[box.stage]} ${box.at}${train}`), stateBadge(box.outlook)),
    box.way.length ? table(columns, box.way) : empty("No move is planned for this box."),
  );
}
