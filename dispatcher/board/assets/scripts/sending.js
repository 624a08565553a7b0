// The board's POSTs, the forms that make them, and their replies.

import { h } from "./dom.js";
import { count } from "./format.js";
import { redraw } from "./place.js";
import { problemTable } from "./views/feeds.js";
import { badge, note } from "./widgets.js";

// The token stays in this page's memory, and goes nowhere but into the header of a POST.
let token = "";
const replies = new Map();

export const field = (label, control) => h("label.field", h("span", label), control);

export function tokenField() {
  const oninput = (event) => (token = event.target.value);
  return field("API token", h("input", { type: "password", autocomplete: "off", value: token, oninput }));
}

export const isAwaited = (name) => replies.has(name) && replies.get(name).isAwaited;
export const reply = (name) => h("div.reply", { role: "status" }, replies.has(name) && replies.get(name).content);

export function show(name, content, isAwaited = false) {
  replies.set(name, { content, isAwaited });
  redraw();
}

export function form(name, label, submit, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    if (!isAwaited(name)) submit(new FormData(event.target));
  };
  // A button that is really disabled would lose the keyboard's focus.
  const send = h("button.primary", { "aria-disabled": isAwaited(name) && "true" }, label);
  return [h("form.form", { onsubmit }, fields, send), reply(name)];
}

export const asJson = (content) => new Blob([JSON.stringify(content)], { type: "application/json" });

/** Shows under `name` what `describe` makes of the answer. */
export async function post(name, address, body, describe, meanwhile = "Sending…") {
  const refuse = (why) => show(name, h("p.reason.missed", why));
  if (!token.trim()) return refuse("Enter the API token above first.");
  show(name, note(meanwhile), true);
  try {
    const headers = { Authorization: `Bearer ${token.trim()}` };
    const response = await fetch(address, { method: "POST", body, headers });
    const answer = await response.json();
    dispatchEvent(new Event("posted"));
    if (response.ok || answer.problems) show(name, describe(answer));
    else refuse(`Refused: ${answer.detail}`);
  } catch {
    refuse("No answer came from the service. Look under Feeds before you send it again.");
  }
}

/** A form makes one row, so a problem needs no file and no row number. */
export const objection = ({ level, column, message }) =>
  h(
    "p.reason",
    { class: level === "error" ? "missed" : "at_risk" },
    column && column !== "target" && h("b", `${column}: `),
    message,
  );

/** `done` is what to say if the row is taken. */
export function sendRow(name, file, row, done) {
  const describe = ({ taken, problems }) => [
    taken.length ? badge("good", done) : badge("bad", "Not taken"),
    problems.map(objection),
  ];
  post(name, `api/files?name=${file}`, asJson([row]), describe);
}

export function rowsTaken({ taken, problems }) {
  return [
    badge(taken.length ? "good" : "bad", `${count(taken.length, "row")} taken`),
    problems.length > 0 && problemTable(problems),
  ];
}
