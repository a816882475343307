// How the communities of the levels lie within each other

const groupLink = (level, { id, title }) => link(title, { level, community: id });

/** The groups of the next level that lie mainly in this one, or make up much of it. */
const groupsWithin = (level, id) =>
  (data.nesting[level + 1] ?? []).filter(
    ({ parent, partOf }) => parent === id || partOf.includes(id),
  );

function nestingStory(id) {
  const { nesting } = data,
    { level } = state,
    group = nesting[level]?.find((each) => each.id === id);
  const parent = nesting[level - 1]?.find((each) => each.id === group.parent),
    finer = groupsWithin(level, id);
  return make(
    "div",
    [
      parent &&
        make("p", [
          `At level ${level - 1}, it lies ${group.within === "100%" ? "" : `${group.within} `}in `,
          groupLink(level - 1, parent),
          ".",
        ]),
      finer.length > 0 && [
        make("h3", `At level ${level + 1}, it holds`),
        list(finer, (each) => groupLink(level + 1, each), 4, { class: "plain" }),
      ],
    ],
    { id: "relatives" },
  );
}

function groupTree(level, groups, holder) {
  return list(
    groups,
    (group) => {
      const finer = groupsWithin(level, group.id);
      const share =
        level > 0 &&
        (group.parent === holder
          ? group.within !== "100%" && `, ${group.within} in this group`
          : `, but mainly in #${group.parent}`);
      const summary = make(
          "summary",
          `holds ${count(finer.length, "group")} of level ${level + 1}`,
        ),
        details = make("details", summary);
      details.ontoggle = () =>
        details.children.length === 1 && details.append(groupTree(level + 1, finer, group.id));
      return [
        groupLink(level, group),
        ` · members: ${group.size}`,
        share,
        finer.length > 0 && details,
      ];
    },
    8,
  );
}

function drawNesting() {
  const { nesting } = data;
  $("nesting-panel").hidden = !nesting.length;
  put(
    "nesting",
    nesting.length > 1
      ? [
          hint(
            `Level 0 is the coarsest of ${nesting.length}, and each has its own numbers. Choosing a group switches to its level.`,
          ),
          groupTree(0, nesting[0]),
        ]
      : make("p", "There is one level: the data shows no coarser or finer communities."),
  );
}
