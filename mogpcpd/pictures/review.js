// Joins the table, the keys and the drawings.

const element = (id) => document.getElementById(id);
const tableRows = [...document.querySelectorAll("#list tbody tr")];
const view = { start: 0, length: REPORT.page, gain: 1, montage: 0, filter: 0 };
const currentEntry = () => REPORT.entries[review.current];
let unpacked = { entry: null, rows: null };

function say(text) {
  const warning = "This browser does not let the page remember decisions: save before you leave.";
  element("message").textContent = text || (review.remembered ? "" : warning);
}

function showDecisions() {
  tableRows.forEach((row, at) => {
    if (row.className !== review.decisions[at]) row.className = row.cells[1].textContent = review.decisions[at];
  });
  if (!tableRows.length) return;
  element("tally").textContent = `${countOf("kept")} kept · ${countOf("rejected")} rejected · ${countOf("")} undecided`;
  element("verdict").className = element("verdict").textContent = review.decisions[review.current];
}

function showCaption(entry, rows, montage) {
  const eeg = rows.some((row) => row.eeg);
  const onPage = (time) => time >= view.start && time <= view.start + view.length;
  const slack = REPORT.page / 100;
  const held = entry.stretches.some(({ start, count }) => start - slack <= view.start && start + count * REPORT.step + slack >= view.start + view.length);
  const phrases = [
    `${lengthText(view.length)} a page, grid ${lengthText(REPORT.page / 10)}`,
    filterText(HIGH_CUTS[view.filter]),
    eeg && `Montage: ${montage.name}`,
    eeg && "EEG negative up",
    rows.some((row) => row.side) && "left blue, right red",
    entry.places.length < REPORT.traces.length && `${entry.places.length} of ${REPORT.traces.length} channels`,
    rows.some((row) => row.involved) && (entry.pattern ? "● leads at the onset" : "● involved"),
    REPORT.changes.some(([time]) => time !== entry.onset && onPage(time)) && "dotted: a change",
    !held && "grey: not in this report",
  ];
  // Lines break between the phrases only.
  element("caption").textContent = phrases.filter(Boolean).map((phrase) => phrase.replaceAll(" ", "\u00a0")).join(" · ");
}

async function draw() {
  const entry = currentEntry();
  document.body.setAttribute("aria-busy", "true");
  if (unpacked.entry !== entry) unpacked = { entry, rows: recordedRows(entry) };
  const recorded = await unpacked.rows;
  // The reviewer may have moved on while this was unpacked.
  if (entry !== currentEntry()) return;
  const derived = MONTAGES[view.montage].derive(recorded);
  const rows = filteredRows(derived ?? recorded, HIGH_CUTS[view.filter]);
  showCaption(entry, rows, MONTAGES[derived ? view.montage : 0]);
  drawCoupling(entry);
  drawPattern(entry);
  drawSpectra(entry);
  drawTraces(entry, rows, view);
  document.body.setAttribute("aria-busy", "false");
}

function select(index) {
  tableRows[review.current].removeAttribute("aria-current");
  review.current = Math.min(Math.max(index, 0), tableRows.length - 1);
  const [entry, row, list] = [currentEntry(), tableRows[review.current], element("list")];
  row.setAttribute("aria-current", "true");
  list.scrollTop = Math.min(list.scrollTop, row.offsetTop - 2 * row.offsetHeight);
  list.scrollTop = Math.max(list.scrollTop, row.offsetTop + 2 * row.offsetHeight - list.clientHeight);
  element("heading").textContent = `${review.current + 1} of ${tableRows.length} · ${entry.heading}`;
  element("reason").textContent = entry.reason;
  const percent = (length) => `${(100 * length) / (REPORT.span[1] - REPORT.span[0])}%`;
  Object.assign(element("cursor").style, { left: percent(entry.onset - REPORT.span[0]), width: percent(entry.end - entry.onset) });
  element("cursor").hidden = false;
  remember();
  say();
  showDecisions();
  turnTo(entry.opening);
}

// For each stretch that the report holds, the start nearest to `wanted` of a page on it.
function startsNear(wanted) {
  const grid = REPORT.page / 10;
  const starts = currentEntry().stretches.map(({ start, count }) => {
    const first = Math.floor(start / grid + 0.1) * grid;
    const last = Math.ceil((start + (count - 1) * REPORT.step - view.length) / grid - 0.1) * grid;
    return Math.max(Math.min(wanted, last), first);
  });
  return starts.sort((one, other) => Math.abs(one - wanted) - Math.abs(other - wanted));
}

function turnTo(wanted) {
  adjust({ start: startsNear(wanted)[0] ?? wanted });
}

// Turning leaps over the part of a long event that the report lacks.
function turn(direction, { shiftKey }) {
  const grid = REPORT.page / 10;
  const starts = startsNear(view.start + direction * (shiftKey ? grid : view.length));
  const start = starts.find((each) => (each - view.start) * direction > grid / 2);
  say(start === undefined ? "The report holds no more of the signal here." : "");
  adjust({ start: start ?? view.start });
}

function decide(decision) {
  review.decisions[review.current] = decision;
  select(review.current + (decision ? 1 : 0));
  if (!countOf("") && review.remembered) say("All decided.");
}

function adjust(change) {
  Object.assign(view, change);
  draw();
}

const ACTIONS = {
  next: () => select(review.current + 1),
  previous: () => select(review.current - 1),
  keep: () => decide("kept"),
  reject: () => decide("rejected"),
  clear: () => decide(""),
  undecided() {
    const found = [review.current + 1, 0].map((from) => review.decisions.indexOf("", from)).find((at) => at >= 0);
    found === undefined ? say("All decided.") : select(found);
  },
  earlier: (event) => turn(-1, event),
  later: (event) => turn(1, event),
  onset: () => turnTo(currentEntry().opening),
  end: () => turnTo((Math.round(currentEntry().end / (REPORT.page / 10)) - 5) * (REPORT.page / 10)),
  larger: () => adjust({ gain: Math.min(view.gain * Math.SQRT2, 64) }),
  smaller: () => adjust({ gain: Math.max(view.gain / Math.SQRT2, 1 / 64) }),
  page() {
    view.length = view.length === REPORT.page ? 2 * REPORT.page : REPORT.page;
    turnTo(view.start);
  },
  filter: () => adjust({ filter: (view.filter + 1) % HIGH_CUTS.length }),
  montage: () => adjust({ montage: (view.montage + 1) % MONTAGES.length }),
  save() {
    saveKept();
    say(`Saved ${countOf("kept")} kept as ${REPORT.table.name}${countOf("") ? `, without the ${countOf("")} undecided` : ""}.`);
  },
};
const KEYS = {
  arrowdown: "next", arrowup: "previous", k: "keep", r: "reject", u: "clear", n: "undecided",
  arrowleft: "earlier", arrowright: "later", o: "onset", e: "end", "+": "larger", "=": "larger",
  "-": "smaller", p: "page", f: "filter", m: "montage", s: "save",
};

document.addEventListener("keydown", (event) => {
  const action = KEYS[event.key.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!tableRows.length && action !== "save") return;
  event.preventDefault();
  // A key that is held down must not decide on entries that nobody saw.
  if (event.repeat && ["keep", "reject", "save"].includes(action)) return;
  element("review").scrollIntoView();
  ACTIONS[action](event);
});
for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", ACTIONS[button.dataset.action]);
}

if (tableRows.length) {
  tableRows.forEach((row, at) => row.addEventListener("click", () => select(at)));
  element("overview-axes").addEventListener("click", ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    const time = REPORT.span[0] + ((clientX - left) / width) * (REPORT.span[1] - REPORT.span[0]);
    const distances = REPORT.entries.map(({ onset, end }) => Math.max(onset - time, time - end));
    select(distances.indexOf(distances.reduce((a, b) => Math.min(a, b))));
    element("review").scrollIntoView();
  });
  addEventListener("resize", draw);
  // The same report may be open in another tab.
  addEventListener("storage", ({ key }) => {
    if (key !== STORE_KEY) return;
    const { current } = review;
    recall();
    review.current = current;
    showDecisions();
  });
  addEventListener("beforeunload", (event) => {
    if (!review.remembered && review.decisions.some(Boolean)) event.preventDefault();
  });
  document.querySelector("[data-action=filter]").hidden = HIGH_CUTS.length < 2;
  document.querySelector("[data-action=montage]").hidden = MONTAGES.length < 2;
  document.querySelector("[data-action=end]").hidden = REPORT.entries.every(({ onset, end }) => onset === end);
  recall();
  select(review.current);
}
