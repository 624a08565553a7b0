// Sorts moves, trains and outages into the timeline's lanes.

/** Equipment that has since left the site file still gets a lane for the moves that it made. */
export function groupsOf(site, { moves, outages, departures, arrivals, closed }) {
  const byName = Map.groupBy(moves, (move) => move.resource);
  const byCarrier = Map.groupBy(moves, (move) => move.vehicle ?? move.resource);
  const working = (fits) => moves.filter(fits).map((move) => move.resource);
  const outagesOf = (...targets) => outages.filter((outage) => targets.includes(outage.target));
  const closedOf = (target) => closed.filter((span) => span.target === target);
  const lanes = (names, make) => [...new Set(names)].map(make);
  const vehicle = (name) => ({
    name,
    runs: runsOf(byCarrier.get(name)),
    outages: outagesOf(name),
    closed: closedOf(name),
  });
  const crane = (name) => {
    const yard = name.slice(0, name.lastIndexOf("/"));
    return { name, runs: runsOf(byName.get(name)), outages: outagesOf(name, yard), closed: closedOf(yard), isCrane: true };
  };
  const trains = departures.filter((train) => train.plan !== "none" || byCarrier.has(train.id));
  const shut = site.terminals.filter(({ id }) => outagesOf(id).length || closedOf(id).length);
  const incoming = arrivals.filter((arrival) => arrival.teu || arrival.isCancelled);
  const cranes = [...site.terminals.flatMap((t) => t.cranes), ...working((move) => /\/crane-\d+$/.test(move.resource))];
  return [
    { name: "Terminals", lanes: shut.map(({ id, stack }) => ({ ...vehicle(id), resource: stack })) },
    { name: "Arrivals", lanes: incoming.map((arrival) => ({ ...vehicle(arrival.id), arrival })) },
    { name: "Trains", lanes: trains.map((train) => ({ ...vehicle(train.id), train })) },
    { name: "Shuttles", lanes: lanes([...site.shuttles, ...working((move) => move.action === "shuttle")], vehicle) },
    { name: "Trucks", lanes: lanes([...site.trucks, ...working((move) => move.action === "drive")], vehicle) },
    { name: "Rail cranes", lanes: lanes(cranes, crane) },
  ].filter((group) => group.lanes.length);
}

/** Lifts for one vehicle that follow each other without a pause are drawn as one bar. */
function runsOf(moves = []) {
  const runs = [];
  for (const move of moves) {
    const last = runs.at(-1);
    const continues =
      move.kind === "crane" &&
      last?.action === move.action &&
      last.vehicle === move.vehicle &&
      last.isDraft === move.isDraft &&
      move.start <= last.end;
    if (continues) {
      const boxes = [...last.boxes, ...move.boxes];
      Object.assign(last, { end: Math.max(last.end, move.end), boxes, teu: last.teu + move.teu });
    } else {
      runs.push({ ...move });
    }
  }
  return runs;
}
