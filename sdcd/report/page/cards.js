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
  const { length } = data.held, joined = Array(length + 1).fill(0), left = [...joined], sizes = [];
  visitSpells(id, (_, first, stop) => {
    joined[first]++;
    left[stop]++;
  });
  for (let step = 0; step < length; step++) sizes.push((sizes.at(-1) ?? 0) + joined[step] - left[step]);
  joined[0] = 0;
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
  visitSpells(id, (node, first, stop) => {
    if (first <= step && step < stop) members.push([node]);
    if (step && first === step) joined.push([node, labelAt(node, step - 1), " from ", " (was absent)"]);
    if (stop === step) left.push([node, labelAt(node, step), " to ", " (now absent)"]);
  });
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
    const named = items.filter(([node]) => isNamed(node));
    put(`${list}-title`, title, named.length < items.length ? ` (${number(named.length)} named on this page)` : "");
    fillList(list, named, item, list === "members" ? 24 : 12);
  }
}

/** A node's spells and the absences around them, with those joined that meet in one community. */
function staysOf(node) {
  const { id, first, length, mean, lowest } = data.spells, stays = [];
  const add = (stay) => {
    const before = stays.at(-1);
    if (stay.first > stay.last) return;
    if (before?.id !== stay.id) stays.push(stay);
    else Object.assign(before, { last: stay.last, total: before.total + stay.total, lowest: Math.min(before.lowest, stay.lowest) });
  };
  const absentUntil = (stop) => add({ id: -1, first: (stays.at(-1)?.last ?? -1) + 1, last: stop - 1 });
  for (const at of spellsOf(node)) {
    absentUntil(first[at]);
    add({ id: id[at], first: first[at], last: first[at] + length[at] - 1, total: mean?.[at] * length[at], lowest: lowest?.[at] });
  }
  absentUntil(data.held.length);
  return stays;
}

function chooseNode(node) {
  const stays = staysOf(node);
  const seen = stays.filter(({ id }) => id >= 0);
  const changes = seen.filter(({ id }, i) => i && id !== seen[i - 1].id).length;
  put("node-title", make("bdi", data.nodes[node]));
  put("node-facts", !seen.length ? "Never has a community."
    : changes ? `Changes community ${changes > 1 ? count(changes, "time") : "once"}.` : "Never changes community.");
  fillList("path", stays, ({ id, first, last, total, lowest }) => {
    const mean = Math.round(total / (last - first + 1));
    const confidence = id >= 0 && data.hasConfidence ? `${mean}%${lowest < mean ? ` (lowest ${lowest}%)` : ""}` : "";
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
  const among = isNamed(data.spells.start.length - 2) ? "" : ` among the ${number(data.nodes.length)} that this page names`;
  const found = matches.length ? `${count(matches.length, data.noun)} found${among}.` : `No ${data.noun}${among} has that name.`;
  put("found", typed ? found : "");
  fillList("matches", matches, (node) => make("li", nodeLink(node)), 6);
  return matches;
}
