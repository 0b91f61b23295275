// A report's decisions: remembered by the browser, and saved as a table.

const STORE_VERSION = 1;
const STORE_KEY = `mogpcpd-review-${STORE_VERSION}-${DATA.identity}`;
const FORGETFUL = "This browser does not let the page remember decisions: save before you leave.";
// In the order of the table's lines.
const DECIDABLE = DATA.entries.filter((entry) => !isLabel(entry)).sort((one, other) => one.id - other.id);
const steps = { undo: [], redo: [] };
let remembered = true;

// The entry at which the reader left off, if the browser knows.
function recall() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORE_KEY));
    if (stored?.decisions?.length !== DECIDABLE.length) return;
    DECIDABLE.forEach(
      (entry, at) => (entry.verdict = ["kept", "rejected"].includes(stored.decisions[at]) ? stored.decisions[at] : ""),
    );
    return DECIDABLE[Number(stored.current)];
  } catch {
    // Storage is off or holds something else. `remember` finds out which.
  }
}

function remember() {
  try {
    localStorage.setItem(
      STORE_KEY,
      JSON.stringify({
        current: DECIDABLE.indexOf(review.current),
        decisions: DECIDABLE.map(({ verdict }) => verdict),
      }),
    );
    remembered = true;
  } catch {
    remembered = false;
  }
  fail(remembered ? "" : FORGETFUL);
}

// Give each entry its verdict, and return the pairs that would take that back.
function setVerdicts(pairs) {
  const before = pairs.map(([entry]) => [entry, entry.verdict]);
  for (const [entry, verdict] of pairs) entry.verdict = verdict;
  setEntries(review.entries);
  remember();
  return before;
}

function decideHeld(entries, verdict) {
  const own = entries.filter((entry) => !isLabel(entry));
  say(
    own.length < entries.length ? "A label is not decided here. To add it, run `mogpcpd review` on the recording." : "",
  );
  if (!own.length) return false;
  steps.undo.push(setVerdicts(own.map((entry) => [entry, verdict])));
  steps.redo = [];
  return true;
}

function retrace(from, to) {
  const pairs = steps[from].pop();
  if (!pairs) return say(`There is nothing to ${from}.`);
  steps[to].push(setVerdicts(pairs));
  say(`${from === "undo" ? "Undid" : "Redid"} the decision on ${counted(pairs.length, NOUN)}.`);
  select(pairs[0][0]);
}

// Python wrote every line, so the file is the one that mogpcpd itself would write.
function keptTable() {
  const { header, empty, lines, background } = DATA.table;
  const having = (verdict) => (_, at) => DECIDABLE[at].verdict === verdict;
  const kept = lines.filter(having("kept"));
  // A table with no row of background speaks for the whole recording.
  if (background && (background.isPartial || DECIDABLE.some(isUndecided))) {
    kept.push(...background.calm, ...background.rejected.filter(having("rejected")));
    return header + kept.sort((first, second) => parseFloat(first) - parseFloat(second)).join("");
  }
  return kept.length ? header + kept.join("") : empty;
}

async function saveKept() {
  await performed;
  const [kept, undecided] = ["kept", "undecided"].map((showing) => DECIDABLE.filter(SHOWINGS[showing]).length);
  if (undecided && DATA.table.background) {
    element("unfinished-facts").textContent =
      `${undecided} of ${counted(DECIDABLE.length, NOUN)} ${undecided > 1 ? "are" : "is"} undecided. The table will call that time neither seizure nor background. The rest of what was analysed counts as background.`;
    if (!(await ask("unfinished"))) return;
  }
  download(new Blob([keptTable()], { type: "text/tab-separated-values" }), DATA.table.name);
  say(`Saved ${kept} kept as ${DATA.table.name}${undecided ? `, without the ${undecided} undecided` : ""}.`);
}
