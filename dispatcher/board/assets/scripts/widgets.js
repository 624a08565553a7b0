// The parts that several views are made of.

import { h } from "./dom.js";

const ICONS = {
  good: "M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13M5.2 8.2l2 2 3.6-4",
  warn: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  bad: "M5.3 1.5h5.4l3.8 3.8v5.4l-3.8 3.8H5.3l-3.8-3.8V5.3zM6 6l4 4M10 6l-4 4",
  earlier: "M10 3L5 8l5 5",
  later: "M6 3l5 5-5 5",
  play: "M4.5 2.5v11l9-5.5z",
  pause: "M5.5 3v10M10.5 3v10",
};

export function icon(name) {
  return h("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, h("path", { d: ICONS[name] }));
}

export function card(title, tools, ...content) {
  const heading = h("header", h("h2", title), tools && h("div.tools", tools));
  return h("section.card", heading, content);
}

export const empty = (text) => h("p.empty", text);
export const note = (...text) => h("p.note", text);

/** The tones good, warn and bad carry an icon, and a draft is dashed, so that none rests on colour. */
export const badge = (tone, text) => h("span.badge", { class: tone }, tone in ICONS && icon(tone), text);

export function button(label, onclick, props) {
  return h("button", { type: "button", onclick, ...props }, label);
}

export const iconButton = (name, label, onclick) => button(icon(name), onclick, { "aria-label": label, title: label });

export const option = (value, label = value) => h("option", { value }, label);

export function select(label, value, onChoice, options) {
  return h("select", { "aria-label": label, value, onchange: (event) => onChoice(event.target.value) }, options);
}

export function checkbox(label, checked, onToggle) {
  const onchange = (event) => onToggle(event.target.checked);
  return h("label.checkbox", h("input", { type: "checkbox", checked, onchange }), label);
}

/** `entries` are pairs of a swatch's classes and its meaning. */
export function legend(entries) {
  const entry = ([classes, meaning]) => h("li", h("span.swatch", { class: classes }, h("i")), meaning);
  return h("ul.legend", entries.map(entry));
}

/** A column is `[heading, cell, classes]`. In a narrow table a cell names its column, unless `bare` or `wide`. */
export function table(columns, items, keyOf) {
  const heading = ([text, , classes]) => h("th", { scope: "col", class: classes }, text);
  const cell = (item, [text, content, classes]) => h("td", { class: classes, "data-heading": text }, content(item));
  const row = (item) =>
    h(
      "tr",
      { key: keyOf?.(item) },
      columns.map((column) => cell(item, column)),
    );
  return h("table", h("thead", h("tr", columns.map(heading))), h("tbody", items.map(row)));
}

export function facts(pairs) {
  const pair = ([term, value]) => h("div", h("dt", term), h("dd", value));
  return h("dl.facts", pairs.filter(Boolean).map(pair));
}
