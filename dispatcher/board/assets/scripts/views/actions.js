// With the token: upload a demand file, report or end an outage, and ask for a replan.

import { h } from "../dom.js";
import { count } from "../format.js";
import { redraw } from "../place.js";
import { badge, button, card, note, option } from "../widgets.js";
import { outageSpan } from "../wording.js";
import { problemTable } from "./feeds.js";

// The token stays in this page's memory, and goes nowhere but into the header of a POST.
let token = "";
const replies = new Map();

export async function actions({ pulse }) {
  const oninput = (event) => (token = event.target.value);
  return h(
    "div.stack",
    card(
      "Token",
      null,
      h(
        "form.form",
        { onsubmit: (event) => event.preventDefault() },
        field("API token", h("input", { type: "password", autocomplete: "off", value: token, oninput })),
      ),
      note("Every action needs the service's token. This page forgets it when it is closed or reloaded."),
    ),
    h("div.thirds", upload(), outage(pulse), replan()),
  );
}

const field = (label, control) => h("label.field", h("span", label), control);

function form(name, label, submit, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit(new FormData(event.target));
  };
  return [
    h("form.form", { onsubmit }, fields, h("button.primary", { disabled: replies.get(name)?.isAwaited }, label)),
    h("div.reply", { role: "status" }, replies.get(name)?.content),
  ];
}

function upload() {
  const submit = (values) => {
    const file = values.get("file");
    post("upload", `api/demand?${new URLSearchParams({ name: file.name })}`, file, rowsTaken);
  };
  return card(
    "Upload demand",
    null,
    note("Any file that the inbox takes: CSV, Excel, JSON or EDIFACT."),
    form("upload", "Upload", submit, field("Demand file", h("input", { type: "file", name: "file", required: true }))),
  );
}

function outage({ site, now, outages }) {
  const iso = (at) => new Date(at * 1000).toISOString();
  const send = (event) => {
    const body = new Blob([JSON.stringify([{ event: "outage", ...event }])], { type: "application/json" });
    post("outage", "api/events?name=outage.json", body, rowsTaken);
  };
  const submit = (values) => {
    const id = `board-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;
    send({ id, target: values.get("target"), start: values.get("start") || iso(now), end: values.get("end") });
  };
  const end = ({ id, target, start }) => send({ id, target, start: iso(Math.min(start, now)), end: iso(now) });
  const targets = [
    ["Trucks", site.trucks],
    ["Shuttles", site.shuttles],
    ["Rail cranes", site.terminals.flatMap((terminal) => terminal.cranes)],
    ["Terminals", site.terminals.map((terminal) => terminal.id)],
  ].map(
    ([label, names]) =>
      names.length > 0 &&
      h(
        "optgroup",
        { label },
        names.map((name) => option(name)),
      ),
  );
  const current = (one) =>
    h(
      "li",
      { key: one.id },
      h("span", h("b", one.target), ` ${outageSpan(one)}`),
      button(one.start > now ? "Call off" : "End now", () => end(one)),
    );
  return card(
    "Report an outage",
    null,
    note(`Times are in ${site.timezone}. Moves that the outage spoils are revoked.`),
    form(
      "outage",
      "Report",
      submit,
      field("Out of service", h("select", { name: "target", required: true }, option("", "Choose…"), targets)),
      field("From (empty is now)", h("input", { type: "datetime-local", name: "start" })),
      field("Until (empty is further notice)", h("input", { type: "datetime-local", name: "end" })),
    ),
    h("ul.entries", outages.map(current)),
  );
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

function rowsTaken({ taken, problems }) {
  return [
    badge(taken.length ? "good" : "bad", `${count(taken.length, "row")} taken`),
    problems.length > 0 && problemTable(problems),
  ];
}

async function post(name, address, body, describe) {
  const show = (content, isAwaited = false) => {
    replies.set(name, { content, isAwaited });
    redraw();
  };
  const refuse = (why) => show(h("p.reason.missed", why));
  if (!token.trim()) return refuse("Enter the API token above first.");
  show(note("Sending…"), true);
  try {
    const reply = await fetch(address, { method: "POST", body, headers: { Authorization: `Bearer ${token.trim()}` } });
    const answer = await reply.json();
    if (reply.ok || answer.problems) show(describe(answer));
    else refuse(`Refused: ${answer.detail}`);
  } catch {
    refuse("No answer came from the service. Look under Feeds before you send it again.");
  }
}
