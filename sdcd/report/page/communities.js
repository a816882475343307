// The table of communities

/** For each community that has ever had a node that the search finds, the best match. */
function foundMembers() {
  const members = new Map(),
    { id } = data.spells;
  for (const node of found().nodes) {
    for (const spell of runsOf(data.spells, node))
      if (!members.has(id[spell])) members.set(id[spell], node);
  }
  return members;
}

function drawCommunities() {
  const members = foundMembers();
  const shown = data.communities.filter(
    ({ id, first, last }) =>
      inPeriod(first, last) && (!state.find || found().communities.has(id) || members.has(id)),
  );
  const cells = (each) => [
    [
      communityLink(each.id),
      each.description && hint(make("bdi", each.description)),
      hint(lifeStory(each)),
      members.has(each.id) && hint("Has had ", nodeLink(members.get(each.id))),
    ],
    withWholeDates(period(each.first, each.last)),
    unbroken(each.size),
    [each.inside ?? "unknown", each.chance && hint(unbroken(`${each.chance} by chance`))],
    each.evidence ? [each.evidence[0], hint(unbroken(each.evidence[1]))] : "unknown",
  ];
  const header = [
    "community",
    "title",
    "first_time",
    "last_time",
    "size",
    "inside",
    "by_chance",
    "evidence",
    "origin",
    "came_from",
    "fate",
    "became",
    "description",
  ];
  const record = ({
    id,
    title,
    first,
    last,
    size,
    inside,
    chance,
    evidence,
    origin: [began, parents],
    fate: [ended, heirs],
    description,
  }) => [
    id,
    title,
    data.times[first],
    data.times[last],
    size,
    inside,
    chance,
    evidence?.[1],
    began,
    parents.join(" "),
    ended,
    heirs.join(" "),
    description,
  ];
  put(
    "communities",
    make("p", [count(shown.length, "community"), during(), matching(), "."], { class: "hint" }),
    table(["Community", "Time", "Members", insideWords(), "Evidence"], shown, cells, 8),
    shown.length > 0 && saveBar(csvButton("communities", header, () => shown.map(record))),
  );
}
