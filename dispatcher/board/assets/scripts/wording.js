// Moves, trains and boxes in words.

import { h } from "./dom.js";
import { NEVER, count, moment, number } from "./format.js";
import { addressOf } from "./place.js";
import { levelAt } from "./plan.js";
import { named } from "./terminals.js";
import { badge } from "./widgets.js";

export function orderOf({ action, resource, vehicle, boxes, ...places }) {
  const [from, to] = [places.from, places.to].map(named);
  const empty = boxes?.length === 0 ? " empty" : "";
  return {
    transfer: `Transfer from quay to yard at ${from}`,
    load: `Load ${vehicle} at ${from}`,
    unload: `Unload ${vehicle} at ${from}`,
    drive: `Drive${empty} from ${from} to ${to}`,
    shuttle: `Run${empty} from ${from} to ${to}`,
    depart: `Depart from ${from} for ${to}`,
    cancel: `Cancel ${resource} at ${from}`,
  }[action];
}

export const cargoOf = ({ boxes, teu }) => `${count(boxes.length, "box", "boxes")}, ${number(teu)} TEU`;

export function outageSpan({ start, end }) {
  return `${start ? `from ${moment(start)} ` : ""}until ${end === NEVER ? "further notice" : moment(end)}`;
}

export function progressOf(move, now) {
  if (move.isDraft) return "draft";
  return move.end <= now ? "done" : move.start <= now ? "under_way" : "committed";
}

const STATES = {
  done: ["plain", "Done"],
  under_way: ["active", "Under way"],
  committed: ["firm", "Committed"],
  draft: ["draft", "Draft"],
  drafted: ["draft", "In the draft"],
  delivered: ["good", "Delivered"],
  waiting: ["plain", "Waiting"],
  at_risk: ["warn", "At risk"],
  left_late: ["bad", "Went late"],
  missed: ["bad", "Missed"],
  cancelled: ["plain", "Cancelled"],
};

export const stateName = (state) => STATES[state][1];
export const stateBadge = (state) => badge(STATES[state][0], stateName(state));
export const countBadge = (state, boxes) => badge(STATES[state][0], `${boxes} ${stateName(state).toLowerCase()}`);

/** A tone and a word. `plan.horizonEnd` is how far the last step looked. */
export function trainState(train, plan, { now, begins }) {
  const isPast = train.departs <= now;
  if (train.plan === "cancelled") return ["bad", "Cancelled"];
  if (train.plan === "committed" && isPast) return ["good", "Departed"];
  if (train.plan !== "none" && !isPast && levelAt(train.aboard, now)) return ["active", "Loading"];
  if (train.plan !== "none") return STATES[train.plan];
  if (train.departs < begins) return ["plain", "No record"];
  return ["plain", isPast ? "Did not run" : train.departs > plan.horizonEnd ? "Not planned yet" : "No train"];
}

/** As `trainState`, for a train that comes in. */
export function arrivalState(arrival, plan, { now }) {
  const staying = `${number(arrival.staying)} TEU`;
  if (arrival.isCancelled) return ["bad", "Cancelled"];
  if (!arrival.teu) return ["plain", "No boxes"];
  if (arrival.leaves <= now) return arrival.staying ? ["bad", `${staying} left aboard`] : ["good", "Unloaded"];
  if (arrival.staying && arrival.leaves > plan.horizonEnd) return ["plain", "Not planned yet"];
  if (arrival.staying) return ["warn", `${staying} with no lift`];
  if (arrival.arrives > now) return ["firm", "Expected"];
  return levelAt(arrival.aboard, now) ? ["active", "Unloading"] : ["good", "Unloaded"];
}

export const taskLink = (id, label = id) => h("a", { href: addressOf({ view: "tasks", find: id }) }, label);

export const workLink = (resource, at, label = resource) =>
  h("a", { href: addressOf({ view: "work", resource, at }), title: `Work list of ${resource}` }, label);

export const sizeOf = ({ sizes }, index) => (sizes?.[index] ? `${sizes[index]} ft` : "");

export const formLink = (label, form, about, name) =>
  h("a.form-link", { href: addressOf({ view: "actions", form, ...about }), "aria-label": name }, label);
