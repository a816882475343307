// The controls that set the state, and show it

function fillSelect(id, options) {
  const fragment = new DocumentFragment();
  for (const [value, text] of options) fragment.append(new Option(text, value));
  put(id, fragment);
}

function fillControls() {
  const times = data.times.map((text) => [text, text]),
    { nesting } = data,
    { mainLevel } = sides[state.side];
  fillSelect("from", times);
  fillSelect("to", times);
  fillSelect("compare", [["", "no other time"], ...times]);
  fillSelect("kind", [
    ["", "all"],
    ...data.kinds
      .filter((_, i) => data.changes.kind.includes(i))
      .map((kind) => [kind, plural(kind)]),
  ]);
  fillSelect(
    "level",
    nesting.map((groups, level) => [
      level,
      `${level}: ${count(groups.length, "community")}${level === mainLevel ? " (main)" : ""}`,
    ]),
  );
  $("side").parentElement.hidden = sides.length < 2;
  $("level").parentElement.hidden = nesting.length < 2;
  $("search").placeholder = `Find a ${data.noun}`;
  put("lead", withWholeDates(data.overview));
  put(
    "left-out",
    data.leftOut.map((text) => make("li", text)),
  );
}

function showState() {
  const { times } = data,
    { time, from, to, compare, side, level, kind, find, unknown } = state;
  Object.assign($("time"), { min: from, max: to, value: time });
  $("time").setAttribute("aria-valuetext", times[time]);
  put("now", withWholeDates(times[time]));
  const values = {
    from: times[from],
    to: times[to],
    compare: times[compare],
    side: SIDES[side],
    level,
    kind: data.kinds[kind],
    search: find,
  };
  for (const [id, value = ""] of Object.entries(values))
    if ($(id).value !== `${value}`) $(id).value = value;
  put("status", unknown.length > 0 && `This report has no ${unknown.join(", and no ")}.`);
  put(
    "printed-state",
    `This view: ${times[time]}, in the period ${period(from, to)}`,
    sides.length > 1 && `; the ${SIDES[side]}`,
    data.nesting.length > 1 && `; level ${level}`,
    ".",
  );
}

function startControls() {
  for (const id of ["compare", "kind"]) $(id).onchange = () => go({ [id]: $(id).value });
  $("from").onchange = $("to").onchange = () => go({ from: $("from").value, to: $("to").value });
  $("time").oninput = () => go(timeField(+$("time").value), "time");
  $("time").onpointerdown = () => (lastControl = undefined);
  // Each level has its own communities and changes, but the same nodes.
  $("level").onchange = () => go({ level: $("level").value, node: data.nodes[state.node] });
  $("side").onchange = () =>
    go({
      side: $("side").value,
      level: undefined,
      node: undefined,
      find: undefined,
      kind: undefined,
    });
  $("search").oninput = () => go({ find: $("search").value }, "search");
  $("search-form").onsubmit = (event) => {
    event.preventDefault();
    chooseBestMatch();
  };
  // The matches show while the form has the focus, which a click on them must not take away.
  $("matches").onmousedown = (event) => event.preventDefault();
  $("reset").onclick = () => visit({});
}
