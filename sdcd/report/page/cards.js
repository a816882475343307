// One community, or one node

function choose(choice) {
  chosen = choice;
  for (const card of ["node", "community"]) $(card).hidden = !(card in choice);
  drawMap();
}

function reveal(card) {
  $(`${card}-title`).focus({ preventScroll: true });
  $(card).querySelector(".scroll").scrollTop = 0;
  $(card).scrollIntoView({ block: "nearest" });
}

function lifeStory({ first, last, origin: [began, parents], fate: [ended, heirs], doubts }) {
  // A silence at either end that is not unusual is no birth or death.
  const isLate = first > 0, isEarly = last < data.times.length - 1;
  if (began === "start" && ended === "end" && !isLate && !isEarly) return "There from start to end.";
  const doubt = doubts.map((isDoubtful) => (isDoubtful ? " (doubtful)" : ""));
  const at = (t) => `at ${data.timeWord}${data.times[t]}`;
  const start = {
    start: isLate ? `First seen ${at(first)}` : "There from the start", split: "Split from ", birth: `Born ${at(first)}`,
  }[began];
  const end = { end: isEarly ? `last seen ${at(last)}` : "lasts to the end", merge: "merged into ", death: "died out" }[ended];
  return [
    start, began === "birth" && parents.length ? " with members of " : "", communityLinks(parents), doubt[0], "; ",
    end, ended === "death" && heirs.length ? ", with members going to " : "", communityLinks(heirs), doubt[1], ".",
  ];
}

function chooseCommunity(id, step, moveFocus = true) {
  const community = data.byId.get(id), { first, last, size, inside, chance, evidence } = community;
  put("community-title", `Community ${community.title}`);
  put("community-facts", `Members at a time: ${size}. `, inside ? `${data.inside}: ${inside}${chance ? `, against ${chance} by chance` : ""}. ` : "",
    evidence ? `Evidence: ${evidence.join(", ")}. ` : "", lifeStory(community));
  put("community-traits", community.description ? ["Set apart by: ", make("bdi", community.description), "."] : []);
  put("community-nesting", nestingStory(id));
  listMisfits(community);
  // The snapshot after its last shows where its members went.
  const steps = range(data.held.length).filter((s) => data.held[s] >= first && !(data.held[s - 1] > last));
  const [joined, left, sizes] = countTurnover(id);
  const fullest = steps.reduce((best, s) => (sizes[s] >= sizes[best] ? s : best), steps[0]);
  const option = (s) => [s, timeAt(s) + (joined[s] || left[s] ? ` (${joined[s]} joined, ${left[s]} left)` : "")];
  fillSelect("moment", steps.map(option), step ?? fullest);
  choose({ community: id });
  listMembers();
  const drawn = drawAlluvial();
  if (moveFocus) reveal("community");
  return drawn;
}

function countTurnover(id) {
  const { labels, held: { length } } = data, joined = Array(length).fill(0), left = [...joined], sizes = [...joined];
  for (let row = 0; row < labels.length; row += length) {
    for (let step = 0; step < length; step++) {
      const now = labels[row + step] === id;
      if (now) sizes[step]++;
      if (step && now !== (labels[row + step - 1] === id)) (now ? joined : left)[step]++;
    }
  }
  return [joined, left, sizes];
}

function listMisfits({ trait, misfits = [], nMisfits }) {
  const some = misfits.length < nMisfits ? ` (the ${misfits.length} that stayed longest)` : "";
  $("misfit-list").hidden = !nMisfits;
  put("misfits-title", nMisfits ? [`Not `, make("bdi", trait), `: ${count(nMisfits, "member")} over all time${some}`] : []);
  fillList("misfits", misfits, ([node, value]) => make("li", [nodeLink(node), ": ", make("bdi", value)]), 12);
}

function listMembers() {
  const id = chosen.community, step = +$("moment").value, members = [], joined = [], left = [];
  for (let node = 0; node < data.nodes.length; node++) {
    const now = labelAt(node, step), before = step ? labelAt(node, step - 1) : now;
    if (now === id) members.push([node]);
    if (now === id && before !== id) joined.push([node, before, " from ", " (was absent)"]);
    if (now !== id && before === id) left.push([node, now, " to ", " (now absent)"]);
  }
  const item = ([node, other, word, absent = ""]) => make("li", [nodeLink(node), other >= 0
    ? [word, Object.assign(button(`#${other}`, () => chooseCommunity(other)), { title: data.byId.get(other).title })]
    : absent]);
  const since = (items, verb) =>
    (step ? `${items.length ? number(items.length) : "None"} ${verb} since ${data.timeWord}${timeAt(step - 1)}` : "");
  for (const [list, items, title] of [
    ["members", members, count(members.length, "member")],
    ["joined", joined, since(joined, "joined")],
    ["left", left, since(left, "left")],
  ]) {
    put(`${list}-title`, title);
    fillList(list, items, item, list === "members" ? 24 : 12);
  }
}

function chooseNode(node) {
  const stays = [];
  data.held.forEach((_, step) => {
    const id = labelAt(node, step), percent = data.confidence[node * data.held.length + step];
    if (stays.at(-1)?.id !== id) stays.push({ id, first: step, percents: [] });
    stays.at(-1).last = step;
    if (percent < NO_CONFIDENCE) stays.at(-1).percents.push(percent);
  });
  const seen = stays.filter(({ id }) => id >= 0);
  const changes = seen.filter(({ id }, i) => i && id !== seen[i - 1].id).length;
  put("node-title", make("bdi", data.nodes[node]));
  put("node-facts", !seen.length ? "Never has a community."
    : changes ? `Changes community ${changes > 1 ? count(changes, "time") : "once"}.` : "Never changes community.");
  fillList("path", stays, ({ id, first, last, percents }) => {
    const mean = Math.round(percents.reduce((a, b) => a + b, 0) / percents.length);
    const lowest = percents.reduce((a, b) => Math.min(a, b), mean);
    const confidence = percents.length ? `${mean}%${lowest < mean ? ` (lowest ${lowest}%)` : ""}` : "";
    return make("tr", [brief(period(timeAt(first), timeAt(last))),
      make("td", id < 0 ? "absent" : communityLink(id, first)), cell("Confidence", confidence)]);
  }, 50);
  choose({ node });
  drawAlluvial();
  reveal("node");
}

/** The nodes whose names hold this text, the best matches first. */
function findNodes(typed) {
  const query = fold(typed), ranks = [[], [], [], []];
  data.folded ??= data.nodes.map(fold);
  data.folded.forEach((name, node) => {
    const at = typed ? name.indexOf(query) : -1;
    if (at >= 0) ranks[data.nodes[node] === typed ? 0 : name === query ? 1 : at ? 3 : 2].push(node);
  });
  return ranks.flat();
}

function search() {
  const typed = $("search").value, matches = findNodes(typed);
  const found = matches.length ? `${count(matches.length, data.noun)} found.` : `No ${data.noun} has that name.`;
  put("found", typed ? found : "");
  fillList("matches", matches, (node) => make("li", nodeLink(node)), 6);
  return matches;
}
