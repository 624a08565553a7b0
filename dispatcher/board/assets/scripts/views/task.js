// One task: its terms, its way through time and space, and each box's outcome or why it stays behind.

import { h } from "../dom.js";
import { compact, count, exactClock, instant, moment } from "../format.js";
import { named } from "../terminals.js";
import { card, empty, facts, table } from "../widgets.js";
import { countBadge, formLink, orderOf, stateBadge, workLink } from "../wording.js";
import { lastLeg, wayChart } from "./task-chart.js";

const MOST_LISTED = 200;
const FORMS = { urgent: "Make urgent", hold: "Hold", assign: "Give to a truck", revised: "Change", cancelled: "Cancel" };
const PLACES = { quay: "On the quay of", yard: "In the yard of", aboard: "Aboard" };

/** `sought` is what the reader typed. If it names one box, that box is opened and stands out. */
export function taskCards(task, sought, pulse, width, isLive) {
  const single = task.boxes.find(({ box }) => compact(box) === compact(sought));
  const terms = facts([
    ["Boxes", `${task.boxes.length} × ${task.size} ft`],
    ["From", named(task.origin)],
    ["To", named(task.destination)],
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
    card(task.task, badges, terms, isLive && decisions(task), reasons(task), wayChart(task, single, pulse, width)),
    card(
      "Box by box",
      null,
      listed.map((box) => boxDetails(task, box, box === single || listed.length === 1)),
      listed.length < task.boxes.length && empty("Search for any other box of this task by its id."),
    ),
  ];
}

function decisions({ task }) {
  const links = Object.entries(FORMS).map(([form, label]) => formLink(label, form, { task }));
  return h("p.note.tools", links);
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

function whereabouts(task, box) {
  const leg = lastLeg(task, box);
  const when = leg ? `, ${moment(instant(leg.end))}` : "";
  if (box.stage === "gone") return `${box.at === task.destination ? "Unloaded at" : "Left on"} ${named(box.at)}${when}`;
  const end = !leg ? "" : leg.action === "depart" ? `; leaves on ${leg.resource}` : `; reaches ${named(leg.to)}`;
  return `${PLACES[box.stage]} ${named(box.at)}${end}${when}`;
}

function boxDetails(task, box, isSought) {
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
    h("summary", h("b", box.box), h("span.aside", whereabouts(task, box)), stateBadge(box.outlook)),
    box.way.length ? table(columns, box.way) : empty("No move is planned for this box."),
  );
}
