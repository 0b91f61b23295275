// Entries, labels, changes and the cursor, on the page of signal.

const VERDICT_COLOURS = { "": COLOURS.event, kept: "#2a9d55", rejected: "#9aa5b1" };
const VERDICT_INKS = { "": COLOURS.eventText, kept: "#14733c", rejected: COLOURS.faint };
const eventColour = ({ verdict, mark }) => (mark && verdict === "kept" ? "#8a68c9" : VERDICT_COLOURS[verdict]);
// More cuts than this on a page would hide the signal.
const MOST_LINES = 150;

// Names take the palette from its start, and regimes take what is left from its end.
function colourOf(name) {
  const [at, regime] = [review.names.indexOf(name), /^regime(\d+)$/.exec(name)?.[1]];
  if (at >= 0) return DATA.palette[at % DATA.palette.length];
  return regime > 0 && regime <= DATA.palette.length - review.names.length ? DATA.palette.at(-regime) : COLOURS.unnamed;
}

// While an edge is dragged, its entry is drawn where it would come to lie.
const placed = (entry) => (view.dragged?.id === entry.id ? { ...entry, ...view.dragged } : entry);
const entriesOn = ({ from, to }) =>
  ownEntries()
    .map(placed)
    .filter(({ onset, end }) => onset <= to && end >= from);

function shadeEntries(own, lanes) {
  const { pen, x, left, right, top, bottom } = own;
  for (const entry of entriesOn(own)) {
    const [from, to] = [Math.max(x(entry.onset), left), Math.min(x(entry.end), right)];
    const current = entry.id === review.current?.id;
    if (entry.role === "segment") {
      box(pen, from, top, to - from, bottom - top, `${colourOf(entry.name)}${current ? "38" : "16"}`);
      box(pen, from, top - 16, to - from, 16, `${colourOf(entry.name)}${entry.verdict ? "" : "80"}`);
    } else if (entry.role === "event") {
      const colour = eventColour(entry);
      box(pen, from, top, to - from, bottom - top, `${colour}10`);
      box(pen, from, top - 4, Math.max(to - from, 1), 4, colour);
      for (const { row, y, height } of current ? lanes : [])
        if (isInvolved(row)) box(pen, from, y - height / 2, to - from, height, `${colour}1c`);
    }
  }
}

function drawMarks(own) {
  const { pen, top, bottom, x, from, to } = own;
  drawLabels(own);
  const changes = DATA.changes.filter((time) => time >= from && time <= to);
  for (const time of changes.length > MOST_LINES ? [] : changes)
    line(pen, x(time), top, x(time), bottom, COLOURS.change, { dash: [2, 4] });
  const entries = entriesOn(own);
  const draw = { event: drawEvent, segment: drawSegment, change: drawChange };
  for (const entry of entries) {
    const current = entry.id === review.current?.id;
    if (current || entries.length <= MOST_LINES) draw[entry.role](own, entry, current);
  }
  if (view.skipped?.start === from) {
    box(pen, own.left, top, 250, 20, COLOURS.ink);
    write(pen, view.skipped.text, own.left + 6, top + 10, { colour: "white", bold: true, size: 12, room: 238 });
  }
  if (!own.still) drawCursor(own);
}

function drawLabels({ pen, left, x, from, to }) {
  let freeFrom = left;
  const labels = DATA.labels.filter(([onset, end]) => onset <= to && end >= from);
  for (const [onset, end] of labels) box(pen, x(onset), 1, Math.max(x(end) - x(onset) - 1, 3), 15, COLOURS.label);
  // A note just before the page would else go unnoticed.
  const before = (review.current?.labels ?? [])
    .map((at) => DATA.labels[at])
    .filter(([, end]) => end < from && review.current.onset <= to && review.current.onset >= from);
  for (const [onset, end, text] of [...before.map(([onset, end, text]) => [onset, end, `◀ ${text}`]), ...labels]) {
    const start = Math.max(x(onset), freeFrom) + 5;
    // A name that is pushed off its label would seem to be another's. Notes often come in pairs.
    if (start > (end > onset ? Math.max(x(end), left + 5) : Math.max(x(onset), left) + 120)) continue;
    write(pen, text, start, 9, { colour: COLOURS.ink });
    freeFrom = start + pen.measureText(text).width + 5;
  }
}

function flag({ pen, top, x, from, to }, time, text, colour, align) {
  if (time >= from && time <= to)
    write(pen, text, x(time) + (align === "left" ? 6 : -6), top - 10, { colour, align, bold: true });
}

function drawEdges({ pen, top, bottom, x, still }, { onset, end }, colour, current) {
  for (const time of [onset, end]) {
    line(pen, x(time), top - 16, x(time), bottom, colour, { width: current ? 2 : 1 });
    if (current && source.editable && !still) box(pen, Math.round(x(time)) - 3, (top + bottom) / 2 - 12, 6, 24, colour);
  }
}

function drawEvent(own, entry, current) {
  const { left, right, x } = own;
  if (current || x(entry.end) - x(entry.onset) > 8) drawEdges(own, entry, eventColour(entry), current);
  if (!current) return;
  flag(
    own,
    entry.onset,
    entry.name === "sz" ? "onset" : entry.name,
    VERDICT_INKS[entry.verdict],
    x(entry.onset) < left + 50 ? "left" : "right",
  );
  flag(own, entry.end, "end", VERDICT_INKS[entry.verdict], x(entry.end) > right - 40 ? "right" : "left");
}

function drawSegment(own, entry, current) {
  const { pen, left, right, top, x } = own;
  drawEdges(own, entry, current ? COLOURS.ink : COLOURS.faint, current);
  const [from, to] = [Math.max(x(entry.onset), left), Math.min(x(entry.end), right)];
  const text = entry.verdict ? entry.name : `${entry.name}?`;
  if (to - from > 34)
    write(pen, text, from + 5, top - 8, { colour: COLOURS.ink, bold: current, room: to - from - 8, shorten: true });
}

function drawChange(own, { onset, change }, current) {
  const { pen, right, top, bottom, x } = own;
  if (!current) return;
  line(pen, x(onset), top - 16, x(onset), bottom, COLOURS.change, { width: 2 });
  line(pen, x(change.declared), top - 16, x(change.declared), bottom, COLOURS.change, { dash: [7, 4] });
  flag(own, onset, "change", COLOURS.change, "right");
  flag(own, change.declared, "declared", COLOURS.change, x(change.declared) > right - 70 ? "right" : "left");
}

function drawCursor({ pen, right, top, bottom, x, from, to }) {
  const { range, cursor } = view;
  if (range) box(pen, x(range[0]), top, x(range[1]) - x(range[0]), bottom - top, `${COLOURS.cursor}22`);
  if (cursor === null || cursor < from || cursor > to) return;
  line(pen, x(cursor), top, x(cursor), bottom, COLOURS.cursor);
  const text = range
    ? durationText(range[1] - range[0])
    : view.clock
      ? stampOf(cursor).slice(11, 21)
      : timeText(cursor);
  setFont(pen, 11);
  const width = pen.measureText(text).width + 8;
  const start = x(cursor) + width > right ? x(cursor) - width : x(cursor);
  box(pen, start, bottom - 15, width, 15, COLOURS.cursor);
  write(pen, text, start + 4, bottom - 7, { colour: "white" });
}
