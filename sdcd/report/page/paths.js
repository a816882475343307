// Every node's path, as spells: runs of steps in one community, by node and then by time

const WIDTHS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };

/** A node's spells lie from start[node] until before start[node + 1]. */
function readSpells({ counts, ...fields }) {
  const start = new Uint32Array(counts.length + 1), node = new Uint32Array(fields.id.length);
  for (let each = 0, at = 0; each < counts.length; each++) {
    const stop = (start[each + 1] = at + counts[each]);
    while (at < stop) node[at++] = each;
  }
  return { ...fields, start, node };
}

/** In a very large result, the later nodes are counted but have no name. */
const isNamed = (node) => node < data.nodes.length;

function spellsOf(node) {
  const { start } = data.spells;
  return range(start[node + 1] - start[node]).map((offset) => start[node] + offset);
}

function labelAt(node, step) {
  const { start, id, first, length } = data.spells;
  for (let at = start[node]; at < start[node + 1] && first[at] <= step; at++) {
    if (step < first[at] + length[at]) return id[at];
  }
  return -1;
}

/** Call visit(node, first, stop) for each spell in a community, the most central nodes first. */
function visitSpells(community, visit) {
  const { node, id, first, length } = data.spells;
  for (let at = id.indexOf(community); at >= 0; at = id.indexOf(community, at + 1)) {
    let [from, stop] = [first[at], first[at] + length[at]];
    // Two spells meet where the snapshots between them are left out.
    while (node[at + 1] === node[at] && id[at + 1] === community && first[at + 1] === stop) stop += length[++at];
    visit(node[at], from, stop);
  }
}
