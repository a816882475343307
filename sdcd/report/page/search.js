// What the text in the search box finds

const isCommunityNumber = (text) => /^#\d+$/.test(text.trim());

/** The nodes whose names hold this text, the best matches first. */
function findNodes(typed) {
  const query = fold(typed),
    ranks = [[], [], [], []];
  if (!typed) return [];
  data.folded ??= data.nodes.map(fold);
  data.folded.forEach((name, node) => {
    const position = query || !name ? name.indexOf(query) : -1;
    if (position >= 0)
      ranks[data.nodes[node] === typed ? 0 : name === query ? 1 : position ? 3 : 2].push(node);
  });
  return ranks.flat();
}

/** "#3" is that community alone. Other text is sought in the titles and descriptions. */
function findCommunities(typed) {
  const query = fold(typed);
  const matches = isCommunityNumber(typed)
    ? ({ id }) => `#${id}` === query
    : ({ title, description = "" }) => fold(`${title} ${description}`).includes(query);
  return query ? data.communities.filter(matches).map(({ id }) => id) : [];
}

/** The sets of nodes and of communities that the search finds. */
function found() {
  if (data.found?.text !== state.find) {
    data.found = {
      text: state.find,
      nodes: new Set(findNodes(state.find)),
      communities: new Set(findCommunities(state.find)),
    };
  }
  return data.found;
}

const matching = () => (state.find ? [" that match “", make("bdi", state.find), "”"] : []);

function drawMatches() {
  if (!state.find) return [put("found"), put("matches")];
  const { nodes, communities } = found();
  const among = isNamed(data.spells.counts.length - 1)
    ? ""
    : ` among the ${number(data.nodes.length)} that this page names`;
  put(
    "found",
    nodes.size
      ? `${count(nodes.size, data.noun)} found${among}.`
      : `No ${data.noun}${among} has that name.`,
  );
  put(
    "matches",
    nameList([...nodes], (node) => nodeLink(node), 8),
    list([...communities], (id) => communityLink(id), 4, { class: "plain" }),
  );
}

async function chooseBestMatch() {
  await go({ find: $("search").value }, "search");
  const {
    nodes: [node],
    communities: [community],
  } = found();
  if (node !== undefined) await choose({ node: data.nodes[node] }, $("search"));
  else if (community !== undefined) await choose({ community }, $("search"));
}
