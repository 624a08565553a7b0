// Keeps the pulse fresh, and draws the frame around the chosen view.

import { h, render } from "./dom.js";
import { figures } from "./figures.js";
import { useZone } from "./format.js";
import { masthead, notices, tabs } from "./frame.js";
import { currentPlace, watchPlace } from "./place.js";
import { NoAnswer } from "./service.js";
import { useNames } from "./terminals.js";
import { watchTips } from "./tooltip.js";
import { arrivals } from "./views/arrivals.js";
import { departures } from "./views/departures.js";
import { feeds } from "./views/feeds.js";
import { map } from "./views/map.js";
import { solves } from "./views/solves.js";
import { tasks } from "./views/tasks.js";
import { timeline } from "./views/timeline.js";
import { workList } from "./views/work-list.js";
import { empty } from "./widgets.js";

const PULSE_MS = 3000;
const EAGER_PULSE_MS = 400;
const VIEWS = {
  timeline: { label: "Timeline", draw: timeline },
  map: { label: "Map", draw: map },
  departures: { label: "Departures", draw: departures, suits: (site) => site.hasDepartures },
  arrivals: { label: "Arrivals", draw: arrivals, suits: (site) => site.hasArrivals },
  tasks: { label: "Tasks", draw: tasks },
  work: { label: "Work lists", draw: workList },
  solves: { label: "Solves", draw: solves },
  feeds: { label: "Feeds", draw: feeds },
};

export function start(source, moreViews = {}) {
  const root = document.getElementById("app");
  const views = { ...VIEWS, ...moreViews };
  let pulse, failure, recordedSolves, shown, timer;
  let eagerUntil = 0;
  let latestDraw = 0;

  function paint() {
    if (!pulse) return render(root, [notices({ failure })]);
    const context = { source, pulse, failure, solves: recordedSolves, place: currentPlace() };
    const view = shown && h("div.view", { key: shown.name, "data-view": shown.name }, shown.content);
    const page = h("main.page", notices(context), figures(context), tabs(context, views, shown?.name), view);
    render(root, [masthead(context), page]);
  }

  async function draw() {
    const turn = ++latestDraw;
    const place = currentPlace();
    const name = Object.hasOwn(views, place.view) ? place.view : "timeline";
    const width = Math.min(root.clientWidth, 1600);
    const content = await views[name].draw({ source, pulse, place: { ...place, view: name }, width }).catch((error) => {
      if (!(error instanceof NoAnswer)) throw error;
      failure = error;
      return shown?.name === name ? shown.content : empty("This view will load when the service answers again.");
    });
    if (turn !== latestDraw) return;
    shown = { name, content };
    paint();
  }

  async function beat() {
    try {
      pulse = await source.pulse();
      failure = null;
      useZone(pulse.site.timezone);
      useNames(pulse.site.terminals.map(({ id, name }) => [id, name]));
      document.title = `${pulse.site.name} · ITT Dispatcher`;
      if (!source.isLive) recordedSolves = await source.solves();
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      failure = error;
    }
    if (failure || !shown) paint();
    if (!failure) await draw();
  }

  const isEager = () => !failure && (pulse?.hasRisks === false || performance.now() < eagerUntil);
  const pause = () => (isEager() ? EAGER_PULSE_MS : PULSE_MS);

  function hurry() {
    eagerUntil = performance.now() + PULSE_MS;
    if (timer) wake();
  }

  function keepBeating() {
    beat().finally(() => source.isLive && (timer = setTimeout(wake, pause())));
  }

  function wake() {
    clearTimeout(timer);
    timer = null;
    whenVisible(keepBeating);
  }

  watchTips(root);
  watchPlace(() => pulse && draw());
  addEventListener("posted", hurry);
  addEventListener("resize", () => pulse && draw());
  keepBeating();
}

function whenVisible(action) {
  if (document.hidden) document.addEventListener("visibilitychange", action, { once: true });
  else action();
}
