// The card of a community

function lifeStory({ first, last, origin: [began, parents], fate: [ended, heirs], doubts }) {
  // A silence at either end that is not unusual is no birth or death.
  const isLate = first > 0,
    isEarly = last < data.times.length - 1;
  if (began === "start" && ended === "end" && !isLate && !isEarly)
    return "There from start to end.";
  const start = {
    start: isLate ? `First seen ${at(first)}` : "There from the start",
    split: "Split from ",
    birth: `Born ${at(first)}`,
  }[began];
  const end = {
    end: isEarly ? `last seen ${at(last)}` : "lasts to the end",
    merge: "merged into ",
    death: "died out",
  }[ended];
  const links = (ids, t) =>
    joined(
      ids.map((id) => communityLink(id, t, `#${id}`)),
      " and ",
    );
  return [
    start,
    began === "birth" && parents.length > 0 && " with members of ",
    links(parents, first),
    doubts[0] && " (doubtful)",
    "; ",
    end,
    ended === "death" && heirs.length > 0 && ", with members going to ",
    links(heirs, Math.min(last + 1, data.times.length - 1)),
    doubts[1] && " (doubtful)",
    ".",
  ];
}

function memberList(id, members) {
  const t = state.time,
    marks = members.map((node) => markAt(node, t));
  const tally = [
    ["idle", "idle, with no edge then"],
    ["in doubt", `in doubt, with a confidence under ${SURE}%`],
  ]
    .map(([mark, words]) => [marks.filter((each) => each === mark).length, words])
    .filter(([n]) => n);
  const item = (node) => [nodeLink(node, t), markAt(node, t) && [" ", badge(markAt(node, t))]];
  const records = () =>
    members.filter(isNamed).map((node) => [data.times[t], data.nodes[node], id, markAt(node, t)]);
  return [
    make("h3", `${count(members.length, "member")} ${at(t)}`, { id: "members-title" }),
    tally.length > 0 && hint(tally.map(([n, words]) => `${number(n)} ${words}`).join("; "), "."),
    nameList(members, item, 24, { id: "members" }),
    members.length > 0 &&
      saveBar(csvButton("members", ["time", "node", "community", "mark"], records)),
  ];
}

/** Those who joined or left at this time, with where they are at the `other`. */
function turnoverList(verb, nodes, other, word, ifAbsent) {
  const item = (node) => {
    const id = labelAt(node, other);
    return [
      nodeLink(node, state.time),
      id === ABSENT ? ifAbsent : [word, communityLink(id, state.time, `#${id}`)],
    ];
  };
  return (
    nodes.length > 0 && [
      make("h3", `${number(nodes.length)} ${verb} ${at(state.time)}`),
      nameList(nodes, item, 12, { id: verb }),
    ]
  );
}

function communityCard(id) {
  const community = data.byId.get(id),
    { title, description, size, inside, chance, evidence, nMisfits } = community;
  const t = state.time,
    stays = staysIn(id),
    nodesWhere = (test) => stays.filter(test).map(({ node }) => node);
  const changes = changesWhere((change) => involves(change, (each) => each === id));
  return [
    `Community ${title}`,
    [
      description &&
        make("p", [
          "Set apart by: ",
          make("bdi", description),
          ". ",
          nMisfits > 0 && button(count(nMisfits, "misfit"), () => showMisfitsOf(id)),
        ]),
      make("p", [
        `Members at a time: ${size}. `,
        inside && `${insideWords()}: ${inside}${chance ? `, against ${chance} by chance` : ""}. `,
        evidence && `Evidence: ${evidence.join(", ")}. `,
        lifeStory(community),
      ]),
      nestingStory(id),
      memberList(
        id,
        nodesWhere(({ first, stop }) => first <= t && t < stop),
      ),
      t > 0 &&
        turnoverList(
          "joined",
          nodesWhere(({ first }) => first === t),
          t - 1,
          " from ",
          " (was absent)",
        ),
      turnoverList(
        "left",
        nodesWhere(({ stop }) => stop === t),
        t,
        " to ",
        " (now absent)",
      ),
      changes.length > 0 && [make("h3", `Its largest changes${during()}`), changeList(changes, 3)],
    ],
  ];
}
