// The changes, largest first. One is known by its place in that order.

const SURE = 90; // per cent

/** The "members", "sources" or "targets" of a change. */
function partOf(change, name) {
  const starts = data.changes.starts[name];
  return data.changes[name].subarray(starts[change], starts[change + 1]);
}

function readChange(change) {
  const { snapshot, earliest, latest, kind, percent } = data.changes;
  const [members, sources, targets] = ["members", "sources", "targets"].map((name) => [
    ...partOf(change, name),
  ]);
  // What takes part on one side only, or else what lives through it.
  const only = (ids, others) =>
    ids.some((id) => !others.includes(id)) ? ids.filter((id) => !others.includes(id)) : ids;
  return {
    t: snapshot[change],
    earliest: earliest[change],
    latest: latest[change],
    kind: data.kinds[kind[change]],
    percent: percent[change] === UNKNOWN ? undefined : percent[change],
    isDoubtful: percent[change] < SURE,
    members,
    sources,
    targets,
    before: only(sources, targets),
    after: only(targets, sources),
  };
}

/** A name for the address which, unlike its rank, outlasts an update of the report. */
function changeKey(change) {
  const { t, kind, sources, targets, isDoubtful } = readChange(change);
  return `${kind}_${sources.join(".")}_${targets.join(".")}${isDoubtful ? "_doubtful" : ""}_${data.times[t]}`;
}

function findChange(key) {
  const t = data.times.indexOf(key.split("_").at(-1));
  return data.changes.snapshot.findIndex((each, change) => each === t && changeKey(change) === key);
}

function describeChange({ kind, members, before, after }) {
  const [old, next] = [before, after].map((ids) => ids.map(titleOf).join(" and "));
  const who =
    members.length === 1
      ? `\u2068${data.nodes[members[0]]}\u2069 leaves`
      : `${count(members.length, data.noun)} leave`;
  return {
    move: `${who} ${old} for ${next}`,
    merge: `${next} absorbs ${old}`,
    split: `${old} splits off ${next}`,
    birth: `${next} is born`,
    death: `${old} dies out`,
  }[kind];
}

function changeLink(change) {
  const facts = readChange(change),
    element = link(describeChange(facts), { change: changeKey(change), ...timeField(facts.t) });
  element.dataset.change = change;
  return element;
}

/** The changes of the period that pass a test. */
function changesWhere(test) {
  const { snapshot } = data.changes,
    passed = [];
  for (let change = 0; change < snapshot.length; change++)
    if (inPeriod(snapshot[change]) && test(change)) passed.push(change);
  return passed;
}

/** Whether any of a change's sources or targets passes a test. */
function involves(change, test) {
  const { sources, targets, starts } = data.changes;
  for (let i = starts.sources[change]; i < starts.sources[change + 1]; i++)
    if (test(sources[i])) return true;
  for (let i = starts.targets[change]; i < starts.targets[change + 1]; i++)
    if (test(targets[i])) return true;
  return false;
}

/** A short list, for a card or below a chart. */
function changeList(changes, size) {
  return list(
    changes,
    (change) => {
      const { t, isDoubtful } = readChange(change);
      return [
        changeLink(change),
        " ",
        withWholeDates(at(t)),
        isDoubtful && [" ", badge("doubtful")],
      ];
    },
    size,
    { class: "plain" },
  );
}

/** A name finds the changes of that member, and not all those of a community with it in its title. */
function matchesSearch(change) {
  const { nodes, communities } = found();
  return nodes.size
    ? partOf(change, "members").some((node) => nodes.has(node))
    : involves(change, (id) => communities.has(id));
}

function changeCells(change) {
  const { t, earliest, latest, members, percent, isDoubtful } = readChange(change);
  if (state.find) members.sort((a, b) => found().nodes.has(b) - found().nodes.has(a));
  const cells = [
    [changeLink(change), hint(someNames(members, t))],
    [
      withWholeDates(data.times[t]),
      earliest < latest && hint(withWholeDates(`(${period(earliest, latest)})`)),
    ],
    number(members.length),
  ];
  return data.changesAreWeighed
    ? [...cells, percent !== undefined && [`${percent}%`, isDoubtful && [" ", badge("doubtful")]]]
    : cells;
}

function changeRecord(change) {
  const facts = readChange(change),
    { times } = data;
  return [
    times[facts.t],
    facts.kind,
    facts.sources.join(" "),
    facts.targets.join(" "),
    facts.members.length,
    facts.percent / 100,
    times[facts.earliest],
    times[facts.latest],
    describeChange(facts).replace(/[\u2068\u2069]/g, ""),
    nameCell(facts.members),
  ];
}

function drawChanges() {
  const { kind, percent } = data.changes;
  const shown = changesWhere(
    (change) =>
      (state.kind ?? kind[change]) === kind[change] && (!state.find || matchesSearch(change)),
  );
  const nSure = shown.filter((change) => percent[change] >= SURE).length;
  put(
    "change-count",
    count(shown.length, "change"),
    during(),
    matching(),
    data.changesAreWeighed && shown.length > 0 && `, of which ${number(nSure)} sure`,
    ".",
  );
  $("kind").parentElement.hidden = !kind.length;
  const header = [
    "time",
    "kind",
    "sources",
    "targets",
    "size",
    "confidence",
    "earliest",
    "latest",
    "description",
    "members",
  ];
  put(
    "changes",
    table(
      ["Change", "Time", "Members", ...(data.changesAreWeighed ? ["Confidence"] : [])],
      shown,
      changeCells,
      5,
    ),
    shown.length > 0 && saveBar(csvButton("changes", header, () => shown.map(changeRecord))),
  );
}

function markChosenChange() {
  for (const each of document.querySelectorAll("#changes [data-change]"))
    each.setAttribute("aria-current", +each.dataset.change === state.change);
}
