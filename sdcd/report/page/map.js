// The network of communities at one time

const WIDEST_LINK = 14,
  WIDEST_NAME = 130,
  UPRIGHT_BELOW = 560; // pixels

/** Name the circles, the largest first. Where a name has no room, the number stands alone. */
function mapNames(discs, width) {
  const taken = discs.map(({ x, y, r }) => ({ x, y, dx: 0.8 * r, dy: 0.8 * r }));
  return discs.map(({ id, x, y, r }) => {
    const boxOf = (text) => {
      const dx = textWidth(text) / 2 + 2;
      return { text, x: clamp(x, dx, width - dx), y: y + r + 9, dx, dy: 7 };
    };
    const isFree = (box) =>
      taken.every(
        (other) =>
          Math.abs(other.x - box.x) > other.dx + box.dx ||
          Math.abs(other.y - box.y) > other.dy + box.dy,
      );
    const names = [WIDEST_NAME, WIDEST_NAME / 2].map((room) =>
      boxOf(shortened(`#${id} ${data.byId.get(id).name}`, room)),
    );
    const box = names.find(isFree) ?? boxOf(`#${id}`);
    taken.push(box);
    return label(box.text, box.x, box.y + 4, {
      ...HALO,
      "text-anchor": "middle",
      "pointer-events": "none",
    });
  });
}

function mapCircle({ id, size, x, y, r }, isChosen) {
  const about = `${titleOf(id)}: ${count(size, "member")}`;
  const circle = shape(
    "circle",
    {
      cx: x,
      cy: y,
      r,
      fill: colourOf(id),
      stroke: isChosen ? INK : "#fff",
      "stroke-width": isChosen ? 3 : 1.5,
    },
    shape("title", {}, about),
  );
  return linked(shape("a", { "aria-label": about, "aria-current": isChosen }, circle), {
    community: id,
    ...timeField(state.time),
  });
}

function drawMap(width) {
  const { map } = data,
    t = state.time,
    title = `The network ${at(t)}`;
  $("map-panel").hidden = !map;
  if (!map) return;
  // On a narrow screen it stands upright, so that it shrinks less.
  const turned = (pair) => (width < UPRIGHT_BELOW ? [pair[1], pair[0]] : pair);
  const [across, down] = turned(map.size),
    zoom = width / across;
  const places = map.places.map((place) => turned(place).map((each) => round(zoom * each))),
    sizes = map.sizes[t];
  const lines = map.links[t].map(([one, other, weight]) =>
    rule(...places[one], ...places[other], {
      stroke: "#767e88",
      opacity: 0.4,
      "stroke-width": Math.max(zoom * WIDEST_LINK * Math.sqrt(weight), 0.3),
    }),
  );
  const discs = range(sizes.length)
    .filter((i) => sizes[i])
    .map((i) => ({
      id: map.ids[i],
      size: sizes[i],
      x: places[i][0],
      y: places[i][1],
      r: Math.max(zoom * map.scale * Math.sqrt(sizes[i]), 3),
    }));
  const chosen = state.node === undefined ? chosenCommunities() : [labelAt(state.node, t)],
    all = data.snapshots.communities[t];
  const note = flatten([
    "A circle is a community, with an area for its members. A thicker line means more weight",
    data.noun === "node" ? "between two." : "on the partners that two share.",
    discs.length < all && `Showing the ${discs.length} largest of ${number(all)} communities.`,
    lines.length === map.mostLinks && `Showing the ${count(lines.length, "heaviest line")}.`,
  ]).join(" ");
  put("map-title", title);
  put(
    "map",
    figure({ name: "network", title, note, width, height: zoom * down + 8 }, [
      lines,
      discs.map((disc) => mapCircle(disc, chosen.includes(disc.id))),
      mapNames(discs, width),
    ]),
  );
}
