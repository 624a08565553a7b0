// What was changed in the committed plan, and why.

import { h } from "../dom.js";
import { exactClock, moment, sum } from "../format.js";
import { moveOf } from "../plan.js";
import { badge, card, empty, note, table } from "../widgets.js";
import { orderOf, workLink } from "../wording.js";

const TONES = { added: "firm", retimed: "warn", revoked: "bad" };
const REASONS = {
  outage: "Breakdown",
  hold: "Hold",
  cancel_train: "Train cancelled",
  delay_train: "Train delayed",
  move_failed: "A move failed",
  move_late: "A move ended late",
  box_loaded: "A box was loaded elsewhere",
  box_unloaded: "A box was set down elsewhere",
  assign: "Task given to a truck",
  cancelled: "Task cancelled",
  revised: "Task revised",
  taken_back: "News taken back",
  replan: "A better plan",
};
const COLUMNS = [
  ["Change", ({ change }) => badge(TONES[change], change), "bare narrow"],
  ["Start", ({ start }) => exactClock(start), "narrow"],
  ["By", ({ resource, start }) => workLink(resource, start), "whole"],
  ["Move", orderOf, "wide"],
  ["Boxes", ({ boxes }) => boxes.join(", ") || "–"],
];

export async function changes({ source }) {
  const all = await source.changes();
  return card(
    "What changed, and why",
    all.length > 1 && h("span.aside", "Newest first"),
    all.length ? all.map(details) : empty("No committed plan has been changed lately."),
  );
}

function details({ name, at, causes, counts, moves }) {
  const why = causes.map(([reason, cause]) => (REASONS[reason] || reason) + (cause ? ` (${cause})` : ""));
  const rows = moves.map(([change, row]) => ({ ...moveOf(row), change }));
  const badges = Object.keys(TONES).map(
    (change) => change in counts && badge(TONES[change], `${counts[change]} ${change}`),
  );
  return h(
    "details.row",
    { key: name },
    h("summary", h("b", moment(at)), h("span.aside", why.join(", ") || "Planned again"), h("span.badges", badges)),
    table(COLUMNS, rows),
    sum(Object.values(counts), (n) => n) > rows.length && note(`These are the first ${rows.length} moves.`),
  );
}
