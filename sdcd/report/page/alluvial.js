// The alluvial diagram

const SLIVER = 2; // pixels: a thinner ribbon is left out of a long period

/** Both ends of the period and, from each stretch between them, the busiest snapshot. */
function chooseSteps(first, last, n) {
  const active = (step) => data.snapshots.nodes[data.held[step]];
  const start = (x) => first + 1 + Math.floor((x * (last - first - 1)) / (n - 2));
  const busiest = (x) => range(start(x + 1) - start(x)).map((offset) => start(x) + offset)
    .reduce((best, step) => (active(step) > active(best) ? step : best));
  return first === last ? [first] : [first, ...range(n - 2).map(busiest), last];
}

/** The largest communities, or else the chosen ones and those that they exchange most with. */
function chooseLanes(steps) {
  const wanted = chosen.node === undefined
    ? [chosen.community] : [...new Set(steps.map((step) => labelAt(chosen.node, step)))];
  const ids = wanted.filter((id) => id >= 0);
  if (ids.every((id) => data.lanes.includes(id))) return data.lanes;
  const exchanged = new Map();
  for (const [, , sources, targets] of data.events) {
    const involved = [...sources, ...targets];
    if (!involved.some((id) => ids.includes(id))) continue;
    for (const id of involved) exchanged.set(id, (exchanged.get(id) ?? 0) + 1);
  }
  const partners = [...exchanged].sort((a, b) => b[1] - a[1]).map(([id]) => id);
  return [...new Set([...ids, ...partners])].slice(0, data.lanes.length);
}

/** Count sizes[x][lane] and flows[x][from][to]. The last lane stands for all other communities. */
function countFlows(ids, steps) {
  const other = ids.length, zeros = () => Array(other + 1).fill(0);
  const laneOf = new Int32Array(data.lastId + 1).fill(other);
  ids.forEach((id, lane) => (laneOf[id] = lane));
  const sizes = steps.map(zeros), flows = steps.map(() => zeros().map(zeros));
  // For each step, the first column that is not before it.
  const columnFrom = Int32Array.from(range(data.held.length + 1), (step) => steps.filter((each) => each < step).length);
  const { node, id, first, length } = data.spells;
  for (let at = 0, owner = -1, column = -1, before = -1; at < id.length; at++) {
    const lane = laneOf[id[at]], stop = columnFrom[first[at] + length[at]];
    for (let x = columnFrom[first[at]]; x < stop; x++) {
      sizes[x][lane]++;
      if (owner === node[at] && column === x - 1) flows[x - 1][before][lane]++;
      owner = node[at];
      column = x;
      before = lane;
    }
  }
  flows.forEach((flow) => (flow[other][other] = 0));
  sizeOthers(sizes, flows);
  return { sizes, flows, laneOf };
}

/** The last lane is only as thick as its ribbons. */
function sizeOthers(sizes, flows) {
  sizes.forEach((size, x) => {
    size[size.length - 1] = Math.max(sum(flows[x].at(-1)), x && sum(flows[x - 1].map((row) => row.at(-1))));
  });
}

/** Drop the hairlines, unless they are half of a community. */
function dropSlivers(flows, sizes, scale) {
  const isHalf = (n, x, lane) => lane < sizes[x].length - 1 && 2 * n >= sizes[x][lane];
  flows.forEach((flow, x) => flow.forEach((row, from) => row.forEach((n, to) => {
    if (n && from !== to && n * scale < SLIVER && !isHalf(n, x, from) && !isHalf(n, x + 1, to)) row[to] = 0;
  })));
  sizeOthers(sizes, flows);
}

/** With `fill`, a band between two snapshots takes up all that the ribbons of those who move leave. */
function ribbons(lanes, flows, sizes, tops, scale, half, fill) {
  const paths = lanes.map(() => ["", ""]); // of those who stay, and of those who move
  flows.slice(0, -1).forEach((flow, x) => {
    const leaving = [...tops[x]], arriving = [...tops[x + 1]];
    const [x0, middle, x1] = [x + half, x + 0.5, x + 1 - half];
    flow.forEach((row, from) => row.forEach((n, to) => {
      const isFilled = fill && from === to;
      // A community goes on even if all of its members have been replaced meanwhile.
      const goesOn = isFilled && from < row.length - 1 && sizes[x][from] && sizes[x + 1][to];
      if (!n && !goesOn) return;
      const out = isFilled ? n + sizes[x][from] - sum(row) : n;
      const into = isFilled ? n + sizes[x + 1][to] - sum(flow.map((each) => each[to])) : n;
      const [a, b] = [leaving[from], arriving[to]];
      const [c, d] = [leaving[from] += out * scale, arriving[to] += into * scale];
      paths[from][+(from !== to)] += `M${x0},${a}C${middle},${a} ${middle},${b} ${x1},${b}` +
        `L${x1},${d}C${middle},${d} ${middle},${c} ${x0},${c}Z`;
    }));
  });
  return [fill ? 0.75 : 0.4, 0.6].flatMap((alpha, moving) => lanes.map((lane, i) => ({
    type: "path", path: paths[i][moving], layer: "below", fillcolor: rgba(lane, alpha),
    line: { width: 0.4 * moving, color: rgba(lane, alpha) }, // so that one mover still shows
  }))).filter(({ path }) => path);
}

function drawAlluvial() {
  const width = $("diagram").clientWidth;
  const [first, last] = [+$("from").value, +$("to").value].sort((a, b) => a - b);
  const n = Math.min(last - first + 1, Math.max(Math.floor(width / COLUMN), 2));
  const steps = chooseSteps(first, last, n), isLong = n <= last - first;
  const ids = chooseLanes(steps), { sizes, flows, laneOf } = countFlows(ids, steps);
  const lanes = ids.map((id) => data.byId.get(id));
  const findPeaks = () => range(ids.length + 1).map((i) => Math.max(...sizes.map((size) => size[i])));
  const scale = Math.min(BANDS / sum(findPeaks()), MEMBER), half = isLong ? 0 : Math.min(0.15, (4 * n) / width);
  if (isLong) dropSlivers(flows, sizes, scale);
  const peaks = findPeaks();
  const followed = chosen.node === undefined ? [] : steps.map((step) => laneOf[labelAt(chosen.node, step)]);
  if (peaks.at(-1) || followed.includes(ids.length)) lanes.push(OTHERS);
  let height = 0;
  const middles = lanes.map((_, i) => (height += NAME + peaks[i] * scale) - (peaks[i] * scale) / 2);
  const tops = sizes.map((size) => middles.map((middle, i) => middle - (size[i] * scale) / 2));

  const cells = steps.flatMap((step, x) => lanes.map((lane, i) => ({ step, x, lane, i, size: sizes[x][i] })))
    .filter(({ size }) => size);
  const bars = (some, width, base, y, rest) =>
    ({ type: "bar", x: some.map(({ x }) => x), width, base: some.map(base), y: some.map(y), ...rest });
  const targets = cells.filter(({ lane }) => lane !== OTHERS);
  const isBanded = (x, i) => i < ids.length && sizes[x]?.[i] && sizes[x + 1]?.[i];
  // Over a long period, a bar stands only where no band would show the community.
  const barred = cells.filter(({ x, i }) => !isLong || !(isBanded(x, i) || isBanded(x - 1, i)));
  const traces = [
    bars(barred, 2 * half || 0.15, (c) => tops[c.x][c.i], (c) => Math.max(c.size * scale, 1),
      { marker: { color: barred.map(({ lane }) => rgba(lane, 1)), line: { width: 0 } }, hoverinfo: "skip" }),
    // Unseen and wider, so that a finger can hit a thin band.
    bars(targets, 1, (c) => tops[c.x][c.i] - 6, (c) => c.size * scale + 12, {
      opacity: 0, hoverinfo: "text", hoverlabel: { bgcolor: "#fff" },
      hovertext: targets.map((c) => `#${c.lane.id} at ${timeAt(c.step)}: ${count(c.size, "member")}`),
      customdata: targets.map((c) => [c.lane.id, c.step]),
    }),
  ];
  if (chosen.node !== undefined) {
    const path = { x: range(n), y: followed.map((lane) => middles[lane] ?? null), hoverinfo: "skip" };
    traces.push({ ...path, mode: "lines", line: { color: "#fff", width: 6 } },
      { ...path, mode: "lines+markers", line: { color: "#000", width: 2.5 }, marker: { size: 6 } });
  }

  put("lanes", lanes.map((lane, i) => {
    const name = lane === OTHERS ? make("span", lane.title) : communityLink(lane.id);
    name.style.top = `${middles[i] - (peaks[i] * scale) / 2 - 21}px`;
    if (lane !== OTHERS && lane.id === chosen.community) name.setAttribute("aria-current", "true");
    return name;
  }));
  const which = ids === data.lanes ? `the ${ids.length} largest` : `the choice and its main partners: ${ids.length}`;
  put("diagram-note",
    chosen.node === undefined ? "" : ["The black line follows ", make("bdi", data.nodes[chosen.node]), ". "],
    ids.length < data.communities.length ? `Showing ${which} of ${number(data.communities.length)} communities. ` +
      "To see any other, choose it in the table below. " : "",
    isLong ? `Showing ${n} of ${number(last - first + 1)} snapshots, the busiest of each stretch, without the ` +
      "thinnest ribbons. A shorter period shows everything." : "");
  return draw("alluvial", traces, {
    height: height + 8 + AXIS, margin: { l: overhang(), r: overhang(), t: 0, b: AXIS },
    barmode: "overlay", hovermode: "closest",
    xaxis: timeAxis(steps.map(timeAt), width), yaxis: { range: [height + 8, 0], visible: false, fixedrange: true },
    shapes: ribbons(lanes, flows, sizes, tops, scale, half, isLong),
  }, ({ customdata }) => chooseCommunity(...customdata));
}
