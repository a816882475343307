// Names reach the page only as text nodes. Plotly, which reads markup, is never given one.
const $ = (id) => document.getElementById(id);
const CHART = { displayModeBar: false, scrollZoom: false, doubleClick: false };
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1b1f24" };
const OTHERS = { title: "Exchanges with all other communities", colour: [150, 150, 150] };
// In pixels: a lane's name, all bands, the most for a member, the least for a snapshot, the axis.
const NAME = 28, BANDS = 280, MEMBER = 8, COLUMN = 36, AXIS = 44;

let data; // one side's facts; a `step` below is a position in data.held, a `t` one in data.times
let chosen = {}; // { community } or { node }

// Small helpers

const number = (n) => n.toLocaleString("en");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const range = (n) => Array.from({ length: n }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const fold = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase().trim();
const timeAt = (step) => data.times[data.held[step]];
const period = (first, last) => (first === last ? first : `${first} to ${last}`);
const rgba = (community, alpha) => `rgba(${community.colour},${alpha})`;

function make(tag, children, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...[children].flat(Infinity));
  return element;
}

function shape(tag, attributes, children = []) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...[children].flat());
  return element;
}

const put = (id, ...children) => $(id).replaceChildren(...children.flat(Infinity));
const button = (children, onclick) => make("button", children, { type: "button", onclick });
const unbroken = (text) => make("span", text, { className: "unbroken" });
const brief = (text) => make("td",
  text.length < 15 ? unbroken(text) : text.split(" ").map((word, i) => [i ? " " : "", unbroken(word)]));

const hint = (...children) => make("div", children, { className: "hint" });

function cell(label, text, note) {
  const element = brief(text);
  if (note) element.append(hint(unbroken(note)));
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

/** List the first items in an element, or in the one with this id, and a button that adds more. */
function fillList(id, items, render, size, from = 0) {
  const list = typeof id === "string" ? $(id) : id, added = items.slice(from, from + size).map(render);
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
