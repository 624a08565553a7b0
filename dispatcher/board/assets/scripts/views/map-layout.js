// Where terminals stand on the map, and which links are drawn.

import { clamp, sum } from "../format.js";

const ROUNDS = 200;

/** Pixel centres by terminal, within `size`, such that no two cards of `card` size overlap. */
export function layOut(site, size, card) {
  const points = positionsOf(site);
  const [xs, ys] = [points.map((p) => p.x), points.map((p) => p.y)];
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const room = { x: size.width - card.width, y: size.height - card.height };
  const fits = { x: right > left ? room.x / (right - left) : 0, y: top > bottom ? room.y / (top - bottom) : 0 };
  // A little stretching fills the frame, and the port still looks like itself.
  const zoom = (own, other) => Math.min(own, 1.8 * other || Infinity);
  const pixels = points.map(({ x, y }) => ({
    x: size.width / 2 + (x - (left + right) / 2) * zoom(fits.x, fits.y),
    y: size.height / 2 - (y - (bottom + top) / 2) * zoom(fits.y, fits.x),
  }));
  separate(pixels, size, card);
  return new Map(site.terminals.map(({ id }, index) => [id, pixels[index]]));
}

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** Terminals with no position are placed so that distances follow travel times (stress majorisation). */
function positionsOf(site) {
  const given = site.terminals.map(({ position }) => position && { x: position[0], y: position[1] });
  if (given.every(Boolean)) return given;
  const minutes = travelMinutes(site);
  const fixed = [...given.keys()].filter((i) => given[i]);
  const overPairs = (measure) => sum(fixed, (i) => sum(fixed, (j) => measure(i, j)));
  const unit = overPairs((i, j) => distance(given[i], given[j])) / overPairs((i, j) => minutes[i][j]) || 1;
  const centre = given[fixed[0]] ?? { x: 0, y: 0 };
  const points = given.map((point, i) => {
    const [angle, radius] = [(2 * Math.PI * i) / given.length + Math.PI, unit * Math.max(...minutes[i])];
    return point ?? { x: centre.x + radius * Math.cos(angle), y: centre.y + 0.6 * radius * Math.sin(angle) };
  });
  for (let round = 0; round < ROUNDS && points.length > 1; round++) {
    points.forEach((point, i) => {
      if (given[i]) return;
      const others = [...points.keys()].filter((j) => j !== i);
      const weight = (j) => minutes[i][j] ** -2;
      const reach = (j) => (unit * minutes[i][j]) / (distance(point, points[j]) || 1);
      const mean = (axis) =>
        sum(others, (j) => weight(j) * (points[j][axis] + reach(j) * (point[axis] - points[j][axis]))) /
        sum(others, weight);
      points[i] = { x: mean("x"), y: mean("y") };
    });
  }
  return points;
}

/** The shortest times by road or rail. Terminals that nothing joins count as somewhat further than any others. */
function travelMinutes({ terminals, roads, rails }) {
  const index = new Map(terminals.map(({ id }, i) => [id, i]));
  const times = terminals.map((_, i) => terminals.map((_, j) => (i === j ? 0 : Infinity)));
  for (const [a, b, minutes] of [...roads, ...rails]) {
    const [i, j] = [index.get(a), index.get(b)];
    times[i][j] = times[j][i] = Math.min(times[i][j], minutes);
  }
  for (const via of times.keys()) {
    for (const row of times) row.forEach((direct, j) => (row[j] = Math.min(direct, row[via] + times[via][j])));
  }
  const far = 1.25 * Math.max(1, ...times.flat().filter(Number.isFinite));
  return times.map((row) => row.map((minutes) => Math.min(minutes, far)));
}

function separate(points, size, card) {
  for (let round = 0; round < ROUNDS; round++) {
    points.forEach((a, i) => {
      for (const b of points.slice(i + 1)) {
        const overlap = { x: card.width - Math.abs(a.x - b.x), y: card.height - Math.abs(a.y - b.y) };
        if (overlap.x <= 0 || overlap.y <= 0) continue;
        // Now and then the other way, in case the frame's edge blocks the shorter one.
        const axis = overlap.x < overlap.y === (round % 10 !== 9) ? "x" : "y";
        const push = (Math.min(overlap.x, overlap.y) / 2 + 0.5) * (a[axis] > b[axis] ? 1 : -1);
        a[axis] += push;
        b[axis] -= push;
      }
      a.x = clamp(a.x, card.width / 2, size.width - card.width / 2);
      a.y = clamp(a.y, card.height / 2, size.height - card.height / 2);
    });
  }
}

/** Leaves out a link when a terminal between its ends is linked to both: drawing all would hide the port. */
export function mainLinks(links, centres) {
  const joined = new Set(links.flatMap(([a, b]) => [JSON.stringify([a, b]), JSON.stringify([b, a])]));
  const squared = (a, b) => distance(centres.get(a), centres.get(b)) ** 2;
  const isBetween = (a, via, b) =>
    [a, b].every((end) => joined.has(JSON.stringify([end, via]))) && squared(a, via) + squared(via, b) < squared(a, b);
  return links.filter(([a, b]) => ![...centres.keys()].some((via) => isBetween(a, via, b)));
}
