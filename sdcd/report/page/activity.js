// Each snapshot's activity and modularity

const ROW = 84,
  ROW_TITLE = 28; // pixels

function describeSnapshot(t) {
  const { nodes, edges, communities, modularity } = data.snapshots;
  return `${capital(at(t))}: ${flatten([
    edges[t] !== null && count(edges[t], "edge"),
    `${count(nodes[t], data.noun)} with an edge`,
    count(communities[t], "community"),
    modularity[t] !== null && `modularity ${modularity[t].toFixed(2)}`,
  ]).join(", ")}.`;
}

function activityRow(title, values, scale, top) {
  const shown = scale.snapshots.map((t) => values[t]),
    most = greatest(shown),
    least = -greatest(shown.map((value) => -value));
  const y = (value) => top + ROW_TITLE + ((most - value) / (most - least || 1)) * (ROW - ROW_TITLE);
  return [
    label(title, LEFT, top + ROW_TITLE - 6, { "font-weight": "bold" }),
    [...new Set([0, most])].map((value) => valueLabel(compact(value), y(value))),
    bars(scale, values, y, BLUE),
    rule(LEFT, y(0), scale.width - RIGHT, y(0)),
  ];
}

function drawActivity(width) {
  const { snapshots } = data,
    scale = timeScale(width),
    measures = Object.keys(snapshots);
  const rows = [
    ["Edges", snapshots.edges],
    [`Active ${plural(data.noun)}`, snapshots.nodes],
    ["Modularity", snapshots.modularity],
  ].filter(([, values]) => values.some((value) => value !== null));
  const height = rows.length * ROW,
    record = (t) => [data.times[t], ...measures.map((name) => snapshots[name][t])];
  put(
    "activity",
    make("p", data.window),
    figure(
      {
        name: "activity",
        title: `Activity, ${period(state.from, state.to)}`,
        width,
        height: height + AXIS,
        scale,
        describe: describeSnapshot,
        note: `${describeSnapshot(state.time)} Modularity is the share of weight inside communities, less that of chance.`,
        csv: csvButton("activity", ["time", ...measures], () => scale.snapshots.map(record)),
      },
      [
        rows.map(([title, values], row) => activityRow(title, values, scale, row * ROW)),
        timeMarks(scale, ROW_TITLE, height),
        timeAxis(scale, height),
      ],
    ),
  );
}
