// One lane of the timeline.

import { h } from "../dom.js";
import { clock, exactClock, moment } from "../format.js";
import { cargoOf, orderOf, outageSpan, progressOf, stateName, workLink } from "../wording.js";

const LETTER_PIXELS = 6.5;
const MOST_BOXES_NAMED = 6;

export function lane({ name, resource = name, runs, outages, closed, train, arrival, isCrane }, scale, now, chosen) {
  const bars = runs.filter((run) => run.kind === "crane" || run.end > run.start);
  return h(
    "div.lane",
    { key: name, "data-lane": name },
    h(
      "div.lane-name",
      workLink(resource, train?.departs ?? arrival?.arrives ?? chosen, (train ?? arrival)?.slot ?? name),
      arrival && h("span", arrival.yard),
      train && h("span", train.yards.length === 1 && train.yards[0]),
    ),
    h(
      "div.track",
      closed.map((span) => closedBar(span, isCrane || resource !== name ? "Closed" : "Off shift", scale)),
      arrival && stay(arrival, scale),
      train && h("span.bar.standing", { style: scale.stretch(train.opens, train.departs) }),
      bars.map((run) => bar(run, scale, now, isCrane)),
      outages.map((outage) => outageBar(outage, scale)),
      train && scale.holds(train.departs) && departure(train, scale),
    ),
  );
}

function fitting(label, { start, end }, scale) {
  return scale.pixelsOf(start, end) > label.length * LETTER_PIXELS + 6 ? [label] : [];
}

function bar(run, scale, now, isCrane) {
  const isTravel = run.kind !== "crane";
  const shape = !isTravel ? run.action : run.boxes.length ? "laden" : "unladen";
  const label = isCrane ? run.vehicle.replace(/@[\d-]+$/, "") : shape === "laden" ? run.to : "";
  const tip = () => [
    orderOf(run),
    `${exactClock(run.start)} to ${exactClock(run.end)} · ${stateName(progressOf(run, now))}`,
    run.boxes.length && cargoOf(run),
    run.boxes.slice(0, MOST_BOXES_NAMED).join(", ") + (run.boxes.length > MOST_BOXES_NAMED ? ", …" : ""),
  ];
  const props = { class: run.isDraft ? `${shape} draft` : shape, style: scale.stretch(run.start, run.end), tip };
  return h("span.bar", props, label ? fitting(label, run, scale) : []);
}

function outageBar(outage, scale) {
  const tip = () => [`${outage.target} is out of service`, outageSpan(outage)];
  const [label] = fitting("Out of service", outage, scale);
  return h("span.bar.outage", { style: scale.stretch(outage.start, outage.end), tip }, label && h("b", label));
}

function closedBar(span, word, scale) {
  const tip = () => [`${span.target}: ${word.toLowerCase()}`, outageSpan(span)];
  return h("span.closed", { style: scale.stretch(span.start, span.end), tip }, fitting(word, span, scale));
}

function stay({ id, yard, arrives, leaves, teu, staying, isCancelled }, scale) {
  const load = isCancelled ? "Cancelled" : `${teu - staying}/${teu} TEU off`;
  const tip = () => [`${id} in ${yard}`, `${moment(arrives)} to ${clock(leaves)}`, load];
  const fits = load.length * LETTER_PIXELS < scale.pixelsOf(leaves, scale.end) - 20;
  return [
    h("span.bar.standing", { style: scale.stretch(arrives, leaves), tip }),
    fits && h("span.departure", { class: isCancelled && "cancelled", style: scale.point(leaves), tip }, h("i"), load),
  ];
}

function departure(train, scale) {
  const runs = train.plan === "committed" || train.plan === "draft";
  const load = runs ? `${train.teu}/${train.capacity} TEU` : train.plan === "cancelled" ? "Cancelled" : "No departure";
  const delay = train.departs === train.timetabled ? "" : `, delayed from ${clock(train.timetabled)}`;
  const tip = () => [`${train.id} to ${train.destination}`, `${moment(train.departs)}${delay}`, load];
  const label = `${train.destination} · ${load}${delay}`;
  const room = scale.pixelsOf(train.departs, scale.end) - 20;
  const fits = [label, load].find((text) => text.length * LETTER_PIXELS < room);
  const shape = runs ? `depart ${train.plan}` : "cancelled";
  return h("span.departure", { class: shape, style: scale.point(train.departs), tip }, h("i"), fits);
}
