// The table of communities, and how they nest

/** For each community that has ever had a member with this text in its name, the best match. */
function findMembers(typed) {
  const found = new Map();
  if (!fold(typed) || /^#\d+$/.test(fold(typed))) return found;
  for (const node of findNodes(typed)) {
    for (const at of spellsOf(node)) if (!found.has(data.spells.id[at])) found.set(data.spells.id[at], node);
  }
  return found;
}

function listCommunities() {
  const typed = $("community-filter").value, matches = communityMatcher(fold(typed)), members = findMembers(typed);
  const shown = data.communities.filter(({ id }) => matches(id) || members.has(id));
  put("community-count", `${number(shown.length)} of ${number(data.communities.length)}.`);
  fillList("communities", shown, (each) => make("tr", [
    make("td", [
      communityLink(each.id), each.description ? hint(make("bdi", each.description)) : [],
      members.has(each.id) ? hint("Has had ", nodeLink(members.get(each.id))) : [],
    ]),
    cell("Time", period(data.times[each.first], data.times[each.last])), cell("Members", each.size),
    cell(data.inside, each.inside ?? "unknown", each.chance && `${each.chance} by chance`),
    cell("Evidence", ...each.evidence ?? ["unknown"]), make("td", lifeStory(each)),
  ]), 12);
}

/** The groups of the next level that lie mainly in this one. */
const groupsWithin = (level, id) => (data.levels[level + 1] ?? []).filter(({ parent }) => parent === id);

function groupName(level, group) {
  const isMain = level === data.level && data.byId.has(group.id);
  return isMain ? communityLink(group.id) : make("bdi", `Level ${level} ${group.title}`);
}

function nestingStory(id) {
  const { levels, level } = data, own = levels[level]?.find((group) => group.id === id);
  if (!own) return [];
  const parent = levels[level - 1]?.find((group) => group.id === own.parent), finer = groupsWithin(level, id);
  const named = finer.slice(0, 5).map((group, i) => [i ? "; " : "", groupName(level + 1, group)]);
  return [
    parent ? [`Lies ${own.within === "100%" ? "" : `${own.within} `}in `, groupName(level - 1, parent), ". "] : [],
    finer.length > 1 ? ["Holds ", named, finer.length > 5 ? ` and ${number(finer.length - 5)} more.` : "."] : [],
  ];
}

function listGroups(list, level, groups) {
  fillList(list, groups, (group) => {
    const within = group.within === "100%" ? "" : `, ${group.within} in this group`;
    const item = make("li", [groupName(level, group), ` · members: ${group.size}${within}`]);
    const finer = groupsWithin(level, group.id);
    if (finer.length < (level < data.level ? 1 : 2)) return item;
    const inner = make("ul", []), summary = make("summary", `holds ${count(finer.length, "group")} of level ${level + 1}`);
    listGroups(inner, level + 1, finer);
    item.append(make("details", [summary, inner], { open: level === 0 }));
    return item;
  }, 8);
}

function listLevels() {
  const { levels, level } = data;
  $("nesting").hidden = !levels.length;
  put("nesting-note", levels.length > 1
    ? `Level 0 is the coarsest of ${levels.length}. The rest of this page shows level ${level}. Each level has its ` +
      "own numbers, and a group stands under the one that holds most of its members."
    : "There is one level: the data shows no coarser or finer communities.");
  listGroups($("levels"), 0, levels.length > 1 ? levels[0] : []);
}
