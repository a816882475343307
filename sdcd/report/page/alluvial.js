// The diagram of communities over time

const MOST_RIBBONS = 300;
// In pixels: a lane's name, all bands together, the most for one member, the least run of a ribbon.
const NAME = 24,
  BANDS = 280,
  MEMBER = 8,
  RUN = 14;

const bend = (x0, y0, x1, y1) =>
  `C${round((x0 + x1) / 2)},${round(y0)} ${round((x0 + x1) / 2)},${round(y1)} ${round(x1)},${round(y1)}`;

/** The outline of a community's size, in one piece for each run of snapshots with members. */
function band(size, middle, thickness, { x, snapshots, step }) {
  const flat = Math.max(step / 4, 0.5),
    runs = [];
  for (const t of snapshots.filter((each) => size[each])) {
    if (runs.at(-1)?.at(-1) === t - 1) runs.at(-1).push(t);
    else runs.push([t]);
  }
  const edge = (run, sign) =>
    run
      .map((t, i) => {
        const y = (each) => middle - (sign * Math.max(size[each] * thickness, 1)) / 2,
          before = run[i - 1];
        const arrival = i
          ? bend(x(before) + sign * flat, y(before), x(t) - sign * flat, y(t))
          : `${sign > 0 ? "M" : "L"}${round(x(t) - sign * flat)},${round(y(t))}`;
        return `${arrival}H${round(x(t) + sign * flat)}`;
      })
      .join("");
  return runs.map((run) => `${edge(run, 1)}${edge([...run].reverse(), -1)}Z`).join("");
}

/** A ribbon leaves and enters each band by the edge that faces the other. */
function ribbons(flows, sizes, middles, thickness, { x, step }, colours) {
  const taken = new Map(),
    flat = step / 4;
  const place = (lane, t, side, end, height) => {
    const key = `${lane} ${t} ${side} ${end}`,
      used = taken.get(key) ?? 0;
    taken.set(key, used + height);
    const outer = middles[lane] + side * ((sizes[lane][t] * thickness) / 2 - used);
    return side > 0 ? outer - height : outer;
  };
  return flows.map(({ t, from, to, n }) => {
    const height = n * thickness,
      side = Math.sign(to - from);
    const [y0, y1] = [place(from, t - 1, side, "out", height), place(to, t, -side, "in", height)];
    const x1 = x(t) - flat,
      x0 = Math.max(Math.min(x(t - 1) + flat, x1 - RUN), LEFT);
    const d = `M${round(x0)},${round(y0)}${bend(x0, y0, x1, y1)}v${round(height)}${bend(x1, y1 + height, x0, y0 + height)}Z`;
    // The outline keeps a steep ribbon from thinning to nothing.
    const outline = { stroke: colours[from], "stroke-width": round(clamp(0.6 * height, 0.6, 2.5)) };
    return shape("path", { d, class: "ribbon", fill: colours[from], opacity: 0.6, ...outline });
  });
}

/** Pale the stretches that have no snapshot. */
function gaps({ x, snapshots, step }, height) {
  const outline = (t) => `M${round(x(t - 1) + step / 2)},0V${height}H${round(x(t) - step / 2)}V0Z`;
  const d = snapshots
    .slice(1)
    .filter((t) => x(t) - x(t - 1) > 1.5 * step + 0.2)
    .map(outline)
    .join("");
  return d && shape("path", { d, fill: "#fff", opacity: 0.65 });
}

function nodeLine(laneOf, middles, { x }) {
  let last; // the snapshot at which the line stands
  const d = staysOf(state.node)
    .filter((stay) => stay.id !== ABSENT && inPeriod(stay.first, stay.last))
    .map((stay) => {
      const y = round(middles[laneOf[stay.id]]),
        pen = last === stay.first - 1 ? "L" : "M";
      last = Math.min(stay.last, state.to);
      return `${pen}${x(Math.max(stay.first, state.from))},${y}H${x(last)}`;
    })
    .join("");
  const line = { d, fill: "none", "stroke-linecap": "round", "stroke-linejoin": "round" };
  return [
    shape("path", { ...line, stroke: "#fff", "stroke-width": 6 }),
    shape("path", { ...line, stroke: "#000", "stroke-width": 2.5, class: "followed" }),
  ];
}

function laneName(id, y, width, isChosen) {
  if (id === undefined) return label("All other communities", LEFT, y, { ...HALO, fill: GREY });
  const text = label(shortened(titleOf(id), (width - LEFT) / (isChosen ? 1.12 : 1)), LEFT, y, {
    ...HALO,
    "font-weight": isChosen ? "bold" : "normal",
  });
  return linked(shape("a", { class: "lane" }, text), { community: id });
}

function drawAlluvial(width) {
  const alive = data.communities
    .filter(({ first, last }) => inPeriod(first, last))
    .map(({ id }) => id);
  const ids = chooseLanes(alive),
    { sizes, flows, laneOf } = countFlows(ids),
    scale = timeScale(width);
  const lanes = ids.length < alive.length ? [...ids, undefined] : ids,
    colours = lanes.map(colourOf);
  const peakOf = (_, lane) => greatest(sizes[lane].subarray(state.from, state.to + 1));
  const thickness = Math.min(BANDS / (sum(ids.map(peakOf)) || 1), MEMBER);
  const isHairlineToOthers = ({ from, to, n }) =>
    Math.max(from, to) === ids.length && (n * thickness < 1 || lanes === ids);
  const drawn = flows
    .filter((flow) => !isHairlineToOthers(flow))
    .sort((a, b) => b.n - a.n)
    .slice(0, MOST_RIBBONS);
  // The lane of the others is only as thick as its ribbons.
  for (const { t, from, to, n } of drawn) {
    if (to === ids.length) sizes[to][t] += n;
    if (from === ids.length) sizes[from][t - 1] += n;
  }
  const peaks = lanes.map(peakOf);
  let height = 0;
  const middles = peaks.map((peak) => (height += NAME + peak * thickness) - (peak * thickness) / 2);
  const tops = peaks.map((peak, lane) => middles[lane] - (peak * thickness) / 2);
  height = Math.ceil(height) + 8;
  const laneAt = (y) => tops.findLastIndex((top) => top - NAME + 4 <= y),
    chosen = chosenCommunities();
  const isBand = (t, y) => y < height && laneAt(y) < ids.length && sizes[laneAt(y)]?.[t] > 0;
  const pale = gaps(scale, height),
    note = flatten([
      state.node !== undefined && `The black line follows \u2068${data.nodes[state.node]}\u2069.`,
      ids.length < alive.length &&
        `Showing ${ids.length} of ${number(alive.length)} communities: the chosen, their partners and the largest.`,
      drawn.length < flows.length &&
        `${number(flows.length - drawn.length)} of ${number(flows.length)} ribbons, the thinnest, are left out.`,
      pale && "Pale stretches have no snapshot.",
    ]).join(" ");
  put(
    "alluvial",
    figure(
      {
        name: "communities-over-time",
        title: `Communities, ${period(state.from, state.to)}`,
        note,
        width,
        height: height + AXIS,
        scale,
        describe: (t, y) =>
          isBand(t, y)
            ? `#${ids[laneAt(y)]} ${at(t)}: ${count(sizes[laneAt(y)][t], "member")}`
            : data.times[t],
        pick: (t, y) =>
          isBand(t, y)
            ? choose({ community: ids[laneAt(y)], ...timeField(t) }, $("alluvial"))
            : go(timeField(t)),
      },
      [
        lanes.map((id, lane) =>
          shape("path", {
            d: band(sizes[lane], middles[lane], thickness, scale),
            class: "band",
            fill: colours[lane],
            opacity: id === undefined ? 0.4 : 0.8,
          }),
        ),
        pale,
        ribbons(drawn, sizes, middles, thickness, scale, colours),
        timeMarks(scale, 0, height),
        state.node !== undefined && nodeLine(laneOf, middles, scale),
        lanes.map((id, lane) => laneName(id, tops[lane] - 5, width, chosen.includes(id))),
        timeAxis(scale, height),
      ],
    ),
  );
}
