// The entries under review: which are listed, in what order, and which of them an action is for.

const review = { entries: [], current: null, marked: new Set(), matches: null, names: [] };
const listing = { entries: [], showing: "all", search: "", sortedBy: "onset", descending: false };
const NOUNS = { events: "candidate", changes: "change", segments: DATA.motion ? "bout" : "segment" };
const NOUN = NOUNS[DATA.kind];

// A label has a row where it was missed, or is only a note. Nothing is decided of it.
const isLabel = (entry) => entry.role === "label";
const isUndecided = (entry) => !isLabel(entry) && !entry.verdict;
const ownEntries = () => review.entries.filter((entry) => !isLabel(entry));

const SHOWINGS = {
  all: (entry) => entry.match !== "note",
  undecided: isUndecided,
  kept: (entry) => entry.verdict === "kept",
  rejected: (entry) => entry.verdict === "rejected",
  learnt: (entry) => isUndecided(entry) && entry.origin === "learnt",
  doubted: (entry) => isUndecided(entry) && entry.origin === "doubted",
  found: (entry) => entry.match === "found",
  missed: (entry) => entry.match === "missed",
  extra: (entry) => entry.match === "extra",
  notes: (entry) => entry.match === "note",
};

// Those of SHOWINGS, or "name walk" for all of one name.
function testOf(showing) {
  return SHOWINGS[showing] ?? ((entry) => !isLabel(entry) && `name ${entry.name}` === showing);
}

const labelTexts = (entry) => [...new Set(entry.labels.map((at) => DATA.labels[at][2]))].join(", ");

const COLUMNS = {
  decision: {
    title: "Decision",
    value: (entry) =>
      isLabel(entry) ? entry.match : entry.verdict === "kept" && entry.mark ? "no seizure" : entry.verdict,
  },
  onset: {
    title: DATA.dates.length ? "Date" : !DATA.timed ? "Sample" : DATA.kind === "changes" ? "Time" : "Onset",
    value: (entry) => entry.onset,
    text: (time) => (view.clock ? clockText(time) : timeText(time)),
  },
  length: {
    title: "Length",
    value: (entry) => entry.end - entry.onset,
    text: (length) => (length ? durationText(length) : ""),
  },
  name: { title: "Name", value: (entry) => (isLabel(entry) || entry.name === "sz" ? "" : entry.name) },
  confidence: { title: "Conf.", value: (entry) => entry.confidence, text: (value) => value.toFixed(2) },
  delay: { title: "Delay", value: ({ change, onset }) => change && change.declared - onset, text: durationText },
  score: {
    title: "Score",
    value: ({ change }) => change?.score,
    text: (score) => (score < 100 ? short(score) : score.toFixed(0)),
  },
  kind: { title: "Kind", value: ({ change }) => change?.kind },
  origin: {
    title: "Learning",
    value: (entry) => (isUndecided(entry) && DATA.kind === "events" && entry.origin !== "analysis" ? entry.origin : ""),
  },
  match: { title: "Match", value: (entry) => (isLabel(entry) ? "" : entry.match) },
  labels: { title: "Labels", value: labelTexts },
  channels: { title: "Channels", value: (entry) => entry.channels.join(", ") },
};

function relist() {
  const [shows, words] = [testOf(listing.showing), listing.search.trim().toLowerCase()];
  const holds = (entry) =>
    [entry.name, labelTexts(entry), ...entry.channels].some((text) => text.toLowerCase().includes(words));
  const { value } = COLUMNS[listing.sortedBy];
  const keyed = review.entries
    .filter((entry) => shows(entry) && (!words || holds(entry)))
    .map((entry) => [value(entry) ?? Infinity, entry]);
  keyed.sort(([one], [other]) => ((one > other) - (one < other)) * (listing.descending ? -1 : 1));
  listing.entries = keyed.map(([, entry]) => entry);
  // What is out of the list is never acted on unseen.
  const listed = new Set(listing.entries.map(({ id }) => id));
  review.marked = new Set([...review.marked].filter((id) => listed.has(id)));
  showList();
}

// After an edit an entry has another id, so it is found again by where it lay.
function entryNear({ id, onset, end, role }) {
  const distance = (entry) =>
    Math.abs(entry.onset - onset) + Math.abs(entry.end - end) + (entry.role === role ? 0 : 1e-6);
  const touching = review.entries.filter(
    (entry) => entry.onset <= end && entry.end >= onset && (role === "label" || !isLabel(entry)),
  );
  return (
    review.entries.find((entry) => entry.id === id) ??
    touching.sort((one, other) => distance(one) - distance(other))[0] ??
    null
  );
}

function setEntries(entries) {
  review.entries = entries;
  review.current = review.current && entryNear(review.current);
  relist();
  showEntry();
  drawTrends();
  repaint();
}

// The marked entries, or else the current one.
function targets() {
  return review.marked.size
    ? listing.entries.filter(({ id }) => review.marked.has(id))
    : review.current
      ? [review.current]
      : [];
}

// The entry `step` rows on in the list. From one that is not listed, it goes by time.
function neighbour(step) {
  const { entries } = listing;
  const at = entries.indexOf(review.current);
  if (at >= 0) return entries[at + step];
  const time = review.current?.onset ?? view.start;
  if (listing.sortedBy !== "onset" || listing.descending) return entries[0];
  return step > 0 ? entries.find(({ onset }) => onset >= time) : entries.findLast(({ onset }) => onset < time);
}

function select(entry, { go = true } = {}) {
  if (!entry) return;
  review.current = entry;
  scrollListTo(entry);
  showList();
  showEntry();
  if (go) openEntry(entry);
  else repaint();
}

function headingOf(entry) {
  const { onset, end, change, confidence, name } = entry;
  const lasting = end > onset ? `, lasting ${durationText(end - onset)}` : "";
  if (isLabel(entry)) return `${entry.match === "missed" ? "missed label" : "note"} at ${momentText(onset)}${lasting}`;
  if (change)
    return `change of ${change.kind}${change.band} at ${momentText(onset)}, declared ${durationText(change.declared - onset)} later`;
  const sure = confidence === null ? "" : `, confidence ${confidence.toFixed(2)}`;
  return `${name === "sz" ? "onset" : `${name} from`} ${momentText(onset)}${lasting}${sure}`;
}

function showEntry() {
  const entry = review.current;
  const at = listing.entries.indexOf(entry);
  const place = at < 0 ? "" : `${at + 1} of ${listing.entries.length} · `;
  element("heading").textContent = entry ? `${place}${headingOf(entry)}` : `No ${NOUN} is chosen`;
  element("verdict").className = element("verdict").textContent = entry?.verdict ?? "";
  element("near").replaceChildren(
    ...(entry?.labels ?? []).slice(0, 3).map((index) => {
      const [onset, , text] = DATA.labels[index];
      const early =
        DATA.kind === "events" && onset < entry.onset ? `, ${durationText(entry.onset - onset)} before` : "";
      return make(
        "button",
        { className: "link", title: "Go to this label", onclick: () => goTo(onset) },
        `“${text}”${early}`,
      );
    }),
  );
  showPanels();
}

let panelsOf = null;

const placeOf = (entry) => entry && `${entry.role} ${entry.onset} ${entry.end}`;

// The page of signal comes first.
async function detailsOf(place) {
  await performed;
  await loading;
  return placeOf(review.current) === place ? source.details(review.current) : null;
}

async function showPanels({ again = false } = {}) {
  const place = placeOf(review.current);
  if (place === panelsOf && !again) return;
  panelsOf = place;
  const details = place && (await whileBusy(detailsOf(place)).catch(() => null));
  if (panelsOf !== place) return;
  element("reason").textContent = element("reason").title = details?.reason ?? "";
  element("panels").hidden = !details;
  if (!details) return;
  drawPattern(details);
  drawSpectra(details);
  drawCoupling(details);
}

const isOnPage = ({ onset, end }) => onset < view.start + view.length && (end > view.start || onset >= view.start);

// Nothing is decided unseen: an entry that has been left behind is shown first.
function isInSight() {
  if (review.marked.size || !review.current || isOnPage(review.current)) return true;
  select(review.current);
  say(`This is the chosen ${NOUN}, which was out of sight. Nothing has been done to it yet.`);
  return false;
}

// From an undecided entry it goes on to the next such, and from a decided one to the next row.
async function decideAndGoOn(decide) {
  const chosen = targets();
  if (!chosen.length) return say(`Choose a ${NOUN} in the list first.`);
  if (!isInSight()) return;
  const later = listing.entries.slice(listing.entries.indexOf(review.current) + 1);
  const next = review.marked.size ? null : isUndecided(review.current) ? later.find(isUndecided) : neighbour(1);
  if (!(await decide(chosen))) return;
  review.marked.clear();
  showList();
  if (next) select(entryNear(next));
  if (!review.entries.some(isUndecided)) say("All decided.");
}

function nextUndecided() {
  const from = listing.entries.indexOf(review.current) + 1;
  const found = [...listing.entries.slice(from), ...listing.entries.slice(0, from)].find(isUndecided);
  if (found) return select(found);
  say(review.entries.some(isUndecided) ? "None of those listed is undecided." : "All decided.");
}
