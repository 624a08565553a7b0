// What was changed in the committed plan, and why.

import { h } from "../dom.js";
import { exactClock, moment, number, sum } from "../format.js";
import { moveOf } from "../plan.js";
import { named } from "../terminals.js";
import { badge, card, empty, note, table } from "../widgets.js";
import { orderOf, workLink } from "../wording.js";

const MOST_NAMED = 3;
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
  run_short: "Train may go short",
  move_started: "A crew started",
  move_done: "A crew reported",
  ended: "Breakdown or hold ended",
  demand: "New or changed task",
  replan: "Planned again",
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
    all.length > 0 &&
      note(
        "News first revokes what can no longer be done. A replan's gain counts from there, on the boxes that it moves.",
      ),
    all.length ? all.map(details) : empty("No committed plan has been changed lately."),
  );
}

function gainBadge(teu) {
  if (!teu) return badge("plain", "As many TEU on time");
  return badge(teu > 0 ? "good" : "bad", `${number(Math.abs(teu))} ${teu > 0 ? "more" : "fewer"} TEU on time`);
}

function reasonsOf(causes) {
  return [...Map.groupBy(causes, ([reason]) => reason)].map(([reason, some]) => {
    const subjects = some.map(([, subject]) => subject).filter(Boolean);
    const more = subjects.length > MOST_NAMED ? ` and ${subjects.length - MOST_NAMED} more` : "";
    const listed = subjects.slice(0, MOST_NAMED).map(named).join(", ") + more;
    return (REASONS[reason] || reason.replaceAll("_", " ")) + (listed && ` (${listed})`);
  });
}

function details({ name, at, causes, gain, counts, moves }) {
  const why = reasonsOf(causes).join(", ") || REASONS.replan;
  const rows = moves.map(([change, row]) => ({ ...moveOf(row), change }));
  const badges = Object.keys(TONES).map(
    (change) => counts[change] > 0 && badge(TONES[change], `${counts[change]} ${change}`),
  );
  return h(
    "details.row",
    { key: name },
    h("summary", h("b", moment(at)), h("span.aside", why), h("span.badges", badges, gain !== null && gainBadge(gain))),
    table(COLUMNS, rows),
    sum(Object.values(counts), (n) => n) > rows.length && note(`These are the first ${rows.length} moves.`),
  );
}
