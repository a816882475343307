// Every node's path, as spells: runs of snapshots in one community, by node and then by time

const ABSENT = -1;

/** In a very large result, the later nodes are counted but have no name. */
const isNamed = (node) => node < data.nodes.length;
const runsOf = ({ start, counts }, node) => range(counts[node] ?? 0, start[node]);

function labelAt(node, t) {
  const { start, id, first, length } = data.spells;
  for (let spell = start[node]; spell < start[node + 1] && first[spell] <= t; spell++) {
    if (t < first[spell] + length[spell]) return id[spell];
  }
  return ABSENT;
}

/** "idle" if a member has no edge in the snapshot, "in doubt" if its label is not sure, or "". */
function markAt(node, t) {
  const { counts, gap, length, inDoubt } = data.activity;
  if (node >= counts.length) return "";
  let stop = 0;
  for (const run of runsOf(data.activity, node)) {
    if (t < stop + gap[run]) break;
    stop += gap[run] + length[run];
    if (t < stop) return inDoubt[run] ? "in doubt" : "";
  }
  return "idle";
}

/** Each stay in a community, as { node, first, stop }, the most central nodes first. */
function staysIn(community) {
  const { start, id, first, length } = data.spells,
    stays = [];
  for (
    let spell = id.indexOf(community), node = 0;
    spell >= 0;
    spell = id.indexOf(community, spell + 1)
  ) {
    while (start[node + 1] <= spell) node++;
    const before = stays.at(-1),
      stop = first[spell] + length[spell];
    // Two spells meet where the snapshots between them are left out.
    if (before?.node === node && before.stop === first[spell]) before.stop = stop;
    else stays.push({ node, first: first[spell], stop });
  }
  return stays;
}

/** A node's stays and the absences around them, with the mean and lowest confidence. */
function staysOf(node) {
  const { id, first, length, mean, lowest } = data.spells,
    stays = [];
  const add = (stay) => {
    const before = stays.at(-1);
    if (stay.first > stay.last) return;
    if (before?.id !== stay.id) stays.push(stay);
    else
      Object.assign(before, {
        last: stay.last,
        total: before.total + stay.total,
        lowest: Math.min(before.lowest, stay.lowest),
      });
  };
  const absentUntil = (stop) =>
    add({ id: ABSENT, first: (stays.at(-1)?.last ?? -1) + 1, last: stop - 1 });
  for (const spell of runsOf(data.spells, node)) {
    absentUntil(first[spell]);
    add({
      id: id[spell],
      first: first[spell],
      last: first[spell] + length[spell] - 1,
      total: mean?.[spell] * length[spell],
      lowest: lowest?.[spell],
    });
  }
  absentUntil(data.times.length);
  return stays.map((stay) => ({
    ...stay,
    mean: Math.round(stay.total / (stay.last - stay.first + 1)),
  }));
}
