// Who and what differs between two times

/** The groups of nodes { from, to, nodes } whose labels differ, and each community's counts. */
function differences(earlier, later) {
  const groups = new Map(),
    counts = new Map();
  const countsOf = (id) =>
    counts.get(id) ?? counts.set(id, { id, before: 0, after: 0, joined: 0, left: 0 }).get(id);
  for (let node = 0; node < data.spells.counts.length; node++) {
    const from = labelAt(node, earlier),
      to = labelAt(node, later);
    countsOf(from).before++;
    countsOf(to).after++;
    if (from === to) continue;
    countsOf(from).left++;
    countsOf(to).joined++;
    const key = `${from} ${to}`;
    if (!groups.has(key)) groups.set(key, { from, to, nodes: [] });
    groups.get(key).nodes.push(node);
  }
  const isMove = ({ from, to }) => from !== ABSENT && to !== ABSENT;
  return {
    groups: [...groups.values()].sort(
      (a, b) => isMove(b) - isMove(a) || b.nodes.length - a.nodes.length,
    ),
    nMoved: sum([...groups.values()].filter(isMove).map(({ nodes }) => nodes.length)),
    absent: countsOf(ABSENT),
    communities: [...counts.values()]
      .filter(({ id, joined, left }) => id !== ABSENT && joined + left)
      .sort((a, b) => b.joined + b.left - a.joined - a.left),
  };
}

function whoDiffers(groups, earlier, later) {
  const where = (id, t) => (id === ABSENT ? "absent" : communityLink(id, t)),
    idCell = (id) => (id === ABSENT ? undefined : id);
  const cells = ({ from, to, nodes }) => [
    nameList(nodes, (node) => nodeLink(node, later), 6),
    where(from, earlier),
    where(to, later),
  ];
  const records = () =>
    groups.flatMap(({ from, to, nodes }) =>
      nodes.filter(isNamed).map((node) => [data.nodes[node], idCell(from), idCell(to)]),
    );
  const times = [earlier, later].map((t) => data.times[t]);
  return make(
    "div",
    [
      make("h3", "Who differs"),
      table([capital(plural(data.noun)), ...times], groups, cells, 8),
      saveBar(
        csvButton("who-differs", ["node", ...times.map((time) => `community ${time}`)], records),
      ),
    ],
    { id: "who-differs" },
  );
}

function whatDiffers(communities, earlier, later) {
  const cells = ({ id, before, after, joined, left }) => [
    [
      communityLink(id, after ? later : earlier),
      " ",
      !before && badge("new"),
      !after && badge("gone"),
    ],
    ...[before, after, joined, left].map(number),
  ];
  const records = () =>
    communities.map(({ id, before, after, joined, left }) => [
      id,
      titleOf(id),
      before,
      after,
      joined,
      left,
    ]);
  const sizes = [earlier, later].map((t) => `Size ${at(t)}`);
  return make(
    "div",
    [
      make("h3", "What differs"),
      table(["Community", ...sizes, "Joined", "Left"], communities, cells, 8),
      saveBar(
        csvButton(
          "what-differs",
          ["community", "title", ...sizes.map((text) => text.toLowerCase()), "joined", "left"],
          records,
        ),
      ),
    ],
    { id: "what-differs" },
  );
}

function drawComparison() {
  put("compared-time", data.times[state.time]);
  $("compare-panel").hidden = data.times.length < 2;
  if (state.compare === undefined) return put("comparison");
  const [earlier, later] = [state.time, state.compare].sort((a, b) => a - b);
  const { groups, nMoved, absent, communities } = differences(earlier, later);
  if (!groups.length) return put("comparison", make("p", "Nothing differs."));
  const nNew = communities.filter(({ before }) => !before).length,
    nGone = communities.filter(({ after }) => !after).length;
  put(
    "comparison",
    make(
      "p",
      `From ${period(earlier, later)}, ${count(nMoved, data.noun)} changed community, ${number(absent.left)} appeared and ` +
        `${number(absent.joined)} went absent. Communities: ${number(nNew)} new, ${number(nGone)} gone.`,
    ),
    whoDiffers(groups, earlier, later),
    whatDiffers(communities, earlier, later),
  );
}
