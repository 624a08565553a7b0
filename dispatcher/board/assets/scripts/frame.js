// The masthead, the notices and the tabs.

import { h } from "./dom.js";
import { clock, date, dateRange, moment } from "./format.js";
import { addressOf } from "./place.js";
import { icon } from "./widgets.js";

export function masthead({ source, pulse, failure }) {
  const period = dateRange(pulse.days[0].start, Math.max(pulse.days[0].start, pulse.now - 1));
  const mark = document.querySelector("link[rel=icon]").href;
  return h(
    "header.masthead",
    h("img", { src: mark, alt: "", width: 32, height: 32 }),
    h("div.masthead-title", h("span", "ITT Dispatcher"), h("h1", pulse.site.name)),
    h(
      "div.masthead-clock",
      h("span", source.isLive ? `${date(pulse.now)} · ` : "Report · ", pulse.site.timezone),
      h("strong", source.isLive ? `${failure ? "Last seen " : ""}${clock(pulse.now)}` : period),
    ),
  );
}

export function notices({ pulse, failure }) {
  const content = failure ? notice("bad", absence(failure, pulse)) : pulse?.concerns?.length ? needs(pulse) : [];
  return h("div.notices", { role: "alert" }, content);
}

function needs({ concerns }) {
  const link = (view, label) => h("a", { href: addressOf({ view }) }, label);
  return h(
    "section.needs",
    h("header", h("h2", "What needs me now?"), link("tasks", "Boxes by urgency"), link("feeds", "Files and rows")),
    h(
      "ol",
      concerns.map((concern) => h("li", icon("warn"), h("span", concern))),
    ),
  );
}

const notice = (tone, text) => h("p.notice", { class: tone }, icon(tone), h("span", text));

function absence({ status }, pulse) {
  const age = pulse ? ` What you see is from ${moment(pulse.now)}.` : "";
  if (status === 401) return [`You are signed out.${age} `, h("a", { href: "login" }, "Sign in")];
  const what = status >= 400 ? `answers with error ${status}` : "is not answering";
  return `The service ${what}.${age} This page keeps trying.`;
}

export function tabs({ place, pulse }, views, current) {
  const tab = ([view, { label }]) =>
    h("a", { href: addressOf({ view, at: place.at }), "aria-current": view === current && "page" }, label);
  const offered = Object.entries(views).filter(([, { suits }]) => suits?.(pulse.site) ?? true);
  return h("nav.tabs", { "aria-label": "Views" }, offered.map(tab));
}
