// Unpacking the results, each part when it is first needed

const WIDTHS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };
const UNKNOWN = 255; // in place of a percentage; 254 is one that is withheld
const sides = JSON.parse($("data").textContent);

let data; // the side and level that are shown

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64),
    bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function inflate(base64) {
  const { readable, writable } = new DecompressionStream("deflate"),
    writer = writable.getWriter();
  writer.write(bytesOf(base64));
  writer.close();
  // A Response would do this, but lets the browser paint the empty page between the chunks.
  const reader = readable.getReader(),
    chunks = [];
  for (let next = await reader.read(); !next.done; next = await reader.read())
    chunks.push(next.value);
  const bytes = new Uint8Array(sum(chunks.map((chunk) => chunk.length)));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}

const unpackFacts = async (base64) => JSON.parse(new TextDecoder().decode(await inflate(base64)));

async function unpackArrays({ layout, bytes }) {
  const { buffer } = await inflate(bytes),
    arrays = {};
  let offset = 0;
  for (const [name, width, length] of layout) {
    arrays[name] = new WIDTHS[width](buffer, offset, length);
    offset += 4 * Math.ceil((width * length) / 4);
  }
  return arrays;
}

/** Where each of several lists starts, if they lie end to end; and then where the last ends. */
function startsOf(counts) {
  const starts = new Uint32Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) starts[i + 1] = starts[i] + counts[i];
  return starts;
}

/** A node's runs lie from start[node] until before start[node + 1]. */
async function unpackRuns(packed) {
  const runs = await unpackArrays(packed);
  return { ...runs, start: startsOf(runs.counts) };
}

async function unpackLevel(side, level) {
  const [common, facts, spells, changes] = await Promise.all([
    (side.unpacked ??= unpackFacts(side.facts)),
    unpackFacts(level.facts),
    unpackRuns(level.paths),
    unpackArrays(level.changes),
  ]);
  changes.starts = {
    members: startsOf(changes.nMembers),
    sources: startsOf(changes.nSources),
    targets: startsOf(changes.nTargets),
  };
  return {
    ...common,
    ...facts,
    spells,
    changes,
    byId: new Map(facts.communities.map((each) => [each.id, each])),
  };
}

function loadLevel(sideNumber, levelNumber) {
  const side = sides[sideNumber],
    level = side.levels[levelNumber];
  return (level.unpacked ??= unpackLevel(side, level));
}

/** Add what only the cards of nodes and communities show. */
async function loadDetails(loaded, sideNumber, levelNumber) {
  const side = sides[sideNumber];
  loaded.activity ??= await unpackRuns(side.levels[levelNumber].activity);
  loaded.categories ??= await Promise.all(side.categories.map(unpackRuns));
}
