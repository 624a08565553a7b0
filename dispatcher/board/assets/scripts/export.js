// A work list or load list as a CSV file: a row for each box of each move.

import { exactClock, longDate } from "./format.js";

const HEADINGS = ["move", "day", "start", "end", "action", "resource", "vehicle", "from", "to", "box", "size"];

/** A spreadsheet would run a cell that begins like a formula. */
const cell = (text) => `"${(text || "").replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;

function rowsOf({ id, start, end, action, resource, vehicle, from, to, boxes, sizes }) {
  const move = [
    id || "draft",
    longDate(start),
    exactClock(start),
    exactClock(end),
    action,
    resource,
    vehicle,
    from,
    to,
  ];
  return (boxes.length ? boxes : [""]).map((box, index) => [...move, box, String(sizes[index] || "")]);
}

export function exportMoves(name, moves) {
  const lines = [HEADINGS, ...moves.flatMap(rowsOf)].map((row) => `${row.map(cell).join(",")}\r\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  link.download = `${name}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}
