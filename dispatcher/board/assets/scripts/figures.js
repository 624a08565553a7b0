// The row at the top: is all well, the next step, the TEU, and the gap.

import { h } from "./dom.js";
import { clock, count, duration, instant, moment, number, percent, sum } from "./format.js";
import { addressOf } from "./place.js";
import { icon } from "./widgets.js";

export function figures(context) {
  const { status, site } = context.pulse;
  const teu = (value) => [number(value), h("small", " TEU")];
  const behind = status.missed_teu;
  const trains = site.hasDepartures ? `; ${count(status.trains, "train")} gone` : "";
  const late = status.late_teu ? `; ${number(status.late_teu)} late` : "";
  const delivered = `of ${number(status.demand_teu)}${late}${trains}`;
  const stranded = status.stranded_teu ? `(${number(status.stranded_teu)} stranded)` : "so far";
  const atRisk = context.pulse.hasRisks ? teu(status.at_risk_teu) : "…";
  const missed = `${number(behind)} missed ${stranded}`;
  return h(
    "section.figures",
    { "aria-label": "Summary" },
    context.source.isLive ? [health(context), nextStep(context.pulse)] : [outcome(context, behind), steps(context)],
    figure("Delivered", teu(status.delivered_teu), delivered, { view: site.hasDepartures ? "departures" : "tasks" }),
    figure("Waiting", teu(status.waiting_teu), "announced, not yet due", { view: "tasks" }),
    figure("At risk", atRisk, missed, { view: "tasks" }, status.at_risk_teu ? "warn" : null),
    context.source.isLive ? lastGap(status.last_step) : meanGap(context.solves),
  );
}

function figure(label, value, note, place, tone) {
  return h(
    "a.figure",
    { href: addressOf(place), class: tone, "data-figure": label },
    h("span.figure-label", label),
    h("strong", tone && icon(tone), h("span", value)),
    h("span.figure-note", note),
  );
}

const verdict = (tone, value, note, view) => figure("Status", value, note, { view }, tone);

function health({ pulse, failure }) {
  if (failure) return verdict("bad", "No contact", "these figures are old", "timeline");
  const { concerns, status } = pulse;
  if (concerns.length) return verdict("warn", "Attention", `${count(concerns.length, "concern")}, above`, "tasks");
  if (!pulse.hasRisks) return verdict(null, "Checking…", "looking for boxes at risk", "tasks");
  const { outages } = pulse;
  const note = outages ? `planning around ${count(outages, "outage")}` : "a plan covers the present";
  return verdict("good", "All is well", status.last_step ? note : "the first step is under way", "timeline");
}

function nextStep({ status, now }) {
  const at = status.covered_until && instant(status.covered_until);
  const note = !at ? "nothing is committed yet" : at > now ? `in ${duration(at - now)}` : "due now";
  return figure("Next step", at ? clock(at) : "–", note, { view: "solves" });
}

function outcome({ pulse, solves }, behind) {
  const fallbacks = solves.filter((solve) => solve.outcome === "fallback").length;
  const ended = `ran to ${moment(pulse.now)}`;
  if (fallbacks) return verdict("warn", "Attention", `${count(fallbacks, "step")} fell back`, "solves");
  if (behind) return verdict("warn", "Boxes missed", `${number(behind)} TEU did not go in time`, "tasks");
  return verdict("good", "All is well", ended, "timeline");
}

function steps({ solves }) {
  const taken = solves.filter((solve) => solve.kind === "step").length;
  const seconds = sum(solves, (solve) => solve.seconds);
  return figure("Steps", number(taken), `planned in ${seconds.toFixed(1)} s`, { view: "solves" });
}

function lastGap(step) {
  const note = step ? `last step: ${number(step.objective)} of ${number(step.bound)}` : "no step yet";
  return figure("Gap", step ? percent(step.gap) : "–", note, { view: "solves" });
}

function meanGap(solves) {
  const largest = solves.reduce((most, solve) => Math.max(most, solve.gap), 0);
  const mean = sum(solves, (solve) => solve.gap) / (solves.length || 1);
  return figure("Gap", percent(mean), `the mean; at most ${percent(largest)}`, { view: "solves" });
}
