// Drawing the panels from the state

function chosenCard({ node, community, change, cardWidth }) {
  if (node !== undefined) return nodeCard(node);
  if (change !== undefined) return changeCard(change, cardWidth);
  return community === undefined ? ["No community was found", []] : communityCard(community);
}

function drawCard() {
  const [title, body] = chosenCard(state);
  put("card-title", title);
  put("card-body", body);
}

// Each panel, and the parts of the state that it shows besides the side and level. It is drawn only
// when they change, so that a long list keeps its length and the reader's place.
const PERIOD = ["from", "to"],
  CHART = [...PERIOD, "time", "compare", "width"];
const PANELS = [
  [drawMatches, ["find"]],
  [drawChanges, [...PERIOD, "find", "kind"]],
  [drawCard, [...PERIOD, ...CHOICES, "time", "compare", "cardWidth"]],
  [drawAlluvial, [...CHART, ...CHOICES]],
  [drawTurnover, CHART],
  [drawMap, [...CHOICES, "time", "width"]],
  [drawComparison, ["time", "compare"]],
  [drawCommunities, [...PERIOD, "find"]],
  [drawMisfits, [...PERIOD, "find"]],
  [drawNesting, []],
  [drawActivity, CHART],
];

async function render() {
  const fields = addressFields(),
    address = location.hash,
    unknown = [],
    { side, level } = readLevel(fields, unknown);
  $("explorer").setAttribute("aria-busy", true);
  const loaded = await loadLevel(side, level);
  // The opening view of a large result is quicker without them.
  if (address.length > 1 || !loaded.changes.kind.length) await loadDetails(loaded, side, level);
  if (address !== location.hash) return; // a later step has overtaken this one
  const before = loaded === data ? state : undefined;
  data = loaded;
  $("explorer").hidden = $("controls").hidden = false;
  const widths = { width: $("panels").clientWidth, cardWidth: $("card-body").clientWidth };
  state = { side, level, ...readView(fields, unknown), ...widths, unknown };
  if (!before) fillControls();
  showState();
  for (const [draw, parts] of PANELS) {
    if (!before || parts.some((part) => before[part] !== state[part])) draw(state.width);
  }
  markChosenChange();
  $("explorer").removeAttribute("aria-busy");
}

await render();
startControls();
startNavigation();
new ResizeObserver(
  () => state.width !== $("panels").clientWidth && requestAnimationFrame(render),
).observe($("panels"));
requestAnimationFrame(() => setTimeout(() => performance.mark("ready")));
