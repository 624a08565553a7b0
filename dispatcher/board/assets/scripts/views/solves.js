// Objective, bound, gap and time for each step.

import { h } from "../dom.js";
import { instant, moment, number, percent, sum } from "../format.js";
import { badge, card, empty, facts, legend, table } from "../widgets.js";

const HEIGHT = 170;
const LEFT = 48;
const LEAST_SLOT = 9;
const OUTCOMES = {
  optimal: ["good", "Optimal"],
  stalled: ["plain", "Stalled"],
  time_limit: ["plain", "Time limit"],
  fallback: ["warn", "Fallback"],
};

const seconds = (value) => `${value.toFixed(value < 10 ? 2 : 1)} s`;
const when = (solve) => moment(instant(solve.step));

export async function solves({ source, width }) {
  const all = await source.solves();
  if (!all.length) return card("Solves", null, empty("No step has been committed yet."));
  const pixels = width > 1000 ? (width - 64) / 3 - 40 : width - 60;
  const most = (measure) => all.reduce((largest, solve) => Math.max(largest, measure(solve)), 0);
  const columns = [
    ["Step", (solve) => [when(solve), solve.kind === "replan" && h("small", " replan")], "strong whole bare"],
    ["Outcome", (solve) => [badge(...OUTCOMES[solve.outcome]), solve.warnings.map((w) => h("span.why", w))], "bare"],
    ["Solver", (solve) => `${solve.solver}, ${solve.method}`],
    ["Moves", (solve) => number(solve.moves) + (solve.revoked ? `, ${solve.revoked} revoked` : ""), "number"],
    ["Objective", (solve) => number(solve.objective), "number"],
    ["Bound", (solve) => number(solve.bound), "number"],
    ["Gap", (solve) => percent(solve.gap), "number"],
    ["Time", (solve) => seconds(solve.seconds), "number"],
  ];
  return h(
    "div.stack",
    h(
      "div.thirds",
      card(
        "Objective and bound",
        legend([
          ["gauge-key", "Objective"],
          ["bound-key", "Bound"],
        ]),
        bars(all, pixels, "Weighted TEU", { bound: (s) => s.bound, objective: (s) => s.objective }, number, 4),
      ),
      card("Gap", null, bars(all, pixels, "Gap", { gap: (s) => s.gap }, percent, 0.01)),
      card(
        "Time",
        null,
        bars(all, pixels, "Time", { time: (s) => s.seconds }, (s) => `${number(s)} s`, 1),
      ),
    ),
    card(
      "Every step",
      null,
      facts([
        ["Mean gap", percent(sum(all, (solve) => solve.gap) / all.length, 2)],
        [
          "Largest gap",
          percent(
            most((solve) => solve.gap),
            2,
          ),
        ],
        ["Slowest", seconds(most((solve) => solve.seconds))],
      ]),
      h(
        "p.note",
        "The objective is the weighted TEU that a step's plan sends by the end of its horizon. ",
        "No plan can send more than the bound. The gap is the share of the bound that the plan does not reach.",
      ),
      table(columns, all.toReversed(), (solve) => `${solve.kind} ${solve.step}`),
    ),
  );
}

/** As many of the latest solves as fit. The scale reaches at least `least`. */
function bars(all, width, name, series, label, least) {
  const shown = all.slice(-Math.floor((width - LEFT) / LEAST_SLOT));
  const top = roundUp(Math.max(least, ...Object.values(series).flatMap((measure) => shown.map(measure))));
  const slot = (width - LEFT) / shown.length;
  const thickness = Math.min(slot * 0.7, 36);
  const y = (value) => 8 + (HEIGHT - 30) * (1 - value / top);
  const level = (value) => [
    h("line.grid", { x1: LEFT, x2: width, y1: y(value), y2: y(value) }),
    h("text.end", { x: LEFT - 6, y: y(value) + 4 }, label(value)),
  ];
  const column = (solve, index) => {
    const tip = () => [
      when(solve),
      `Objective ${number(solve.objective)}, bound ${number(solve.bound)}`,
      `Gap ${percent(solve.gap)}, ${seconds(solve.seconds)}`,
    ];
    const x = LEFT + slot * (index + 0.5) - thickness / 2;
    return h(
      "g",
      { tip },
      Object.entries(series).map(([kind, measure]) => {
        const height = Math.max(1.5, y(0) - y(measure(solve)));
        return h("rect", { class: kind, x, y: y(0) - height, width: thickness, height, rx: 1.5 });
      }),
    );
  };
  return h(
    "svg.chart",
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": `${name} of each step` },
    [0, top / 2, top].map(level),
    shown.map(column),
    h("text", { x: LEFT, y: HEIGHT - 4 }, when(shown[0])),
    shown.length > 1 && h("text.end", { x: width, y: HEIGHT - 4 }, when(shown.at(-1))),
  );
}

function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 3, 4, 6, 8, 10].find((factor) => factor * power >= value);
}
