// The table of entries. Only the rows in sight exist, since half a day of motion has thousands.

const ROW_HEIGHT = 21;
const SPARE_ROWS = 5;
const MEANINGS = {
  found: "Labels that an entry matches, as `mogpcpd score` matches them",
  missed: "Labels that no entry matches",
  extra: "Entries that match no label",
};
let columns = [];

function showList() {
  columns = Object.entries(COLUMNS).filter(
    ([name, { value }]) => ["decision", "onset"].includes(name) || review.entries.some(value),
  );
  showHead();
  showRows();
  showCounts();
  element("nothing").hidden = listing.entries.length > 0;
  element("nothing").textContent = review.entries.some(SHOWINGS.all)
    ? "No entry is of this kind."
    : source.whyNothing();
}

function showHead() {
  const all = listing.entries.length > 0 && review.marked.size === listing.entries.length;
  const box = make("input", {
    type: "checkbox",
    checked: all,
    title: "Mark all that are listed (Ctrl+A)",
    onclick: markAll,
  });
  const cells = columns.map(([name, { title }]) => {
    const sort = () => changeListing({ sortedBy: name, descending: listing.sortedBy === name && !listing.descending });
    const cell = make("th", {}, make("button", { className: "link", title: "Sort by this", onclick: sort }, title));
    if (name === listing.sortedBy) cell.setAttribute("aria-sort", listing.descending ? "descending" : "ascending");
    return cell;
  });
  document.querySelector("#list thead tr").replaceChildren(make("th", {}, box), ...cells);
}

function showRows() {
  const { scrollTop, clientHeight } = element("list");
  const count = Math.ceil(clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
  const first = clamp(Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0, listing.entries.length - count);
  const inSight = listing.entries.slice(first, first + count);
  const after = listing.entries.length - first - inSight.length;
  const spacer = (rows) => (rows ? [make("tr", { style: `height: ${rows * ROW_HEIGHT}px`, className: "spacer" })] : []);
  document.querySelector("#list tbody").replaceChildren(...spacer(first), ...inSight.map(rowOf), ...spacer(after));
}

function rowOf(entry) {
  const cells = columns.map(([name, { value, text = String }]) => {
    const own = value(entry);
    const shown = own === null || own === undefined ? "" : text(own);
    const swatch = name === "name" && entry.role === "segment" ? [swatchOf(entry.name)] : [];
    return make("td", { className: name, title: shown }, ...swatch, shown);
  });
  const box = make("input", {
    type: "checkbox",
    checked: review.marked.has(entry.id),
    tabIndex: -1,
    title: "Mark it (Space). Shift marks a range.",
  });
  const row = make(
    "tr",
    {
      className: isLabel(entry) || (entry.mark && entry.verdict === "kept") ? "label" : entry.verdict,
      onclick: (event) => clickRow(entry, event),
    },
    make("td", {}, box),
    ...cells,
  );
  if (entry === review.current) row.setAttribute("aria-current", "true");
  return row;
}

const swatchOf = (name) => make("span", { className: "swatch", style: `background: ${colourOf(name)}` });

function clickRow(entry, { target, shiftKey, ctrlKey, metaKey }) {
  const ends = [review.current, entry].map((each) => listing.entries.indexOf(each));
  if (shiftKey && ends[0] >= 0) {
    for (const { id } of listing.entries.slice(Math.min(...ends), Math.max(...ends) + 1)) review.marked.add(id);
  } else if (target.type === "checkbox" || ctrlKey || metaKey) {
    toggleMark(entry);
  } else {
    review.marked.clear();
  }
  select(entry);
}

function toggleMark({ id }) {
  if (!review.marked.delete(id)) review.marked.add(id);
}

function markAll() {
  review.marked = new Set(review.marked.size === listing.entries.length ? [] : listing.entries.map(({ id }) => id));
  showList();
}

function showCounts() {
  const count = (showing) => review.entries.filter(testOf(showing)).length;
  const verdicts = DATA.kind === "segments" ? ["kept", "undecided"] : ["kept", "rejected", "undecided"];
  element("tally").textContent = element("tally").title = verdicts
    .map((verdict) => `${count(verdict)} ${verdict}`)
    .join(" · ");
  element("marked").textContent = review.marked.size
    ? `Actions apply to the ${review.marked.size} marked (Esc drops them) ·`
    : "";

  const byName = new Map();
  for (const { name } of ownEntries()) byName.set(name, (byName.get(name) ?? 0) + 1);
  const kinds = Object.keys(SHOWINGS).map((showing) => [showing, showing, count(showing)]);
  const names = [...byName].sort().map(([name, number]) => [`name ${name}`, `“${name}”`, number]);
  const offered = [...kinds, ...(names.length > 1 || listing.showing.startsWith("name ") ? names : [])].filter(
    ([showing, , number]) => number || ["all", listing.showing].includes(showing),
  );
  element("showing").replaceChildren(
    ...offered.map(([showing, text, number]) => new Option(`${text} (${number})`, showing)),
  );
  element("showing").value = listing.showing;

  element("matches").hidden = !review.matches;
  element("matches").replaceChildren(
    "Labels:",
    ...Object.entries(review.matches ?? {}).map(([showing, number]) => {
      const pressed = listing.showing === showing;
      const button = make(
        "button",
        { title: MEANINGS[showing], onclick: () => changeListing({ showing: pressed ? "all" : showing }) },
        `${number} ${showing}`,
      );
      button.setAttribute("aria-pressed", pressed);
      return button;
    }),
  );
}

function changeListing(change) {
  Object.assign(listing, change);
  relist();
  if (!change.sortedBy && listing.entries.includes(review.current)) select(review.current, { go: false });
  else select(listing.entries[0]);
}

function scrollListTo(entry) {
  const [list, at] = [element("list"), listing.entries.indexOf(entry)];
  if (at >= 0) list.scrollTop = clamp(list.scrollTop, (at + 3) * ROW_HEIGHT - list.clientHeight, (at - 1) * ROW_HEIGHT);
}

new ResizeObserver(() => (scrollListTo(review.current), showRows())).observe(element("list"));
element("list").addEventListener("scroll", showRows);
element("showing").addEventListener("change", ({ target }) => changeListing({ showing: target.value }));
element("search").addEventListener("input", ({ target }) => changeListing({ search: target.value }));
