// With the token: report news and take it back, upload a file, and ask for a replan.

import { h } from "../dom.js";
import { field, form, post, rowsTaken, tokenField } from "../sending.js";
import { badge, card, note } from "../widgets.js";
import { crewLinks } from "./crew-links.js";
import { inForce } from "./in-force.js";
import { newsForm } from "./news-form.js";

export async function actions(context) {
  return h(
    "div.stack",
    card(
      "Token",
      null,
      h("form.form", { onsubmit: (event) => event.preventDefault() }, tokenField()),
      note("Every action needs it. It is in the file “token” in the service's folder, unless your operator set another."),
    ),
    h(
      "div.beside",
      h("div.stack", await newsForm(context), await inForce(context)),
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

function replan() {
  const submit = () => post("replan", "api/replan", null, () => badge("good", "A replan is on its way: see Changes"));
  return card(
    "Ask for a replan",
    null,
    note("Plans the rest of this period again. Committed moves that do not start soon may be revoked."),
    form("replan", "Replan", submit),
  );
}
