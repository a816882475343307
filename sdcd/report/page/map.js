// The network of communities at one time

const WIDEST_LINK = 14, LETTER = 7.5, LINE = 14, MOST_LETTERS = 20;

function drawMap() {
  const { map } = data;
  $("map-section").hidden = !map;
  if (!map) return;
  const step = +$("map-time").value, sizes = map.sizes[step];
  const lines = map.links[step].map(([one, other, weight]) => {
    const [[x1, y1], [x2, y2]] = [map.places[one], map.places[other]];
    return shape("line", { x1, y1, x2, y2, "stroke-width": Math.max(WIDEST_LINK * Math.sqrt(weight), 0.3) });
  });
  const discs = range(sizes.length).filter((at) => sizes[at]).map((at) => ({
    community: data.byId.get(map.ids[at]), size: sizes[at], x: map.places[at][0], y: map.places[at][1],
    r: Math.max(map.scale * Math.sqrt(sizes[at]), 3),
  }));
  $("map").setAttribute("viewBox", `0 0 ${map.size.join(" ")}`);
  put("map", lines, discs.map((disc) => mapCircle(disc, step)), mapNames(discs));
  const all = data.snapshots.communities[data.held[step]];
  $("map-time").setAttribute("aria-valuetext", timeAt(step));
  put("map-moment", data.timeWord, timeAt(step));
  put("map-note", discs.length < all ? `Showing ${discs.length} of ${number(all)} communities, the largest. ` : "",
    lines.length === map.mostLinks ? `Showing the ${count(lines.length, "heaviest line")}.` : "");
}

/** Name the circles, the largest first. Where a name has no room, the number stands alone. */
function mapNames(discs) {
  const taken = discs.map(({ x, y, r }) => ({ x, y, dx: 0.8 * r, dy: 0.8 * r }));
  return discs.map(({ community: { id, name }, x, y, r }) => {
    const letters = [...`#${id} ${name}`];
    if (letters.length > MOST_LETTERS) letters.splice(MOST_LETTERS - 1, Infinity, "…");
    const box = { x, y: y + r + LINE / 2 + 2, dx: (LETTER * letters.length) / 2, dy: LINE / 2 };
    const isFree = taken.every((other) =>
      Math.abs(other.x - x) > other.dx + box.dx || Math.abs(other.y - box.y) > other.dy + box.dy);
    const text = isFree ? letters.join("") : `#${id}`;
    taken.push({ ...box, dx: (LETTER * text.length) / 2 });
    return shape("text", { x, y: y + r + LINE, "aria-hidden": true }, text);
  });
}

function mapCircle({ community, size, x, y, r }, step) {
  const about = `${community.title}: ${count(size, "member")}`;
  const circle = shape("circle",
    { cx: x, cy: y, r, fill: rgba(community, 1), tabindex: 0, role: "button" }, shape("title", {}, about));
  if (community.id === chosen.community) circle.setAttribute("aria-current", "true");
  circle.onclick = () => chooseCommunity(community.id, step);
  circle.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    circle.onclick();
  };
  return circle;
}
