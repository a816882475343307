// Numbers, times and names as they stand in sentences

const number = (n) => String(n).replace(/\B(?=(\d{3})+$)/g, ",");
const plural = (noun) => (noun.endsWith("y") ? `${noun.slice(0, -1)}ies` : `${noun}s`);
const count = (n, noun) => `${number(n)} ${n === 1 ? noun : plural(noun)}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const fold = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .trim();

/** Such as "in 2005" or "on 2024-03-01". A `t` is always a snapshot's number. */
const at = (t) => data.atWord + data.times[t];
const period = (first, last) =>
  first === last ? data.times[first] : `${data.times[first]} to ${data.times[last]}`;
const titleOf = (id) => data.byId.get(id)?.title ?? `#${id}`;
const insideWords = () =>
  data.noun === "node" ? "Weight kept inside" : "Weight with its main partner";

/** The period, unless it is all of the time, for the end of a sentence. */
function during() {
  if (state.from === 0 && state.to === data.times.length - 1) return "";
  return state.from === state.to ? ` ${at(state.from)}` : ` from ${period(state.from, state.to)}`;
}
