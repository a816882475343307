// The members who lack the value in their community's title

const allMisfits = () =>
  data.communities.flatMap((community) =>
    (community.misfits ?? []).map(([node, value]) => ({ node, value, community })),
  );

async function showMisfitsOf(id) {
  await go({ find: `#${id}` });
  $("misfits-title").focus();
}

function drawMisfits() {
  $("misfits-panel").hidden = !data.communities.some(({ trait }) => trait);
  const all = allMisfits(),
    total = sum(data.communities.map(({ nMisfits = 0 }) => nMisfits));
  const stayOf = ({ node, community }) =>
    staysOf(node).find(({ id, first, last }) => id === community.id && inPeriod(first, last));
  const isFound = ({ node, community }) =>
    found().nodes.size ? found().nodes.has(node) : found().communities.has(community.id);
  const shown = all.filter((misfit) => stayOf(misfit) && (!state.find || isFound(misfit)));
  const cells = (misfit) => {
    const t = Math.max(stayOf(misfit).first, state.from);
    return [
      nodeLink(misfit.node, t),
      make("bdi", misfit.value),
      communityLink(misfit.community.id, t),
    ];
  };
  const records = () =>
    shown.map(({ node, value, community }) => [
      data.nodes[node],
      value,
      community.id,
      community.trait,
    ]);
  put(
    "misfits",
    make("p", [
      count(shown.length, "misfit"),
      during(),
      matching(),
      shown.length < total && `, of ${number(total)} in all`,
      ". ",
      all.length < total && "Of a community with very many, those who stayed longest are listed.",
    ]),
    table([capital(data.noun), "Has", "Community"], shown, cells, 8),
    shown.length > 0 &&
      saveBar(csvButton("misfits", ["node", "has", "community", "in_place_of"], records)),
  );
}
