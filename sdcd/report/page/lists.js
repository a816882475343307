// Lists and tables that show their first items, and more on request

const MOST_AT_ONCE = 1000;

function fillList(list, items, render, size, from = 0) {
  const added = items.slice(from, from + size).map(render),
    rest = items.length - from - added.length;
  if (from) list.lastChild.remove();
  list.append(...added);
  if (from) added[0].querySelector("a")?.focus();
  if (!rest) return list;
  const more = button(`Show more (${number(rest)} left)`, () =>
    fillList(list, items, render, Math.min(4 * size, MOST_AT_ONCE), from + size),
  );
  const row =
    list.tagName === "UL"
      ? ["li", more]
      : ["tr", make("td", more, { colspan: added[0].children.length })];
  list.append(make(...row, { class: "more" }));
  return list;
}

function list(items, render, size, attributes = {}) {
  return (
    items.length > 0 &&
    fillList(make("ul", [], attributes), items, (item) => make("li", render(item)), size)
  );
}

/** The nodes that have a name here, and how many others there are. */
function nameList(nodes, render, size, attributes = {}) {
  const named = nodes.filter(isNamed),
    others = nodes.length - named.length;
  return [
    list(named, render, size, { class: "names", ...attributes }),
    others > 0 && hint(`And ${number(others)} not named on this page.`),
  ];
}

/** A few names in running text. */
function someNames(nodes, t, most = 8) {
  const shown = nodes.filter(isNamed).slice(0, most),
    rest = nodes.length - shown.length;
  return [
    joined(
      shown.map((node) => nodeLink(node, t)),
      ", ",
    ),
    rest > 0 && ` and ${number(rest)} more`,
  ];
}

/** `cells` gives a row's contents. A phone stacks them, all but the first after their headings. */
function table(headings, items, cells, size) {
  const row = (item) =>
    make(
      "tr",
      cells(item).map((content, i) =>
        make("td", content, i && flatten(content).length ? { "data-label": headings[i] } : {}),
      ),
    );
  const head = make(
    "thead",
    make(
      "tr",
      headings.map((heading) => make("th", heading, { scope: "col" })),
    ),
  );
  return items.length > 0 && make("table", [head, fillList(make("tbody"), items, row, size)]);
}
