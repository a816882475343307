// Which communities the diagram shows, their sizes, and the flows between them

const LANES = 12;

function chosenCommunities() {
  if (state.node !== undefined)
    return staysOf(state.node)
      .filter(({ first, last }) => inPeriod(first, last))
      .map(({ id }) => id);
  if (state.change !== undefined)
    return [...partOf(state.change, "sources"), ...partOf(state.change, "targets")];
  return [state.community];
}

/** The period's largest communities. A choice outside them brings its main partners along. */
function chooseLanes(alive) {
  const isAlive = new Set(alive),
    largest = alive.slice(0, LANES);
  const chosen = chosenCommunities().filter((id) => isAlive.has(id));
  const partners = chosen.every((id) => largest.includes(id))
    ? []
    : changesWhere((change) => involves(change, (id) => chosen.includes(id)))
        .slice(0, LANES)
        .flatMap((change) => [...partOf(change, "sources"), ...partOf(change, "targets")])
        .filter((id) => isAlive.has(id));
  const place = (id) =>
    data.stacking.includes(id) ? data.stacking.indexOf(id) : data.stacking.length;
  return [...new Set([...chosen, ...partners, ...largest])]
    .slice(0, LANES)
    .sort((a, b) => place(a) - place(b));
}

/**
 * Count sizes[lane][t], and the flows { t, from, to, n } of those who change lane from the snapshot
 * before. One more lane stands for all other communities, and has no size.
 */
function countFlows(ids) {
  const others = ids.length,
    nLanes = others + 1,
    nTimes = data.times.length;
  const laneOf = new Uint8Array(greatest([...data.byId.keys()]) + 1).fill(others);
  ids.forEach((id, lane) => (laneOf[id] = lane));
  const sizes = range(nLanes).map(() => new Int32Array(nTimes + 1)),
    moved = new Map();
  const { start, id, first, length } = data.spells;
  for (let node = 0; node < start.length - 1; node++) {
    for (let spell = start[node], before = others, stop = -1; spell < start[node + 1]; spell++) {
      const lane = laneOf[id[spell]],
        t = first[spell];
      if (t === stop && lane !== before) {
        const key = (t * nLanes + before) * nLanes + lane;
        moved.set(key, (moved.get(key) ?? 0) + 1);
      }
      before = lane;
      stop = t + length[spell];
      if (lane === others) continue;
      sizes[lane][t]++;
      sizes[lane][stop]--;
    }
  }
  for (const size of sizes) for (let t = 1; t < nTimes; t++) size[t] += size[t - 1];
  const flows = [...moved].map(([key, n]) => ({
    t: Math.floor(key / nLanes ** 2),
    from: Math.floor(key / nLanes) % nLanes,
    to: key % nLanes,
    n,
  }));
  return { sizes, laneOf, flows: flows.filter(({ t }) => state.from < t && t <= state.to) };
}
