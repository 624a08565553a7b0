// The news and decisions that hold now, to end or to take back.

import { h } from "../dom.js";
import { NEVER, clock, instant, moment } from "../format.js";
import { moveOf } from "../plan.js";
import { reply, sendRow } from "../sending.js";
import { named } from "../terminals.js";
import { button, card, empty } from "../widgets.js";
import { orderOf, outageSpan } from "../wording.js";

const until = ({ end }) => (end === NEVER ? "further notice" : moment(end));
const job = ({ move }) => (move ? `at ${clock(moveOf(move).start)}, “${orderOf(moveOf(move))}”,` : "");
const term = ([name, value]) =>
  `${name} ${["release", "due"].includes(name) ? moment(instant(value)) : value || "none"}`;
const WORDS = {
  outage: (one) => `is out of service ${outageSpan(one)}`,
  hold: (one) => `is held until ${until(one)}`,
  delay_train: (one) => `is delayed until ${until(one)}`,
  cancel_train: () => "is cancelled",
  run_short: () => "may leave below its minimum",
  assign: (one) => `is given to ${one.vehicle}`,
  move_failed: (one) => `${job(one)} did not happen`,
  move_late: (one) => `${job(one)} ended at ${clock(one.end)}`,
  new: () => "was added",
  cancelled: () => "is cancelled",
  revised: (one) => `now has ${Object.entries(one.changed).map(term).join(", ")}`,
};

export async function inForce({ source, pulse: { now } }) {
  const entries = (await source.inForce()).map((one) => entry(one, now));
  const list = entries.length ? h("ul.entries", entries) : empty("No breakdown, delay or decision is in force.");
  return card("In force", null, reply("force"), list);
}

function entry(one, now) {
  const { kind, target, start, move, undo } = one;
  const subject = move ? moveOf(move).resource : named(target);
  const send = (row, done) => () => sendRow("force", "board-undo.json", row, done);
  const iso = (at) => new Date(at * 1000).toISOString();
  const canEnd = (kind === "outage" || kind === "hold") && start < now;
  const ending = () => ({ id: undo.id, event: kind, target, start: start ? iso(start) : "", end: iso(now) });
  return h(
    "li",
    { key: JSON.stringify([undo.id, undo.task]) },
    h("span", h("b", subject), ` ${WORDS[kind](one)}`),
    h(
      "span.tools",
      canEnd && button("End now", send(ending(), "Ended"), { "aria-label": `End now: ${subject}` }),
      button("Take back", send(undo, "Taken back"), { "aria-label": `Take back: ${subject}` }),
    ),
  );
}
