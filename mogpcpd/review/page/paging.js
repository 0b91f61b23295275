// Pages of signal from the server, and which of them the reader has had on screen.

// No seizure could be judged on a page longer than this many seconds.
const READABLE = 60;
const pages = new Map();
let unreported = [];

function pageLengths() {
  const lengths = [];
  for (let length = DATA.length * 0.99; length * DATA.rate >= 10 && length >= DATA.page / 50; length *= 0.99) {
    lengths.unshift((length = roundDownTime(length)));
  }
  const more = [DATA.page, view.length].filter((length) => length < DATA.length);
  return [...new Set([...lengths, ...more, DATA.length])].sort((one, other) => one - other);
}

// The last page stays on the grid, and so may pass the end by a little.
function nearestStart(wanted) {
  const grid = gridOf(view.length);
  return view.length >= DATA.length ? 0 : clamp(wanted, 0, Math.ceil((DATA.length - view.length) / grid) * grid);
}

function turnBy(by) {
  const start = nearestStart(view.start + by);
  say(start === view.start ? `This is the ${by > 0 ? "end" : "start"} of the recording.` : "");
  adjust({ start });
  followPage();
}

// The keys must not decide an entry that has been left behind, while another is in sight.
function followPage() {
  if (review.current && isOnPage(review.current)) return;
  select(entryAt(view.start + view.length / 2) ?? ownEntries().find(isOnPage), { go: false });
}

function fetchPage({ start, length, montage, filter, firstRow, rowCount }) {
  const columns = clamp(
    Math.round((element("traces").clientWidth - MARGINS.left - MARGINS.right) * devicePixelRatio),
    100,
    4000,
  );
  const query = { start, length, montage, filter, firstRow, rowCount, columns };
  const key = JSON.stringify([DATA.edition, query]);
  if (!pages.has(key)) {
    const unpack = (piece) => ({ ...piece, values: new Float64Array(bytesOf(piece.data).buffer) });
    const page = get("signal", query).then((own) => ({
      ...own,
      held: [[0, DATA.length]],
      rows: own.rows.map((row) => ({ ...row, pieces: row.pieces.map(unpack) })),
    }));
    page.catch(() => pages.delete(key));
    pages.set(key, page);
    if (pages.size > 6) pages.delete(pages.keys().next().value);
  }
  return pages.get(key);
}

async function servedPage(wanted) {
  const page = await fetchPage(wanted);
  const { start, length } = wanted;
  if (failures.server) showFailures({ server: "" });
  if (DATA.kind === "events" && length <= READABLE && !document.hidden) unreported.push([start, start + length]);
  // The next page is read while this one is looked at.
  if (length <= READABLE || (!DATA.eeg && length <= 6 * DATA.page))
    fetchPage({ ...wanted, start: nearestStart(start + length) });
  return page;
}

async function reportSeen() {
  const isNew = ([from, to]) =>
    !review.seen?.some(([first, last]) => first <= from && last >= Math.min(to, DATA.length));
  const pages = unreported.filter(isNew);
  unreported = [];
  if (pages.length) await post("seen", { pages }).then(adopt, () => unreported.push(...pages));
}

function pointAt(time, slack) {
  const near = listing.entries.find(
    ({ role, onset, end }) =>
      role !== "segment" && slack && onset - slack <= time && time <= end + slack && end - onset < 4 * slack,
  );
  if (near) return select(near);
  turnTo(startWith(time, 0.5), { cursor: time });
  followPage();
}

function goToTyped() {
  const time = typedTime(element("go").value, view.start);
  // After a mistake the keys stay in the field, or the second try would be taken for actions.
  element("go").select();
  if (Number.isNaN(time)) return say(`That is no time. Type it as in ${element("go").title}, or press Esc.`);
  if (time < 0 || time > DATA.length)
    return say(`That lies outside the recording, which ends at ${momentText(DATA.length)}.`);
  say();
  element("go").value = "";
  element("go").blur();
  inTurn(() => {
    const onPage = time >= view.start && time <= view.start + view.length;
    turnTo(onPage ? view.start : startWith(time, 0.3), { cursor: time, range: null });
  });
}

function showHowToType() {
  const forms = DATA.dates.length
    ? DATA.dates[0]
    : !DATA.timed
      ? String(Math.round(DATA.length / 2))
      : view.clock
        ? `14:30, or ${stampOf(0).slice(0, 16)}`
        : "1:23:45, 12:30, 90 s or 5 min";
  Object.assign(element("go"), { title: forms, placeholder: `Go to (G): ${forms.split(",")[0]}` });
}

function fit() {
  const entry = review.current;
  if (!entry) return;
  const length =
    pageLengths().find((own) => own >= Math.max(1.2 * (entry.end - entry.onset), DATA.page / 2)) ?? DATA.length;
  turnTo(startWith((entry.onset + entry.end) / 2, 0.5, length), { length });
}

// Until the reader has placed it on this page, the cursor is put at its middle.
function moveCursor(by, { shiftKey }) {
  const cursor = hasCursor()
    ? clamp(view.cursor + by * gridOf(view.length) * (shiftKey ? 1 : 0.1), 0, DATA.length)
    : view.start + view.length / 2;
  const off = cursor < view.start || cursor > view.start + view.length;
  turnTo(off ? startWith(cursor, 0.5) : view.start, { cursor, range: null });
}

const hasCursor = () => view.cursor !== null && view.cursor >= view.start && view.cursor <= view.start + view.length;

element("go").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.stopPropagation();
  goToTyped();
});
element("clock").addEventListener("change", showHowToType);

Object.assign(ACTIONS, {
  fit: { keys: ["Z"], help: "A page that holds the whole entry", run: fit },
  go: {
    keys: ["G"],
    help: "Type a time, and put the cursor there",
    asks: true,
    run: () => (element("go").focus(), element("go").select()),
  },
  first: { keys: ["Home"], help: "The recording's first page", run: () => turnTo(0) },
  last: { keys: ["End"], help: "Its last page", run: () => turnTo(DATA.length) },
  left: {
    keys: [",", "Shift+,"],
    help: "The cursor to the left. Shift: further.",
    run: (event) => moveCursor(-1, event),
  },
  right: { keys: [".", "Shift+."], help: "The cursor to the right", run: (event) => moveCursor(1, event) },
});
