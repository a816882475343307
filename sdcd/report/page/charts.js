// What the charts share: text, the time axis and the frame. They are styled by attributes alone,
// so that a saved chart looks the same.

const INK = "#1b1f24",
  GREY = "#505862",
  RULE = "#c9ced4",
  BLUE = "#0072b2",
  PALE_BLUE = "#9cc5de";
const FONT = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 12, fill: INK };
const LINE = 16,
  LEFT = 40,
  RIGHT = 8,
  AXIS = 40; // pixels
const ruler = make("canvas").getContext("2d");
ruler.font = `${FONT["font-size"]}px ${FONT["font-family"]}`;

const round = (x) => Math.round(10 * x) / 10;
const textWidth = (text) => ruler.measureText(text).width;
const label = (text, x, y, attributes = {}) =>
  shape("text", { x: round(x), y: round(y), ...attributes }, text);
const rule = (x1, y1, x2, y2, attributes = {}) =>
  shape("line", { x1, y1, x2, y2, stroke: RULE, ...attributes });
const colourOf = (id) => `rgb(${data.byId.get(id)?.colour ?? [150, 150, 150]})`;
const HALO = {
  stroke: "#fff",
  "stroke-width": 3,
  "stroke-linejoin": "round",
  "paint-order": "stroke",
};

function shortened(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, 200);
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return `${letters.join("")}…`;
}

function wrapped(text, width) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`) <= width)
      lines.push(`${lines.pop()} ${word}`);
    else lines.push(shortened(word, width));
  }
  return lines;
}

/** The period on a true scale. A snapshot is as wide as the shortest wait, so a longer one is a gap. */
function timeScale(width) {
  const { clock } = data,
    { from, to } = state,
    snapshots = range(to - from + 1, from);
  const wait = snapshots.slice(1).reduce((least, t) => Math.min(least, clock[t] - clock[t - 1]), 1);
  const unit = (width - LEFT - RIGHT) / (clock[to] - clock[from] + wait);
  const x = (t) => round(LEFT + (clock[t] - clock[from] + wait / 2) * unit);
  const nearest = (pixel) =>
    snapshots.reduce((best, t) => (Math.abs(x(t) - pixel) < Math.abs(x(best) - pixel) ? t : best));
  return { x, nearest, snapshots, width, step: wait * unit };
}

function timeAxis({ x, snapshots, width }, top) {
  const room = greatest(data.times[state.to].split(" ").map(textWidth)),
    ticks = [];
  let free = -Infinity;
  for (const t of snapshots) {
    const middle = clamp(x(t), room / 2, width - room / 2);
    if (middle < free) continue;
    free = middle + room + 18;
    const lines = data.times[t]
      .split(" ")
      .map((text, i) => label(text, middle, top + 18 + 14 * i, { "text-anchor": "middle" }));
    ticks.push(rule(x(t), top, x(t), top + 5, { stroke: GREY }), lines);
  }
  return shape("g", { class: "axis" }, [
    rule(LEFT, top, width - RIGHT, top, { stroke: GREY }),
    ticks,
  ]);
}

/** Lines at the chosen time, and at the one that it is compared with. */
function timeMarks({ x }, top, bottom) {
  return [
    [state.time, "none"],
    [state.compare, "4 3"],
  ]
    .filter(([t]) => inPeriod(t))
    .map(([t, dashes]) =>
      rule(x(t), top, x(t), bottom, {
        class: "now",
        stroke: INK,
        "stroke-dasharray": dashes,
        "pointer-events": "none",
      }),
    );
}

/** A bar for each snapshot of the period, from y(0) to y(values[t]). */
function bars({ x, snapshots, step }, values, y, fill) {
  const width = round(Math.max(Math.min(0.8 * step, 60), 1));
  const outline = (t) =>
    `M${round(x(t) - width / 2)},${round(y(0))}V${round(y(values[t]))}h${width}V${round(y(0))}Z`;
  return shape("path", {
    class: "bars",
    fill,
    d: snapshots
      .filter((t) => values[t])
      .map(outline)
      .join(""),
  });
}

const valueLabel = (text, y) => label(text, LEFT - 5, y + 4, { "text-anchor": "end", fill: GREY });

function compact(value) {
  const [size, suffix] = [
    [1e9, "G"],
    [1e6, "M"],
    [1e3, "k"],
  ].find(([least]) => value >= least) ?? [1, ""];
  return `${+(value / size).toPrecision(3)}${suffix}`;
}

/**
 * A chart with its note and buttons. Given a `scale`, pointing at it tells `describe(t, y)`, and a
 * click calls `pick(t, y)`, or else sets the time.
 */
function figure({ name, title, note = "", width, height, scale, describe, pick, csv }, children) {
  const svg = shape(
    "svg",
    { viewBox: `0 0 ${width} ${Math.ceil(height)}`, role: "group", "aria-label": title, ...FONT },
    children,
  );
  const readout = describe && make("div", [], { class: "readout" });
  if (scale) {
    const pointed = ({ clientX, clientY }) => {
      const box = svg.getBoundingClientRect(),
        zoom = width / box.width;
      return [scale.nearest((clientX - box.left) * zoom), (clientY - box.top) * zoom];
    };
    svg.classList.add("timed");
    svg.onclick = (event) => (pick ?? ((t) => go(timeField(t))))(...pointed(event));
    svg.onpointermove = (event) => readout.replaceChildren(describe(...pointed(event)));
    svg.onpointerleave = () => readout.replaceChildren();
  }
  const caption = make("figcaption", [
    note && hint(note),
    saveBar(imageButtons(name, svg, title, note), csv),
  ]);
  return make("figure", [svg, readout, caption]);
}
