// Search for a task or container. With no search: the tasks that need attention first.

import { h } from "../dom.js";
import { compact, count, moment, number } from "../format.js";
import { choose } from "../place.js";
import { named } from "../terminals.js";
import { button, card, empty, note, table } from "../widgets.js";
import { countBadge, stateBadge, taskLink } from "../wording.js";
import { taskCards } from "./task.js";

const PAGE = 50;
const URGENCY = ["at_risk", "missed", "waiting", "drafted", "committed", "delivered", "cancelled"];

export async function tasks({ source, pulse, place, width }) {
  const text = (place.find ?? "").trim();
  const { lines, chosen } = await search(source, text);
  const explanation = chosen && (await source.task(chosen.id));
  const others = withRisks(
    lines.filter((line) => line !== chosen),
    pulse.status.at_risk,
  );
  const field = h("input", {
    type: "search",
    placeholder: "Box, task, train or destination",
    "aria-label": "Task or container",
    autocomplete: "off",
    spellcheck: "false",
    value: place.find ?? "",
    oninput: (event) => choose({ find: event.target.value, most: null }),
  });
  return h(
    "div.stack",
    h("div.search", { role: "search" }, field),
    explanation && h("div.stack", { key: chosen.id }, taskCards(explanation, text, pulse, width, source.isLive)),
    (!chosen || others.length > 0) && listing(others, text, Boolean(chosen), Number(place.most) || PAGE),
  );
}

/** A box's id is its task's, or that with `#` and a number. */
async function search(source, text) {
  let lines = await source.tasks(text);
  const wanted = lines.length ? text : text.replace(/#\d*$/, "");
  if (wanted !== text) lines = await source.tasks(wanted);
  const named =
    lines.find(({ id }) => id === wanted) ?? lines.find(({ id }) => compact(id) === compact(wanted));
  return { lines, chosen: named ?? (wanted && lines.length === 1 ? lines[0] : null) };
}

function withRisks(lines, atRisk) {
  const risks = Map.groupBy(atRisk, (risk) => risk.task);
  const urgency = ({ outlooks }) => URGENCY.findIndex((outlook) => outlooks[outlook]);
  const marked = lines.map((line) => {
    const own = risks.get(line.id) ?? [];
    const boxes = own.flatMap((risk) => risk.boxes).length;
    const outlooks = { ...line.outlooks, at_risk: boxes, waiting: Math.max(0, (line.outlooks.waiting ?? 0) - boxes) };
    return { ...line, outlooks: line.teu ? outlooks : { cancelled: 1 }, why: own[0]?.reason.text };
  });
  return marked.sort((a, b) => urgency(a) - urgency(b) || a.due - b.due);
}

function listing(lines, text, hasChosen, most) {
  const title = !text ? "Tasks" : hasChosen ? "Other matches" : "Matches";
  if (!lines.length) return card(title, null, empty(text ? `No announced task matches “${text}”.` : "No task yet."));
  const columns = [
    ["Task", (line) => taskLink(line.id), "strong bare"],
    ["From", (line) => named(line.origin)],
    ["To", (line) => named(line.destination)],
    ["Train", (line) => line.trains.filter((train) => train !== line.origin).join(", ") || "–"],
    ["Size", (line) => `${line.size} ft`, "whole"],
    ["Priority", (line) => number(line.priority), "number"],
    ["TEU", (line) => number(line.teu), "number"],
    ["Due", (line) => moment(line.due), "whole"],
    ["Boxes", outlookOf, "wide"],
  ];
  return card(
    title,
    h("span.aside", `${count(lines.length, "task")}, most urgent first`),
    table(columns, lines.slice(0, most), (line) => line.id),
    lines.length > most && note(button("Show more", () => choose({ most: most + 4 * PAGE }))),
  );
}

function outlookOf({ outlooks, why, teu }) {
  const badges = URGENCY.filter((o) => outlooks[o]).map((o) => countBadge(o, outlooks[o]));
  return [h("span.badges", teu ? badges : stateBadge("cancelled")), why && h("span.why", why)];
}
