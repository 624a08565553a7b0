// Telling the dispatcher what has happened or is decided. Its effect is shown before it is confirmed.

import { h } from "../dom.js";
import { DAY, HOUR, clock, compact, instant, moment, number } from "../format.js";
import { choose } from "../place.js";
import { planBetween } from "../plan.js";
import { asJson, field, form, isAwaited, objection, post, sendRow, show } from "../sending.js";
import { button, card, note, option, table } from "../widgets.js";
import { KINDS, suggestions } from "./news-kinds.js";

// `in_force.py` finds the forms' rows by this name.
const FILE = "board.json";
const MOST_LISTED = 10;
const PAST_SECONDS = 12 * HOUR;
const FIGURES = {
  delivered_teu: "TEU delivered",
  missed_teu: "TEU missed",
  stranded_teu: "TEU stranded",
  trains: "Trains that leave",
  revoked_moves: "Moves revoked",
};

// Counts edits, so that a preview of what the form no longer says is never offered for confirming.
let edition = 0;

function edited() {
  edition += 1;
  if (!isAwaited("news")) show("news", null);
}

addEventListener("hashchange", edited);

/** The address may name the form, and the task, train or move that it is about. */
export async function newsForm({ source, pulse, place }) {
  const { site, now } = pulse;
  const plan = await planBetween(source, pulse.days, now - PAST_SECONDS, now + 2 * DAY);
  const chosen = KINDS.has(place.form) ? place.form : "outage";
  const kind = KINDS.get(chosen);
  const offered = [...KINDS].filter(([, { suits }]) => !suits || suits(site));
  const kinds = offered.map(([name, { label }]) => option(name, label));
  const oninput = (event) => {
    choose({ form: event.target.value });
    edited();
  };
  return card(
    "Report or decide",
    null,
    note(`Times are in ${site.timezone}. Nothing changes until you confirm.`),
    form(
      "news",
      "Preview",
      (values) => preview(source, chosen, rowOf(kind, values, now)),
      field("What is it?", h("select", { value: chosen, oninput }, kinds)),
      h("div.fields", { key: chosen, oninput: edited }, kind.fields({ site, plan, place })),
    ),
    suggestions({ site, plan }, now),
  );
}

function rowOf({ cells }, values, now) {
  const row = { ...cells, ...Object.fromEntries([...values].filter(([, value]) => value.trim())) };
  if (!cells.event) return row;
  const mark = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  const start = values.has("start") && { start: new Date(now * 1000).toISOString() };
  return { id: `${row.target.trim().slice(0, 40)} ${mark}`, ...start, ...row };
}

/** The id of the task that was typed, in whatever case and spacing; null if there is none. */
async function knownTask(source, typed) {
  const ids = (await source.tasks(typed.trim()).catch(() => [])).map(({ id }) => id);
  const alike = ids.filter((id) => compact(id) === compact(typed));
  return ids.includes(typed.trim()) ? typed.trim() : alike.length === 1 ? alike[0] : null;
}

async function preview(source, form, typed) {
  const asked = edition;
  const refusal = (message) => objection({ level: "error", message });
  if (Object.keys(typed).length === 1) return show("news", refusal("Fill in what has changed."));
  const known = typed.task && (await knownTask(source, typed.task));
  const row = known && form !== "new" ? { ...typed, task: known } : typed;
  const confirm = button("Confirm", () => sendRow("news", FILE, row, "Confirmed"), { class: "primary" });
  const describe = (answer) => {
    if (asked !== edition) return note("The form has changed. Preview it again.");
    if (answer.problems && row.task && !known && form !== "new") {
      return refusal(`No task is called “${row.task}”. Search for it under Tasks.`);
    }
    if (answer.problems) return answer.problems.map(objection);
    const clash = `${known} is known already. Unless it has left the port, this replaces its terms.`;
    return [known && form === "new" && objection({ message: clash }), effect(answer), note(confirm)];
  };
  post("news", `api/what-if?name=${FILE}`, asJson([row]), describe, "Working out its effect…");
}

function effect({ before, after, trains, tasks, warnings, horizon_end, waits_until }) {
  const run = (one) => (one ? `${one.teu} TEU at ${clock(instant(one.departs))}` : "does not run");
  const rows = [
    ...Object.entries(FIGURES).map(([key, name]) => [name, number(before[key]), number(after[key])]),
    ...trains.slice(0, MOST_LISTED).map((t) => [`Train ${t.train}`, run(t.before), run(t.after)]),
    ...tasks.slice(0, MOST_LISTED).map((t) => [`Task ${t.task}, delivered`, `${t.before} TEU`, `${t.after} TEU`]),
  ];
  const columns = [
    ["Effect", ([name]) => name, "strong bare"],
    ["As it stands", ([, was]) => was],
    ["With this", ([, , will]) => will],
  ];
  const unlisted = Math.max(0, trains.length - MOST_LISTED) + Math.max(0, tasks.length - MOST_LISTED);
  return [
    warnings.map((warning) => objection({ message: warning.replace(`${FILE}, row 1, `, "") })),
    table(columns, rows),
    note(
      unlisted > 0 && `${unlisted} more trains and tasks differ. `,
      waits_until && `This site acts on it at its next step, ${moment(instant(waits_until))}. `,
      `A quick estimate up to ${moment(instant(horizon_end))}. The real plan may differ.`,
    ),
  ];
}
