// The network of communities at one time

const WIDEST_LINK = 22;

function drawMap() {
  const { map } = data;
  $("map-section").hidden = !map;
  if (!map) return;
  const step = +$("map-time").value, sizes = map.sizes[step];
  const lines = map.links[step].map(([one, other, weight]) => {
    const [[x1, y1], [x2, y2]] = [map.places[one], map.places[other]];
    const isChosen = [map.ids[one], map.ids[other]].includes(chosen.community);
    const width = Math.max(WIDEST_LINK * weight, 0.3);
    return shape("line", { x1, y1, x2, y2, "stroke-width": width, class: isChosen ? "chosen" : "" });
  });
  const drawn = range(sizes.length).filter((at) => sizes[at]);
  const circles = drawn.map((at) => mapCircle(at, sizes[at], step));
  $("map").setAttribute("viewBox", `0 0 ${map.size.join(" ")}`);
  put("map", lines, circles);
  const all = data.snapshots.communities[data.held[step]];
  $("map-time").setAttribute("aria-valuetext", timeAt(step));
  put("map-moment", timeAt(step));
  put("map-note", drawn.length < all ? `Showing ${drawn.length} of ${number(all)} communities, the largest.` : "");
}

function mapCircle(at, size, step) {
  const community = data.byId.get(data.map.ids[at]), [x, y] = data.map.places[at];
  const r = Math.max(data.map.scale * Math.sqrt(size), 3);
  const name = [...`#${community.id} ${community.name}`];
  const about = `${community.title}: ${count(size, "member")}`;
  const circle = shape("g", { transform: `translate(${x},${y})`, tabindex: 0, role: "button", "aria-label": about }, [
    shape("title", {}, about),
    shape("circle", { r, fill: rgba(community, 1) }),
    shape("text", { y: r + 13 }, name.length > 18 ? `${name.slice(0, 17).join("")}…` : name.join("")),
  ]);
  if (community.id === chosen.community) circle.setAttribute("aria-current", "true");
  circle.onclick = () => chooseCommunity(community.id, step);
  circle.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    circle.onclick();
  };
  return circle;
}
