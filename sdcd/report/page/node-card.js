// The card of a node

function whereabouts(node) {
  const id = labelAt(node, state.time),
    mark = markAt(node, state.time);
  if (id === ABSENT) return `${capital(at(state.time))} it has no community.`;
  const remark = { idle: ", but idle: it has no edge then", "in doubt": ", but that is in doubt" }[
    mark
  ];
  return [`${capital(at(state.time))} it is in `, communityLink(id, state.time), remark, "."];
}

/** Its categories in the metadata, with their times if they do not hold throughout. */
function categoriesOf(node, stays) {
  const rows = data.columns.flatMap(({ name, values }, column) => {
    const { first, last, code } = data.categories[column],
      runs = runsOf(data.categories[column], node);
    const when = (run) =>
      (first[run] > stays[0].first || last[run] < stays.at(-1).last) &&
      ` (${period(first[run], last[run])})`;
    const told = runs.map((run) => [make("bdi", values[code[run]]), when(run)]);
    return runs.length ? [make("dt", make("bdi", name)), make("dd", joined(told, "; "))] : [];
  });
  return (
    rows.length > 0 && [
      make("dl", rows, { id: "categories" }),
      hint("Numbers and rare values are not shown."),
    ]
  );
}

function pathTable(stays) {
  const confidence = ({ id, mean, lowest }) =>
    id !== ABSENT && [`${mean}%`, lowest < mean && hint(`lowest ${lowest}%`)];
  const cells = (stay) => [
    withWholeDates(period(stay.first, stay.last)),
    stay.id === ABSENT
      ? "absent"
      : communityLink(stay.id, clamp(state.time, stay.first, stay.last)),
    ...(data.hasConfidence ? [confidence(stay)] : []),
  ];
  const record = ({ id, first, last, mean, lowest }) => [
    data.times[first],
    data.times[last],
    id,
    titleOf(id),
    mean / 100,
    lowest / 100,
  ];
  return make(
    "div",
    [
      table(["Time", "Community", ...(data.hasConfidence ? ["Confidence"] : [])], stays, cells, 20),
      data.hasConfidence &&
        hint(
          "Confidence is the model's own probability, averaged over the stay. On real data it errs high.",
        ),
      saveBar(
        csvButton(
          "path",
          ["first_time", "last_time", "community", "title", "mean_confidence", "lowest_confidence"],
          () => stays.filter(({ id }) => id !== ABSENT).map(record),
        ),
      ),
    ],
    { id: "path" },
  );
}

function nodeCard(node) {
  const stays = staysOf(node),
    seen = stays.filter(({ id }) => id !== ABSENT),
    title = make("bdi", data.nodes[node]);
  if (!seen.length) return [title, make("p", "Never has a community.")];
  const nChanges = seen.filter(({ id }, i) => i && id !== seen[i - 1].id).length;
  const changes = changesWhere((change) => partOf(change, "members").includes(node)).sort(
    (a, b) => data.changes.snapshot[a] - data.changes.snapshot[b],
  );
  return [
    title,
    [
      make("p", [
        whereabouts(node),
        " ",
        nChanges
          ? `It changes community ${nChanges > 1 ? count(nChanges, "time") : "once"}.`
          : "It never changes community.",
      ]),
      categoriesOf(node, seen),
      allMisfits()
        .filter((misfit) => misfit.node === node)
        .map(({ community, value }) =>
          make("p", ["A misfit in ", communityLink(community.id), ": ", make("bdi", value), "."]),
        ),
      pathTable(stays.filter(({ first, last }) => inPeriod(first, last))),
      changes.length > 0 && [make("h3", `Its changes${during()}`), changeList(changes, 5)],
    ],
  ];
}
