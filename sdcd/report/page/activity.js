// Each snapshot's activity and modularity, on a true time axis

const ROW = 110, ROW_TITLE = 26, LEFT = 56; // pixels
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

function describeSnapshot(t) {
  const { nodes, edges, communities, modularity } = data.snapshots;
  const facts = [
    edges[t] !== null && count(edges[t], "edge"), `${count(nodes[t], data.noun)} with an edge`,
    `${number(communities[t])} ${communities[t] === 1 ? "community" : "communities"}`,
    modularity[t] !== null && `modularity ${modularity[t].toFixed(2)}`,
  ];
  return `At ${data.timeWord}${data.times[t]}: ${facts.filter(Boolean).join(", ")}.`;
}

function drawActivity() {
  const { clock, snapshots } = data, width = $("activity").parentElement.clientWidth;
  // A bar is as wide as the shortest wait, so that a longer one shows as a gap.
  const wait = clock.reduce((least, time, t) => (t ? Math.min(least, time - clock[t - 1]) : least), 1);
  const unit = (width - LEFT - overhang()) / (1 + wait), bar = Math.max(0.85 * wait * unit, 1);
  const xs = clock.map((time) => LEFT + (time + wait / 2) * unit);
  const rows = [["Edges", snapshots.edges], [`Active ${data.noun}s`, snapshots.nodes], ["Modularity", snapshots.modularity]]
    .filter(([, values]) => values.some((value) => value !== null));
  const height = rows.length * ROW;
  $("activity").setAttribute("viewBox", `0 0 ${width} ${height + AXIS}`);
  put("activity", rows.map(([title, values], row) => activityRow(title, values, xs, bar, row * ROW)),
    activityTicks(xs, height));
  $("activity").onpointermove = $("activity").onpointerdown = ({ clientX }) => {
    const x = clientX - $("activity").getBoundingClientRect().left;
    const nearest = xs.reduce((best, at, t) => (Math.abs(at - x) < Math.abs(xs[best] - x) ? t : best), 0);
    put("snapshot-facts", describeSnapshot(nearest));
  };
  put("snapshot-facts", describeSnapshot(clock.length - 1));
}

function activityRow(title, values, xs, bar, top) {
  const most = values.reduce((a, b) => Math.max(a, b), 0), least = values.reduce((a, b) => Math.min(a, b), 0);
  const y = (value) => top + ROW_TITLE + ((most - value) / (most - least || 1)) * (ROW - ROW_TITLE);
  const d = values.map((value, t) => (value ? `M${xs[t] - bar / 2},${y(0)}V${y(value)}h${bar}V${y(0)}Z` : "")).join("");
  const marks = [...new Set([0, most])].map((value) => shape("text",
    { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, compact.format(value)));
  return [
    shape("text", { x: LEFT, y: top + ROW_TITLE - 6, class: "title" }, title), marks, shape("path", { d }),
    shape("line", { x1: LEFT, x2: xs.at(-1) + bar / 2, y1: y(0), y2: y(0) }),
  ];
}

function activityTicks(xs, top) {
  let free = 0; // where there is room for the next
  return xs.map((x, t) => {
    if (x < free) return [];
    free = x + 2 * overhang() + 30;
    const lines = data.times[t].split(" ").map((text, line) =>
      shape("text", { x, y: top + 19 + 14 * line, "text-anchor": "middle" }, text));
    return [shape("line", { x1: x, x2: x, y1: top, y2: top + 5 }), lines];
  });
}
