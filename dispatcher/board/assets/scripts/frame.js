// The masthead, the notices and the tabs.

import { h } from "./dom.js";
import { clock, longDate, moment } from "./format.js";
import { addressOf } from "./place.js";
import { icon } from "./widgets.js";

export function masthead({ source, pulse, failure }) {
  const [first, last] = [pulse.days[0].start, Math.max(pulse.days[0].start, pulse.now - 1)].map(longDate);
  const period = first === last ? first : `${first} to ${last}`;
  const mark = document.querySelector("link[rel=icon]").href;
  return h("header.masthead", null,
    h("img", { src: mark, alt: "", width: 32, height: 32 }),
    h("div.masthead-title", null, h("span", null, "ITT Dispatcher"), h("h1", null, pulse.site.name)),
    h("div.masthead-clock", null,
      h("span", null, source.isLive ? `${longDate(pulse.now)} · ` : "Report · ", pulse.site.timezone),
      h("strong", null, source.isLive ? `${failure ? "Last seen " : ""}${clock(pulse.now)}` : period)));
}

export function notices({ pulse, failure }) {
  return h("div.notices", { role: "alert" },
    failure ? notice("bad", absence(failure, pulse)) : pulse.concerns.map((concern) => notice("warn", concern)));
}

const notice = (tone, text) => h("p.notice", { class: tone }, icon(tone), h("span", null, text));

function absence({ status }, pulse) {
  const age = pulse ? ` What you see is from ${moment(pulse.now)}.` : "";
  if (status === 401) return [`You are signed out.${age} `, h("a", { href: "login" }, "Sign in")];
  const what = status >= 400 ? `answers with error ${status}` : "is not answering";
  return `The service ${what}.${age} This page keeps trying.`;
}

export function tabs({ place }, views, current) {
  const tab = ([view, { label }]) =>
    h("a", { href: addressOf({ view, at: place.at }), "aria-current": view === current && "page" }, label);
  return h("nav.tabs", { "aria-label": "Views" }, Object.entries(views).map(tab));
}
