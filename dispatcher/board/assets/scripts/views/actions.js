// With the token: report news and take it back, upload a file, and ask for a replan.

import { h } from "../dom.js";
import { NEVER, moment } from "../format.js";
import { field, form, post, reply, rowsTaken, sendRow, tokenField } from "../sending.js";
import { badge, button, card, empty, note } from "../widgets.js";
import { outageSpan } from "../wording.js";
import { crewLinks } from "./crew-links.js";
import { newsForm } from "./news-form.js";

export async function actions(context) {
  return h(
    "div.stack",
    card(
      "Token",
      null,
      h("form.form", { onsubmit: (event) => event.preventDefault() }, tokenField()),
      note("Every action needs the service's token. This page forgets it when it is closed or reloaded."),
    ),
    h(
      "div.beside",
      h("div.stack", await newsForm(context), inForce(context.pulse)),
      h("div.stack", upload(), replan(), await crewLinks(context)),
    ),
  );
}

function upload() {
  const submit = (values) => {
    const file = values.get("file");
    post("upload", `api/files?${new URLSearchParams({ name: file.name })}`, file, rowsTaken);
  };
  const input = h("input", { type: "file", name: "file", required: true });
  return card(
    "Upload a file",
    null,
    note("Any file that the inbox takes: CSV, Excel, JSON or EDIFACT."),
    form("upload", "Upload", submit, field("Demand or events", input)),
  );
}

function inForce({ now, outages, events }) {
  const iso = (at) => new Date(at * 1000).toISOString();
  const end = ({ id, target, start }) =>
    sendRow("force", { id, event: "outage", target, start: iso(start), end: iso(now) });
  const takeBack = ({ id, target, kind = "outage" }) =>
    sendRow("force", { id, event: kind, target, status: "cancelled" });
  const entry = (one, words, canEnd) =>
    h(
      "li",
      { key: one.id },
      h("span", h("b", one.target), ` ${words}`),
      h(
        "span.tools",
        canEnd && button("End now", () => end(one)),
        button("Take back", () => takeBack(one)),
      ),
    );
  const entries = [
    ...outages.map((one) => entry(one, `is out of service ${outageSpan(one)}`, one.start < now)),
    ...events.map((one) => entry(one, eventWords(one), false)),
  ];
  return card("In force", null, reply("force"), entries.length ? h("ul.entries", entries) : empty("Nothing."));
}

function eventWords({ kind, end, vehicle }) {
  const until = end === NEVER ? "further notice" : moment(end);
  return {
    hold: `is held until ${until}`,
    delay_train: `is delayed until ${until}`,
    cancel_train: "is cancelled",
    run_short: "may leave below its minimum",
    assign: `is given to ${vehicle}`,
  }[kind];
}

function replan() {
  const submit = () => post("replan", "api/replan", null, () => badge("good", "A replan is on its way"));
  return card(
    "Ask for a replan",
    null,
    note("Plans the rest of this period again. Committed moves that do not start soon may be revoked."),
    form("replan", "Replan", submit),
  );
}
