// How many nodes change community at each time

const TURNOVER_TOP = 24,
  TURNOVER_BOTTOM = 120; // pixels

function drawTurnover(width) {
  const { sure } = data.snapshots,
    changed = data.snapshots.changed.map((n, t) => Math.max(n, sure[t]));
  $("turnover-panel").hidden = !greatest(changed);
  const scale = timeScale(width),
    most = greatest(
      scale.snapshots.map((t) => changed[t]),
      1,
    );
  const y = (n) => TURNOVER_BOTTOM - (n / most) * (TURNOVER_BOTTOM - TURNOVER_TOP);
  const title = `${capital(plural(data.noun))} in another community than when last seen`;
  const now = changesWhere((change) => data.changes.snapshot[change] === state.time);
  put(
    "turnover",
    figure(
      {
        name: "change-over-time",
        title: `Change, ${period(state.from, state.to)}`,
        width,
        height: TURNOVER_BOTTOM + AXIS,
        scale,
        note: data.changesAreWeighed
          ? `The dark part is sure: it has a confidence of ${SURE}% or more.`
          : "",
        describe: (t) =>
          `${data.times[t]}: ${count(changed[t], data.noun)}${data.changesAreWeighed ? `, ${number(sure[t])} surely` : ""}`,
      },
      [
        label(shortened(title, width - LEFT), LEFT, 12, { fill: GREY }),
        [0, most].map((n) => valueLabel(compact(n), y(n))),
        bars(scale, changed, y, PALE_BLUE),
        bars(scale, sure, y, BLUE),
        timeMarks(scale, TURNOVER_TOP - 6, TURNOVER_BOTTOM),
        timeAxis(scale, TURNOVER_BOTTOM),
      ],
    ),
    make(
      "h3",
      `${now.length ? count(now.length, "change") : "No change to list"} ${at(state.time)}`,
    ),
    changeList(now, 3),
  );
}
