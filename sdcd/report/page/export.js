// Taking a chart away as SVG or PNG, and a table as CSV

const PNG_SCALE = 3,
  MARGIN = 12;
// The same escape as in the library's own CSV files.
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/,
  PLAIN_NUMBER = /^[+-]?[0-9]+(\.[0-9]+)?$/;
const NOT_IN_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function save(name, blob) {
  const address = URL.createObjectURL(blob);
  make("a", [], { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function csvCell(value) {
  if (typeof value !== "string") return Number.isFinite(value) ? value : "";
  const text = FORMULA.test(value) && !PLAIN_NUMBER.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

/** Names in one cell, as in changes.csv. */
const nameCell = (nodes) =>
  [...nodes]
    .filter(isNamed)
    .map((node) => data.nodes[node])
    .map((name) => (/[;"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name))
    .join("; ");

/** `rows` is called on a click, and gives all rows, and not only those on show. */
function csvButton(name, header, rows) {
  return button(
    "CSV",
    () => {
      const lines = [header, ...rows()].map((row) => `${row.map(csvCell).join(",")}\r\n`);
      // Without the byte-order mark, Excel misreads names that are not ASCII.
      save(`${name}.csv`, new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
    },
    { "aria-label": `Save ${name} as CSV` },
  );
}

/** The chart on white, below its title and above its note, without links and the marks of the chosen times. */
function standalone(svg, title, note) {
  const { width, height } = svg.viewBox.baseVal,
    copy = svg.cloneNode(true);
  for (const each of copy.querySelectorAll("a")) each.replaceWith(...each.childNodes);
  for (const each of copy.querySelectorAll(".now")) each.remove();
  const heading = wrapped(title, 0.85 * width),
    footing = wrapped(note, width),
    top = LINE * heading.length + 8;
  const size = {
    width: width + 2 * MARGIN,
    height: top + height + LINE * footing.length + 2 * MARGIN,
  };
  const whole = shape("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}`, ...FONT }, [
    shape("title", {}, title),
    shape("rect", { ...size, fill: "#fff" }),
    shape("g", { transform: `translate(${MARGIN} ${MARGIN})` }, [
      heading.map((line, i) => label(line, 0, LINE * (i + 1) - 4, { "font-weight": "bold" })),
      shape("g", { transform: `translate(0 ${top})` }, [...copy.childNodes]),
      footing.map((line, i) => label(line, 0, top + height + LINE * (i + 1) - 4, { fill: GREY })),
    ]),
  ]);
  return {
    ...size,
    text: new XMLSerializer().serializeToString(whole).replace(NOT_IN_XML, "\ufffd"),
  };
}

async function asPng({ text, width, height }) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const canvas = make("canvas", [], { width: PNG_SCALE * width, height: PNG_SCALE * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

function imageButtons(name, svg, title, note) {
  const formats = { SVG: ({ text }) => new Blob([text], { type: "image/svg+xml" }), PNG: asPng };
  return Object.entries(formats).map(([format, convert]) =>
    button(
      format,
      async () =>
        save(`${name}.${format.toLowerCase()}`, await convert(standalone(svg, title, note))),
      { "aria-label": `Save ${name} as ${format}` },
    ),
  );
}

const saveBar = (...buttons) => make("div", ["Save as", buttons], { class: "save" });
