// The one state that every panel draws from, and how the address spells it

const CHOICES = ["node", "community", "change"];
const SIDES = ["sources", "targets"];

/**
 * `side` and `level`; the snapshots `time`, `from`, `to` and perhaps `compare`; one of `node`,
 * `community` and `change`; the text to `find` and the `kind` of change to list; and the
 * `unknown` parts of the address.
 */
let state;

const addressFields = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function addressOf(fields) {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined && value !== "");
  return `#${new URLSearchParams(given)}`;
}

/** What a field of the address stands for. `find` gives -1 for a text that stands for nothing. */
function lookUp(fields, name, find, unknown) {
  if (fields[name] === undefined) return undefined;
  const position = find(fields[name]);
  if (position >= 0) return position;
  unknown.push(`${name} “${fields[name]}”`);
  return undefined;
}

function readLevel(fields, unknown) {
  const side =
    lookUp(fields, "side", (text) => SIDES.slice(0, sides.length).indexOf(text), unknown) ?? 0;
  const { levels, mainLevel } = sides[side];
  const level =
    lookUp(fields, "level", (text) => levels.findIndex((_, i) => `${i}` === text), unknown) ??
    mainLevel;
  return { side, level };
}

/** A date may be cut short, so that 2024-03 is the first snapshot of that month. */
function findTime(text) {
  const exact = data.times.indexOf(text);
  return exact >= 0
    ? exact
    : data.times.findIndex((time) => time.startsWith(`${text}-`) || time.startsWith(`${text} `));
}

/** Read the fields that depend on `data`. Without a choice, it is the period's largest change. */
function readView(fields, unknown) {
  const read = (name, find) => lookUp(fields, name, find, unknown);
  const ends = [read("from", findTime) ?? 0, read("to", findTime) ?? data.times.length - 1];
  const [from, to] = ends.sort((a, b) => a - b);
  const finders = {
    node: (text) => data.nodes.indexOf(text),
    community: (text) => (/^\d+$/.test(text) && data.byId.has(+text) ? +text : -1),
    change: findChange,
  };
  const named = CHOICES.map((name) => [name, read(name, finders[name])]).find(
    ([, value]) => value !== undefined,
  );
  const choice = named ? Object.fromEntries([named]) : defaultChoice(from, to);
  const time = clamp(read("time", findTime) ?? defaultTime(choice), from, to);
  const kind = read("kind", (text) => data.kinds.indexOf(text));
  return {
    ...choice,
    time,
    from,
    to,
    kind,
    compare: read("compare", findTime),
    find: fields.find ?? "",
  };
}

function defaultChoice(from, to) {
  const change = data.changes.snapshot.findIndex((t) => from <= t && t <= to);
  if (change >= 0) return { change };
  return {
    community: (
      data.communities.find(({ first, last }) => first <= to && from <= last) ?? data.communities[0]
    )?.id,
  };
}

function defaultTime({ node, community, change }) {
  if (change !== undefined) return data.changes.snapshot[change];
  if (community !== undefined) return data.byId.get(community).fullest;
  return (
    (node === undefined ? undefined : staysOf(node).findLast(({ id }) => id !== ABSENT)?.last) ??
    Infinity
  );
}

const inPeriod = (first, last = first) => first <= state.to && state.from <= last;
