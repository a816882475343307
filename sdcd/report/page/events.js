// Change over time, and the events

function drawChange() {
  $("change-section").hidden = !data.events.length;
  if (!data.events.length) return;
  const { sureChanges, times, noun } = data, changes = data.changes.map((n, t) => Math.max(n, sureChanges[t]));
  const most = changes.reduce((a, b) => Math.max(a, b), 1);
  const hovertext = changes.map((n, t) =>
    `${times[t]}: ${count(n, noun)}${data.hasConfidence ? `, ${number(sureChanges[t])} surely` : ""}`);
  const bars = (y, color, hover) => ({ type: "bar", y, marker: { color, line: { width: 0 } }, ...hover });
  const traces = [
    bars(changes, "#b9d5e6", { hovertext, hoverinfo: "text" }), bars(sureChanges, "#0072B2", { hoverinfo: "skip" }),
  ];
  return draw("change", traces, {
    barmode: "overlay",
    height: 220, margin: { l: 50, r: overhang(), t: 10, b: AXIS }, hovermode: "x", bargap: times.length > 100 ? 0 : 0.2,
    xaxis: timeAxis(times, $("change").clientWidth - 50),
    yaxis: {
      title: { text: `${noun[0].toUpperCase()}${noun.slice(1)}s that change`, standoff: 10 }, range: [0, 1.05 * most],
      fixedrange: true, automargin: true, tickformat: ",d", dtick: most < 6 ? 1 : undefined,
    },
  }, ({ pointIndex }) => {
    $("event-time").value = pointIndex;
    listEvents();
  });
}

function describeEvent([, kind, sources, targets, node]) {
  const without = (ids, others) => communityLinks(ids.filter((id) => !others.includes(id)));
  const [from, to] = [sources, targets].map(communityLinks);
  if (kind === "move") return [nodeLink(node), " moves from ", from, " to ", to];
  if (kind === "merge") return [to, " absorbs ", without(sources, targets)];
  if (kind === "split") return [from, " splits off ", without(targets, sources)];
  return kind === "birth" ? [to, " is born"] : [from, " dies out"];
}

function listEvents() {
  const [kind, time] = [$("event-kind").value, $("event-time").value];
  const query = fold($("event-filter").value), matches = communityMatcher(query);
  // A name finds that node's own moves, and not those of all who pass through its community.
  const mentions = ([, , sources, targets, node]) => (node === null || /^#\d+$/.test(query)
    ? sources.some(matches) || targets.some(matches) : fold(data.nodes[node]).includes(query));
  const shown = data.events.filter((event) =>
    (!kind || event[1] === kind) && (!time || event[0] === +time) && (!query || mentions(event)));
  const isSure = (event) => event[7], doubtful = shown.filter((event) => !isSure(event));
  const sure = data.hasConfidence ? `, of which ${number(shown.length - doubtful.length)} sure` : "";
  put("event-count", `${number(shown.length)} of ${count(data.events.length, "event")}${sure}.`);
  $("events").parentElement.hidden = doubtful.length === shown.length;
  fillList("events", shown.filter(isSure), eventRow, 10);
  fillList("doubtful-events", doubtful, eventRow, 10);
  $("doubtful").hidden = !doubtful.length;
  put("doubtful-count", count(doubtful.length, "doubtful event"));
}

function eventRow(event) {
  const [t, kind, , , , size, percent, , earliest, latest] = event, { times } = data;
  const when = brief(times[t]);
  if (earliest < latest) when.append(hint(period(times[earliest], times[latest])));
  const confidence = percent === null ? [] : brief(`${percent}%`);
  return make("tr", [when, brief(kind), make("td", describeEvent(event)), brief(number(size)), confidence]);
}
