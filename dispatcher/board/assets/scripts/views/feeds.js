// The files that came in: what was taken, and what was rejected and why.

import { h } from "../dom.js";
import { count, moment } from "../format.js";
import { badge, card, empty, note, table } from "../widgets.js";

const MOST_UNFOLDED = 10;

export async function feeds({ source }) {
  const files = await source.feeds();
  return card(
    "Feeds",
    files.length > 1 && h("span.aside", "Newest first"),
    files.length ? files.map(fileDetails) : empty("No file has arrived yet."),
  );
}

function fileDetails(file) {
  const warnings = file.problems.filter((problem) => problem.level === "warning").length;
  const isRefused = file.problems.some((problem) => problem.level === "error" && problem.row === null);
  return h(
    "details.row",
    { key: file.number, open: file.rejected > 0 && file.problems.length <= MOST_UNFOLDED },
    h(
      "summary",
      h("b", file.name),
      h("span.aside", `${file.source} · ${moment(file.arrived)}`),
      h(
        "span.badges",
        badge(file.taken ? "good" : "plain", `${count(file.taken, "row")} taken`),
        warnings > 0 && badge("warn", `${count(warnings, "warning")}${file.hasMore ? " or more" : ""}`),
        file.rejected > 0 && badge("bad", isRefused && !file.taken ? "File rejected" : `${file.rejected} rejected`),
      ),
    ),
    file.problems.length ? problemTable(file.problems) : empty("Nothing was wrong with this file."),
    file.hasMore && note(`These are its first ${file.problems.length} problems.`),
  );
}

export function problemTable(problems) {
  return table(
    [
      [
        "Level",
        ({ level }) => (level === "error" ? badge("bad", "Rejected") : badge("warn", "Warning")),
        "bare narrow",
      ],
      ["Row", ({ row }) => row ?? "all", "number narrow"],
      ["Column", ({ column }) => column ?? "–", "narrow"],
      ["Why", ({ message }) => message, "wide"],
    ],
    problems,
  );
}
