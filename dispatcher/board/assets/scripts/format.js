// Times are seconds since 1970. They are shown in the site's zone, never in the reader's.

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;
export const NEVER = 2 ** 40;

const TIME = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const DATE = { weekday: "short", day: "numeric", month: "short" };
const formats = new Map();
let timeZone = "UTC";

export function useZone(zone) {
  if (zone !== timeZone) formats.clear();
  timeZone = zone;
}

function formatter(options) {
  return (at) => {
    if (!formats.has(options)) formats.set(options, new Intl.DateTimeFormat("en-GB", { ...options, timeZone }));
    return formats
      .get(options)
      .format(at * 1000)
      .replace(",", "");
  };
}

export const clock = formatter(TIME);
export const date = formatter(DATE);
export const longDate = formatter({ ...DATE, year: "numeric" });
export const zonedClock = formatter({ ...TIME, timeZoneName: "short" });
const clockWithSeconds = formatter({ ...TIME, second: "2-digit" });

export const exactClock = (at) => (at % MINUTE ? clockWithSeconds(at) : clock(at));
export const moment = (at) => `${date(at)} ${clock(at)}`;
export const dateRange = (first, last) =>
  new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone }).formatRange(first * 1000, last * 1000);
export const instant = (iso) => Date.parse(iso) / 1000;

export function duration(seconds) {
  const minutes = Math.ceil(seconds / MINUTE);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

const numbers = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 1 });
export const number = (value) => numbers.format(value);
export const percent = (ratio, digits = 1) => `${(100 * ratio).toFixed(digits)}%`;
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const sum = (items, measure) => items.reduce((total, item) => total + measure(item), 0);
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** For searching: a number is painted on a box with spaces, and feeds spell it in any way. */
export const compact = (text) => text.replace(/[\s-]/g, "").toLowerCase();
