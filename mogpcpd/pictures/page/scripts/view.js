// The page of signal on screen: where it lies, how it is shown, and fetching it from the source.

const view = {
  start: 0,
  length: DATA.page,
  gain: 1,
  montage: 0,
  filter: 0,
  firstRow: 0,
  clock: false,
  folded: false,
  cursor: null,
  range: null,
  dragged: null,
  skipped: null,
};
// In pixels: the least height of a lane, and its height once the channels must scroll anyway.
const LANES = DATA.eeg ? { least: 12, scrolled: 20 } : { least: 22, scrolled: 40 };
// The last page that came, with the view that it is of.
let shown = null;
let loading = null;

// EEG is read on a grid of seconds.
const gridOf = (length) =>
  DATA.eeg && length >= 10 && length <= 30 ? 1 : Math.max(roundDownTime(length / 10), DATA.timed ? 0 : 1);

function rowsThatFit(total) {
  const room = element("paper").clientHeight - 56;
  return total * LANES.least <= room ? total : Math.max(Math.floor(room / LANES.scrolled), 1);
}

function adjust(change = {}) {
  Object.assign(view, change);
  const rows = source.rows();
  view.rowCount = rowsThatFit(rows.length);
  view.firstRow = clamp(view.firstRow, 0, rows.length - view.rowCount);
  showControls(rows.length);
  loading ??= whileBusy(load());
}

// One page is asked for at a time, so a key that is held down never builds a queue.
async function load() {
  const wanted = () =>
    JSON.stringify([
      source.identity(),
      view.start,
      view.length,
      view.montage,
      view.filter,
      view.firstRow,
      view.rowCount,
    ]);
  await null;
  try {
    for (let had = null; had !== wanted(); paint()) {
      had = wanted();
      const asked = { ...view };
      shown = { ...asked, total: source.rows().length, ...(await source.page(asked)) };
    }
  } catch (error) {
    // The last page must not pass for this one.
    shown = frame = null;
    openCanvas("traces");
    source.failed(error);
  } finally {
    loading = null;
  }
}

// Several changes in a row are drawn once.
let painting = null;

function repaint() {
  painting ??= requestAnimationFrame(paint);
}

function paint() {
  painting = cancelAnimationFrame(painting);
  if (!shown) return;
  drawTraces(openCanvas("traces"), shown);
  element("caption").textContent = element("caption").title = captionOf(shown);
  showWindow(shown);
}

function captionOf(page) {
  const eeg = page.rows.some((row) => row.eeg);
  const onPage = (time) => time >= page.start && time <= page.start + page.length;
  const { lowCut, notch } = DATA.filter;
  const cuts = page.unfiltered ? {} : { "high-pass": lowCut, "low-pass": DATA.highCuts[page.filter], notch };
  const filters = Object.entries(cuts).flatMap(([name, cut]) => (cut ? [`${name} ${short(cut)} Hz`] : []));
  const phrases = [
    `${lengthText(page.length)} a page, grid ${lengthText(gridOf(page.length))}`,
    ...page.remarks,
    page.rows.length < page.total &&
      `rows ${page.firstRow + 1} to ${page.firstRow + page.rows.length} of ${page.total}`,
    `Display filter: ${filters.join(", ") || "none"}`,
    eeg && `Montage: ${DATA.montages[page.montage].name}`,
    eeg && "negative up",
    page.rows.some((row) => row.side) && "left blue, right red",
    page.rows.some(isInvolved) && (DATA.kind === "events" ? "● leads at the onset" : "● involved"),
    DATA.changes.some((time) => time !== review.current?.onset && onPage(time)) && "dotted: a change",
  ];
  return phrases.filter(Boolean).join(" · ");
}

function showControls(total) {
  const lengths = source.lengths();
  fillSelect(
    "length",
    lengths.map((length) => (length === DATA.length ? "whole recording" : `${lengthText(length)} a page`)),
  );
  element("length").selectedIndex = lengths.indexOf(view.length);
  for (const name of ["montage", "filter", "clock"]) element(name).selectedIndex = Number(view[name]);
  element("scrolling").hidden = view.rowCount >= total;
  Object.assign(element("first-row"), { max: total - view.rowCount, value: view.firstRow });
}

// Where a page starts that has `time` at this share of its width.
function startWith(time, share, length = view.length) {
  const grid = gridOf(length);
  return Math.round((time - share * length) / grid) * grid;
}

function turnTo(start, change = {}) {
  Object.assign(view, change);
  adjust({ start: source.nearestStart(start) });
}

const goTo = (time) => turnTo(startWith(time, 0.3));

// An instant is central, and an onset early. The channels that lead are scrolled into sight.
function openEntry(entry) {
  const rows = source.rows();
  const leading = rows.findIndex((row) => row.channels.includes(entry.channels[0]));
  const hidden = leading >= 0 && (leading < view.firstRow || leading >= view.firstRow + rowsThatFit(rows.length));
  turnTo(startWith(entry.onset, entry.end > entry.onset ? 0.3 : 0.5), {
    range: null,
    skipped: null,
    ...(hidden && { firstRow: leading - 2 }),
  });
}

// The time at this share of the page's width stays where it is. Without one, the cursor's or the entry's does.
function setLength(length, share) {
  const shares = [view.cursor, review.current?.onset].map((time) => ((time ?? NaN) - view.start) / view.length);
  const kept = share ?? shares.find((own) => own >= 0 && own <= 1) ?? 0.5;
  turnTo(startWith(view.start + kept * view.length, share ?? clamp(kept, 0.2, 0.8), length), { length });
}

function zoom(step, share) {
  const lengths = source.lengths();
  setLength(lengths[clamp(lengths.indexOf(view.length) + step, 0, lengths.length - 1)], share);
}

function startView() {
  element("facts").textContent = element("facts").title = DATA.facts.join(" · ");
  element("notes").replaceChildren(...[DATA.facts.join(" · "), ...DATA.notes].map((note) => make("li", {}, note)));
  fillSelect(
    "montage",
    DATA.montages.map(({ name }) => name),
  );
  fillSelect(
    "filter",
    DATA.highCuts.map((cut) => (cut ? `low-pass ${cut} Hz` : "no low-pass")),
  );
  element("clock").hidden = !DATA.clock.length;
}

function redrawAll() {
  drawTrends();
  showPanels({ again: true });
  adjust();
}

for (const name of ["montage", "filter"])
  element(name).addEventListener("change", ({ target }) => adjust({ [name]: target.selectedIndex }));
element("length").addEventListener("change", ({ target }) => setLength(source.lengths()[target.selectedIndex]));
element("first-row").addEventListener("input", ({ target }) => adjust({ firstRow: Number(target.value) }));
element("clock").addEventListener("change", ({ target }) => {
  view.clock = target.selectedIndex === 1;
  showList();
  redrawAll();
});

// The wheel scrolls the channels where they do not fit, and else the time. With Ctrl it zooms.
let wheeled = 0;
element("traces").addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    wheeled += (sideways ? event.deltaX : event.deltaY) * (event.deltaMode ? 30 : 1);
    // A touchpad sends many small steps.
    if (Math.abs(wheeled) < 40 || !frame) return;
    const step = Math.sign(wheeled);
    wheeled = 0;
    if (event.ctrlKey || event.metaKey) zoom(step, (frame.timeAt(event.offsetX) - view.start) / view.length);
    else if (sideways || event.shiftKey || element("scrolling").hidden) source.turn(step * gridOf(view.length));
    else adjust({ firstRow: view.firstRow + 3 * step });
  },
  { passive: false },
);

element("coupled").open = innerHeight > 850;
for (const panel of document.querySelectorAll("#panels details"))
  panel.addEventListener("toggle", () => showPanels({ again: true }));
addEventListener("resize", redrawAll);
new ResizeObserver(() => shown && adjust()).observe(element("paper"));
