// Why we believe a change: where its members' weight goes, before and after

const ENDS = [
  { colour: "#b35400", word: "Old", mark: "■" },
  { colour: BLUE, word: "New", mark: "●" },
];
const EVIDENCE_HEIGHT = 120,
  NEAR = 3; // pixels; snapshots on either side

/** For the old community and the new: the percentages `found` and by `chance`, by snapshot. */
function evidenceOf(change, sign) {
  const n = data.times.length,
    { before, after } = readChange(change);
  const row = (i) =>
    [...data.changes.evidence.subarray(i * n, (i + 1) * n)].map((x) => (x > 100 ? undefined : x));
  const first = 4 * (change * data.signs + sign);
  return [before, after]
    .map((ids, end) => ({
      ...ENDS[end],
      ids,
      found: row(first + 2 * end),
      chance: row(first + 2 * end + 1),
    }))
    .filter(({ ids }) => ids.length);
}

function evidenceInWords({ ids, found, chance }, t) {
  const known = range(found.length).filter((each) => found[each] !== undefined);
  const [before, after] = [
    known.filter((each) => each < t).slice(-NEAR),
    known.filter((each) => each >= t).slice(0, NEAR),
  ];
  const mean = (values, times) =>
    `${Math.round(sum(times.map((each) => values[each])) / times.length)}%`;
  const parts = [
    [before, "just before"],
    [after, "just after"],
  ]
    .filter(([times]) => times.length)
    .map(([times, when]) => `${mean(found, times)} ${when} (${mean(chance, times)} by chance)`);
  return (
    parts.length > 0 && make("li", ["To ", communityLinks(ids, t), `: ${parts.join(", and ")}.`])
  );
}

/** Silence is evidence too: a community may begin or end with its members. */
function silenceInWords(change, sign, weight) {
  const n = data.times.length,
    first = 4 * n * (change * data.signs + sign);
  const rows = data.changes.evidence.subarray(first, first + 4 * n);
  const active = range(n).filter((t) => range(4).some((row) => rows[row * n + t] !== UNKNOWN));
  const silences = flatten([
    active[0] > 0 && `before ${data.times[active[0]]}`,
    active.at(-1) < n - 1 && `after ${data.times[active.at(-1)]}`,
  ]);
  return (
    silences.length > 0 && make("li", `They have no ${weight} at all ${silences.join(" or ")}.`)
  );
}

function evidenceLines({ found, chance, colour, word }, { x, snapshots, step }, y) {
  const known = snapshots.filter((t) => found[t] !== undefined),
    size = clamp(step / 3, 1, 3);
  const line = (values) =>
    known
      .map(
        (t, i) =>
          `${i && x(t) - x(known[i - 1]) <= 1.5 * step + 0.2 ? "L" : "M"}${x(t)},${round(y(values[t]))}`,
      )
      .join("");
  const mark =
    word === "Old"
      ? `h${2 * size}v${2 * size}h${-2 * size}Z`
      : `m0,${size}a${size},${size} 0 1 0 0,-0.01Z`;
  return [
    shape("path", { d: line(chance), fill: "none", stroke: colour, "stroke-dasharray": "3 3" }),
    shape("path", {
      d: line(found),
      fill: "none",
      stroke: colour,
      "stroke-width": 1.5,
      class: "found",
    }),
    shape("path", {
      d: known.map((t) => `M${round(x(t) - size)},${round(y(found[t]) - size)}${mark}`).join(""),
      fill: colour,
    }),
  ];
}

function evidenceChart(change, sign, width) {
  const facts = readChange(change),
    ends = evidenceOf(change, sign),
    scale = timeScale(width);
  const weight = data.signs > 1 ? ["positive weight", "negative weight"][sign] : "weight";
  const top = LINE * ends.length + 12,
    bottom = top + EVIDENCE_HEIGHT,
    y = (percent) => bottom - (percent / 100) * EVIDENCE_HEIGHT;
  const [first, last] = [Math.max(facts.earliest, state.from), Math.min(facts.latest, state.to)];
  const who = make("span", someNames(facts.members)).textContent;
  const share = (percent) => (percent === undefined ? "unknown" : `${percent}%`);
  const header = [
    "time",
    ...ends.flatMap(({ word }) => [`share_${word.toLowerCase()}`, `chance_${word.toLowerCase()}`]),
  ];
  const record = (t) => [
    data.times[t],
    ...ends.flatMap(({ found, chance }) => [found[t] / 100, chance[t] / 100]),
  ];
  return [
    make("h3", `Where the members' ${weight} goes`),
    make(
      "ul",
      [ends.map((end) => evidenceInWords(end, facts.t)), silenceInWords(change, sign, weight)],
      { class: "plain" },
    ),
    figure(
      {
        name: "evidence",
        title: `${describeChange(facts)} ${at(facts.t)}. Members: ${who}.`,
        width,
        height: bottom + AXIS,
        scale,
        note: `Share of the members' ${weight}. Dashes are chance, and grey is when it may have happened.`,
        describe: (t) =>
          `${data.times[t]}: ${ends.map(({ word, found }) => `${word.toLowerCase()} ${share(found[t])}`).join(", ")}`,
        csv: csvButton("evidence", header, () => scale.snapshots.map(record)),
      },
      [
        first <= last &&
          shape("rect", {
            x: scale.x(first) - scale.step / 2,
            y: top,
            width: scale.x(last) - scale.x(first) + scale.step,
            height: EVIDENCE_HEIGHT,
            fill: "#e6e9ec",
          }),
        [0, 50, 100].map((percent) => [
          rule(LEFT, y(percent), width - RIGHT, y(percent)),
          valueLabel(`${percent}%`, y(percent)),
        ]),
        ends.map(({ ids, colour, word, mark }, i) =>
          label(
            shortened(`${mark} ${word}: ${ids.map(titleOf).join(" and ")}`, width),
            0,
            LINE * (i + 1) - 4,
            { fill: colour },
          ),
        ),
        timeMarks(scale, top, bottom),
        ends.map((end) => evidenceLines(end, scale, y)),
        timeAxis(scale, bottom),
      ],
    ),
  ];
}

function evidenceSection(change, width) {
  if (change < data.nExplained)
    return range(data.signs).map((sign) => evidenceChart(change, sign, width));
  return hint(
    data.nExplained
      ? `This page holds the evidence for the ${number(data.nExplained)} largest changes. In Python, explain() gives it for any.`
      : "Without the edges, there is no evidence to show.",
  );
}
