// Names reach the page only as text nodes. Plotly, which reads markup, is never given one.
const $ = (id) => document.getElementById(id);
const CHART = { displayModeBar: false, scrollZoom: false, doubleClick: false };
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1b1f24" };
const OTHERS = { title: "Exchanges with all other communities", colour: [150, 150, 150] };
const NO_CONFIDENCE = 255;
// In pixels: a lane's name, all bands, the most for a member, the least for a snapshot, the axis.
const NAME = 28, BANDS = 280, MEMBER = 8, COLUMN = 10, AXIS = 44;

let data; // one side's facts; a `step` below is a position in data.held, a `t` one in data.times
let chosen = {}; // { community } or { node }

// Small helpers

const number = (n) => n.toLocaleString("en");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const range = (n) => Array.from({ length: n }, (_, i) => i);
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase().trim();
const labelAt = (node, step) => data.labels[node * data.held.length + step];
const timeAt = (step) => data.times[data.held[step]];
const period = (first, last) => (first === last ? first : `${first} to ${last}`);
const rgba = (community, alpha) => `rgba(${community.colour},${alpha})`;

function make(tag, children, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...[children].flat(Infinity));
  return element;
}

const put = (id, ...children) => $(id).replaceChildren(...children.flat(Infinity));
const button = (children, onclick) => make("button", children, { type: "button", onclick });
const unbroken = (text) => make("span", text, { className: "unbroken" });
const brief = (text) => make("td",
  text.length < 15 ? unbroken(text) : text.split(" ").map((word, i) => [i ? " " : "", unbroken(word)]));

function cell(label, text) {
  const element = brief(text);
  if (text) element.dataset.label = label; // for a phone, which stacks the cells
  return element;
}

const nodeLink = (node) => button(make("bdi", data.nodes[node]), () => chooseNode(node));
const communityLink = (id, step) => button(data.byId.get(id).title, () => chooseCommunity(id, step));
const communityLinks = (ids) => ids.map((id, i) => [i ? " and " : "", communityLink(id)]);

function fillSelect(id, options, value = options[0][0]) {
  put(id, options.map(([key, text]) => new Option(text, key)));
  $(id).value = value;
}

/** List the first items, and a button that adds more. */
function fillList(id, items, render, size, from = 0) {
  const list = $(id), added = items.slice(from, from + size).map(render);
  const rest = items.length - from - added.length;
  if (from) list.lastChild.remove();
  else list.replaceChildren();
  list.append(...added);
  if (from) added[0].querySelector("button")?.focus();
  if (!rest) return;
  const more = button(`Show more (${number(rest)} left)`, () =>
    fillList(id, items, render, Math.min(4 * size, 1000), from + size));
  const colSpan = added[0].children.length;
  list.append(list.tagName === "UL" ? make("li", more) : make("tr", make("td", more, { colSpan })));
}

/** A test of communities: "#3" is that one alone, and other text is sought in the titles. */
function communityMatcher(query) {
  return (id) => (/^#\d+$/.test(query) ? `#${id}` === query : data.byId.get(id).folded.includes(query));
}

/** The pixels that half a tick's text takes, which the margins must leave room for. */
const overhang = () => 4 * data.times.reduce((most, text) => Math.max(most, text.split(" ")[0].length), 1);

function timeAxis(texts, width) {
  const every = Math.ceil(texts.length / Math.max(width / (2 * overhang() + 30), 1));
  const tickvals = range(texts.length).filter((x) => x % every === 0);
  const ticktext = tickvals.map((x) => texts[x].replace(" ", "<br>"));
  return {
    tickvals, ticktext, range: [-0.5, texts.length - 0.5], ticks: "outside", tickangle: 0,
    fixedrange: true, showgrid: false, zeroline: false, ticklabeloverflow: "allow",
  };
}

async function draw(id, traces, layout, onclick) {
  const common = { font: FONT, showlegend: false, dragmode: false, width: $(id).clientWidth };
  await Plotly.react(id, traces, { ...common, ...layout }, CHART);
  $(id).removeAllListeners("plotly_click");
  $(id).on("plotly_click", ({ points }) => onclick(points[0]));
}

// The alluvial diagram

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
  const { labels, nodes, held } = data;
  for (let node = 0; node < nodes.length; node++) {
    for (let x = 0, before = -1; x < steps.length; x++) {
      const label = labels[node * held.length + steps[x]], lane = label < 0 ? -1 : laneOf[label];
      if (lane >= 0) sizes[x][lane]++;
      if (lane >= 0 && before >= 0) flows[x - 1][before][lane]++;
      before = lane;
    }
  }
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  flows.forEach((flow) => (flow[other][other] = 0));
  sizes.forEach((size, x) => {
    size[other] = Math.max(sum(flows[x][other]), x && sum(flows[x - 1].map((row) => row[other])));
  });
  return { sizes, flows, laneOf };
}

function ribbons(lanes, flows, tops, scale, half) {
  const paths = lanes.map(() => ["", ""]); // of those who stay, and of those who move
  flows.slice(0, -1).forEach((flow, x) => {
    const leaving = [...tops[x]], arriving = [...tops[x + 1]];
    const [x0, middle, x1] = [x + half, x + 0.5, x + 1 - half];
    flow.forEach((row, from) => row.forEach((n, to) => {
      if (!n) return;
      const [a, b] = [leaving[from], arriving[to]];
      const [c, d] = [leaving[from] += n * scale, arriving[to] += n * scale];
      paths[from][+(from !== to)] += `M${x0},${a}C${middle},${a} ${middle},${b} ${x1},${b}` +
        `L${x1},${d}C${middle},${d} ${middle},${c} ${x0},${c}Z`;
    }));
  });
  return [0.4, 0.6].flatMap((alpha, moving) => lanes.map((lane, i) => ({
    type: "path", path: paths[i][moving], layer: "below", fillcolor: rgba(lane, alpha),
    line: { width: 0.4 * moving, color: rgba(lane, alpha) }, // so that one mover still shows
  }))).filter(({ path }) => path);
}

function drawAlluvial() {
  const width = $("diagram").clientWidth;
  const [first, last] = [+$("from").value, +$("to").value].sort((a, b) => a - b);
  const n = Math.min(last - first + 1, Math.max(Math.floor(width / COLUMN), 2));
  const steps = range(n).map((x) => first + Math.round((x * (last - first)) / Math.max(n - 1, 1)));
  const ids = chooseLanes(steps), { sizes, flows, laneOf } = countFlows(ids, steps);
  const lanes = ids.map((id) => data.byId.get(id));
  const peaks = range(ids.length + 1).map((i) => Math.max(...sizes.map((size) => size[i])));
  const followed = chosen.node === undefined ? [] : steps.map((step) => laneOf[labelAt(chosen.node, step)]);
  if (peaks.at(-1) || followed.includes(ids.length)) lanes.push(OTHERS);
  const scale = Math.min(BANDS / peaks.reduce((a, b) => a + b), MEMBER), half = Math.min(0.15, (5 * n) / width);
  let height = 0;
  const middles = lanes.map((_, i) => (height += NAME + peaks[i] * scale) - (peaks[i] * scale) / 2);
  const tops = sizes.map((size) => middles.map((middle, i) => middle - (size[i] * scale) / 2));

  const cells = steps.flatMap((step, x) => lanes.map((lane, i) => ({ step, x, lane, i, size: sizes[x][i] })))
    .filter(({ size }) => size);
  const bars = (some, width, base, y, rest) =>
    ({ type: "bar", x: some.map(({ x }) => x), width, base: some.map(base), y: some.map(y), ...rest });
  const targets = cells.filter(({ lane }) => lane !== OTHERS);
  const traces = [
    bars(cells, 2 * half, (c) => tops[c.x][c.i], (c) => Math.max(c.size * scale, 1),
      { marker: { color: cells.map(({ lane }) => rgba(lane, 1)), line: { width: 0 } }, hoverinfo: "skip" }),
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
    n <= last - first ? `Showing ${n} of ${number(last - first + 1)} snapshots, evenly spaced. ` +
      "A shorter period shows each one." : "");
  return draw("alluvial", traces, {
    height: height + 8 + AXIS, margin: { l: overhang(), r: overhang(), t: 0, b: AXIS },
    barmode: "overlay", hovermode: "closest",
    xaxis: timeAxis(steps.map(timeAt), width), yaxis: { range: [height + 8, 0], visible: false, fixedrange: true },
    shapes: ribbons(lanes, flows, tops, scale, half),
  }, ({ customdata }) => chooseCommunity(...customdata));
}

// One community, or one node

function choose(choice) {
  chosen = choice;
  for (const card of ["node", "community"]) $(card).hidden = !(card in choice);
}

function reveal(card) {
  $(`${card}-title`).focus({ preventScroll: true });
  $(card).querySelector(".scroll").scrollTop = 0;
  $(card).scrollIntoView({ block: "nearest" });
}

function lifeStory({ first, origin: [began, parents], fate: [ended, heirs] }) {
  if (began === "start" && ended === "end") return "There from start to end.";
  const birth = `Born at ${data.timeWord}${data.times[first]}`;
  const start = { start: "There from the start", split: "Split from ", birth }[began];
  const end = { end: "lasts to the end", merge: "merged into ", death: "died out" }[ended];
  return [
    start, began === "birth" && parents.length ? " with members of " : "", communityLinks(parents), "; ",
    end, ended === "death" && heirs.length ? ", with members going to " : "", communityLinks(heirs), ".",
  ];
}

function chooseCommunity(id, step, moveFocus = true) {
  const community = data.byId.get(id), { first, last, size, inside } = community;
  put("community-title", `Community ${community.title}`);
  put("community-facts", `Members at a time: ${size}. `, inside ? `${data.inside}: ${inside}. ` : "",
    lifeStory(community));
  // The snapshot after its last shows where its members went.
  const steps = range(data.held.length).filter((s) => data.held[s] >= first && !(data.held[s - 1] > last));
  const usual = steps.findLast((s) => data.held[s] <= last) ?? steps[0];
  const [joined, left] = countTurnover(id);
  const option = (s) => [s, timeAt(s) + (joined[s] || left[s] ? ` (${joined[s]} joined, ${left[s]} left)` : "")];
  fillSelect("moment", steps.map(option), step ?? usual);
  choose({ community: id });
  listMembers();
  const drawn = drawAlluvial();
  if (moveFocus) reveal("community");
  return drawn;
}

function countTurnover(id) {
  const { labels, held: { length } } = data, joined = Array(length).fill(0), left = [...joined];
  for (let row = 0; row < labels.length; row += length) {
    for (let step = 1; step < length; step++) {
      const now = labels[row + step] === id;
      if (now !== (labels[row + step - 1] === id)) (now ? joined : left)[step]++;
    }
  }
  return [joined, left];
}

function listMembers() {
  const id = chosen.community, step = +$("moment").value, members = [], joined = [], left = [];
  for (let node = 0; node < data.nodes.length; node++) {
    const now = labelAt(node, step), before = step ? labelAt(node, step - 1) : now;
    if (now === id) members.push([node]);
    if (now === id && before !== id) joined.push([node, before, " from ", " (was absent)"]);
    if (now !== id && before === id) left.push([node, now, " to ", " (now absent)"]);
  }
  const item = ([node, other, word, absent = ""]) => make("li", [nodeLink(node), other >= 0
    ? [word, Object.assign(button(`#${other}`, () => chooseCommunity(other)), { title: data.byId.get(other).title })]
    : absent]);
  const since = (items, verb) =>
    (step ? `${items.length ? number(items.length) : "None"} ${verb} since ${data.timeWord}${timeAt(step - 1)}` : "");
  for (const [list, items, title] of [
    ["members", members, count(members.length, "member")],
    ["joined", joined, since(joined, "joined")],
    ["left", left, since(left, "left")],
  ]) {
    put(`${list}-title`, title);
    fillList(list, items, item, list === "members" ? 24 : 12);
  }
}

function chooseNode(node) {
  const stays = [];
  data.held.forEach((_, step) => {
    const id = labelAt(node, step), percent = data.confidence[node * data.held.length + step];
    if (stays.at(-1)?.id !== id) stays.push({ id, first: step, percents: [] });
    stays.at(-1).last = step;
    if (percent < NO_CONFIDENCE) stays.at(-1).percents.push(percent);
  });
  const seen = stays.filter(({ id }) => id >= 0);
  const changes = seen.filter(({ id }, i) => i && id !== seen[i - 1].id).length;
  put("node-title", make("bdi", data.nodes[node]));
  put("node-facts", !seen.length ? "Never has a community."
    : changes ? `Changes community ${changes > 1 ? count(changes, "time") : "once"}.` : "Never changes community.");
  fillList("path", stays, ({ id, first, last, percents }) => {
    const mean = Math.round(percents.reduce((a, b) => a + b, 0) / percents.length);
    const lowest = percents.reduce((a, b) => Math.min(a, b), mean);
    const confidence = percents.length ? `${mean}%${lowest < mean ? ` (lowest ${lowest}%)` : ""}` : "";
    return make("tr", [brief(period(timeAt(first), timeAt(last))),
      make("td", id < 0 ? "absent" : communityLink(id, first)), cell("Confidence", confidence)]);
  }, 50);
  choose({ node });
  drawAlluvial();
  reveal("node");
}

function search() {
  const typed = $("search").value, query = fold(typed), ranks = [[], [], [], []];
  data.folded ??= data.nodes.map(fold);
  data.folded.forEach((name, node) => {
    const at = typed ? name.indexOf(query) : -1;
    if (at >= 0) ranks[data.nodes[node] === typed ? 0 : name === query ? 1 : at ? 3 : 2].push(node);
  });
  const matches = ranks.flat();
  const found = matches.length ? `${count(matches.length, data.noun)} found.` : `No ${data.noun} has that name.`;
  put("found", typed ? found : "");
  fillList("matches", matches, (node) => make("li", nodeLink(node)), 6);
  return matches;
}

// The table of communities, change over time, and events

function listCommunities() {
  const matches = communityMatcher(fold($("community-filter").value));
  const shown = data.communities.filter(({ id }) => matches(id));
  put("community-count", `${number(shown.length)} of ${number(data.communities.length)}.`);
  fillList("communities", shown, (each) => make("tr", [
    make("td", communityLink(each.id)), cell("Time", period(data.times[each.first], data.times[each.last])),
    cell("Members", each.size), cell(data.inside, each.inside ?? "unknown"), make("td", lifeStory(each)),
  ]), 12);
}

function drawChange() {
  const { sureChanges, times, noun } = data, changes = data.changes.map((n, t) => Math.max(n, sureChanges[t]));
  const most = changes.reduce((a, b) => Math.max(a, b), 1);
  const hovertext = changes.map((n, t) =>
    `${times[t]}: ${count(n, noun)}${data.confidence.length ? `, ${number(sureChanges[t])} surely` : ""}`);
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
  put("event-count", `${number(shown.length)} of ${count(data.events.length, "event")}.`);
  const isSure = (event) => event[7], doubtful = shown.filter((event) => !isSure(event));
  fillList("events", shown.filter(isSure), eventRow, 10);
  fillList("doubtful-events", doubtful, eventRow, 10);
  $("doubtful").hidden = !doubtful.length;
  put("doubtful-count", count(doubtful.length, "doubtful event"));
}

function eventRow(event) {
  const [t, kind, , , , size, percent, , earliest, latest] = event, { times } = data;
  const when = brief(times[t]);
  if (earliest < latest) when.append(make("div", period(times[earliest], times[latest]), { className: "hint" }));
  const confidence = percent === null ? [] : brief(`${percent}%`);
  return make("tr", [when, brief(kind), make("td", describeEvent(event)), brief(number(size)), confidence]);
}

// Start

function inflate(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

async function show(side) {
  const [facts, labels, confidence] = await Promise.all([
    inflate(side.facts).json(), inflate(side.labels).arrayBuffer(), inflate(side.confidence).arrayBuffer(),
  ]);
  data = {
    ...facts,
    labels: new (facts.labelBytes === 2 ? Int16Array : Int32Array)(labels),
    confidence: new Uint8Array(confidence),
    byId: new Map(facts.communities.map((each) => [each.id, Object.assign(each, { folded: fold(each.title) })])),
    lastId: facts.communities.reduce((last, { id }) => Math.max(last, id), 0),
    inside: facts.noun === "node" ? "Weight kept inside" : "Weight with its main partner",
  };
  $("explorer").hidden = false;
  for (const each of document.querySelectorAll(".noun")) each.textContent = data.noun;
  for (const each of document.querySelectorAll(".inside")) each.textContent = data.inside;
  for (const each of document.querySelectorAll(".confidence")) each.hidden = !data.confidence.length;
  put("left-out", data.leftOut.map((text) => make("li", text)));
  const steps = data.held.map((_, step) => [step, timeAt(step)]);
  fillSelect("from", steps);
  fillSelect("to", steps, steps.length - 1);
  const kinds = [...new Set(data.events.map((event) => event[1]))].sort().map((kind) => [kind, kind]);
  const times = data.times.map((text, t) => [t, `${text} (${number(data.changes[t])} changed)`]);
  fillSelect("event-kind", [["", "all"], ...kinds]);
  fillSelect("event-time", [["", "all"], ...times]);
  if ($("search").value) search();
  listCommunities();
  listEvents();
  await Promise.all([chooseCommunity(data.communities[0].id, undefined, false), drawChange()]);
}

const sides = JSON.parse($("data").textContent);
$("sides").hidden = sides.length < 2;
$("side").onchange = () => show(sides[$("side").value]);
$("from").onchange = $("to").onchange = drawAlluvial;
$("moment").onchange = listMembers;
$("search").oninput = search;
$("search-form").onsubmit = (event) => {
  event.preventDefault();
  search().slice(0, 1).forEach(chooseNode);
};
$("community-filter").oninput = listCommunities;
$("event-kind").onchange = $("event-time").onchange = $("event-filter").oninput = listEvents;
await show(sides[$("side").value]);

let width = $("diagram").clientWidth;
new ResizeObserver(() => {
  if (width === $("diagram").clientWidth) return;
  width = $("diagram").clientWidth;
  requestAnimationFrame(() => [drawAlluvial(), drawChange()]);
}).observe($("diagram"));
$("status").hidden = true;
performance.mark("ready");
