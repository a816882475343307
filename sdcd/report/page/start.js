// Start

function inflate(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

async function show(side) {
  const [facts, ...arrays] = await Promise.all([
    inflate(side.facts).json(),
    ...side.paths.map(async ([name, width, packed]) => [name, new WIDTHS[width](await inflate(packed).arrayBuffer())]),
  ]);
  data = {
    ...facts,
    spells: readSpells(Object.fromEntries(arrays)),
    byId: new Map(facts.communities.map((each) => [each.id, Object.assign(each, { folded: fold(`${each.title} ${each.description ?? ""}`) })])),
    lastId: facts.communities.reduce((last, { id }) => Math.max(last, id), 0),
    inside: facts.noun === "node" ? "Weight kept inside" : "Weight with its main partner",
  };
  $("explorer").hidden = false;
  for (const each of document.querySelectorAll(".noun")) each.textContent = data.noun;
  for (const each of document.querySelectorAll(".inside")) each.textContent = data.inside;
  for (const each of document.querySelectorAll(".confidence")) each.hidden = !data.hasConfidence;
  put("map-weight", data.noun === "node" ? "between two communities" : "on the partners that two communities share");
  put("left-out", data.leftOut.map((text) => make("li", text)));
  const steps = data.held.map((_, step) => [step, timeAt(step)]);
  fillSelect("from", steps);
  fillSelect("to", steps, steps.length - 1);
  const kinds = [...new Set(data.events.map((event) => event[1]))].sort().map((kind) => [kind, kind]);
  const times = data.times.map((text, t) => [t, `${text} (${number(data.changes[t])} changed)`]);
  fillSelect("event-kind", [["", "all"], ...kinds]);
  fillSelect("event-time", [["", "all"], ...times]);
  if ($("search").value) search();
  const active = data.held.map((t) => data.snapshots.nodes[t]);
  $("map-time").max = steps.length - 1;
  $("map-time").value = active.reduce((best, n, step) => (n >= active[best] ? step : best), 0);
  put("activity-note", data.activity);
  listCommunities();
  listLevels();
  listEvents();
  drawActivity();
  await Promise.all([chooseCommunity(data.communities[0].id, undefined, false), drawChange()]);
}

const sides = JSON.parse($("data").textContent);
$("sides").hidden = sides.length < 2;
$("side").onchange = () => show(sides[$("side").value]);
$("from").onchange = $("to").onchange = drawAlluvial;
$("map-time").oninput = drawMap;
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
  requestAnimationFrame(() => [drawAlluvial(), drawChange(), drawActivity()]);
}).observe($("diagram"));
$("status").hidden = true;
performance.mark("ready");
