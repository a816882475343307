// Steps from one state to the next: links, the browser's history, and where the focus goes

let lastControl; // the slider or box that made the last step
let origin; // the link outside the card that was last followed

/** A run of steps by one `control` counts as one, so that Back does not retrace every letter. */
function visit(fields, control) {
  const address = location.href.split("#")[0] + addressOf(fields);
  if (control && control === lastControl) history.replaceState(null, "", address);
  else if (address !== location.href) history.pushState(null, "", address);
  lastControl = control;
  return render();
}

/** Change some fields of the address. A time outside the period ends the period. */
function go(update, control) {
  const fields = addressFields();
  if (CHOICES.some((name) => name in update)) {
    for (const name of CHOICES) delete fields[name];
    update = { time: data.times[timeToKeep(update)], ...update };
  }
  if (update.time !== undefined && !inPeriod(findTime(update.time)))
    fields.from = fields.to = undefined;
  return visit({ ...fields, ...update }, control);
}

/** A choice keeps the time, unless it is of a community that does not live then. */
function timeToKeep({ community, level = state.level }) {
  const chosen = level === state.level && data.byId.get(community);
  return chosen ? clamp(state.time, chosen.first, chosen.last) : state.time;
}

/** Take a step that chooses something, and bring the reader to its card. */
async function choose(update, element) {
  const holder = $("search-form").contains(element) ? $("search") : element.closest("[id]");
  const place = { id: holder.id, href: element.getAttribute("href") };
  history.replaceState(place, "");
  if (!$("card").contains(element)) origin = place;
  await go(update);
  $("return").hidden = !origin;
  $("card").scrollTop = 0;
  $("card-title").focus({ preventScroll: true });
  showCard();
}

/** On a wide screen the card stays in view, unless the reader is below all the panels. */
function showCard() {
  const isBeside = $("card").offsetLeft > $("panels").offsetLeft;
  $("card-title").scrollIntoView({ block: isBeside ? "nearest" : "start" });
}

/** Focus a link again, or its twin if its panel has been drawn anew. */
function returnTo(place) {
  const holder = place && $(place.id);
  if (!holder) return;
  const twin = [...holder.querySelectorAll("a")].find(
    (each) => each.getAttribute("href") === place.href,
  );
  const target = twin ?? holder;
  if (target.tabIndex < 0) target.tabIndex = -1;
  target.focus();
}

/** Make an HTML or SVG link take a step. In a new tab, it opens the same choice. */
function linked(element, update) {
  const side = sides.length > 1 ? SIDES[state.side] : undefined;
  const level = sides[state.side].levels.length > 1 ? state.level : undefined;
  element.setAttribute("href", addressOf({ side, level, ...update }));
  element.onclick = (event) => {
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(update, element);
  };
  return element;
}

const link = (children, update) => linked(make("a", children), update);
const timeField = (t) => (t === undefined ? {} : { time: data.times[t] });
const nodeLink = (node, t) =>
  link(make("bdi", data.nodes[node]), { node: data.nodes[node], ...timeField(t) });
const communityLink = (id, t, text = titleOf(id)) =>
  data.byId.has(id) ? link(text, { community: id, ...timeField(t) }) : text;
const communityLinks = (ids, t) =>
  joined(
    ids.map((id) => communityLink(id, t)),
    " and ",
  );

function startNavigation() {
  if (CHOICES.some((name) => name in addressFields())) showCard();
  addEventListener("popstate", async ({ state: place }) => {
    lastControl = undefined;
    await render();
    returnTo(place);
  });
  $("return").onclick = () => returnTo(origin);
  $("card").addEventListener("keydown", ({ key }) => key === "Escape" && returnTo(origin));
}
