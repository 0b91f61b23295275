// Keeping the page in step with the review file. An action shows only once the server has saved it.

const standing = { revision: -1, listed: "", undo: null, redo: null, doubts: {}, work: null, outcome: undefined };
// What went wrong with the last action, with the last page of signal, or with the analysis.
const failures = { saving: "", server: "", work: "" };

function showFailures(change) {
  Object.assign(failures, change);
  fail(failures.saving || failures.server || failures.work);
  element("saved").textContent = failures.saving ? "Not saved" : failures.server ? "" : "All saved";
  element("saved").className = failures.saving ? "failed" : "";
}

function failed(error) {
  if (error.refused) say(error.message);
  else showFailures({ server: error.message });
}

function adopt({ revision, entries, matches, names, seen, doubts, undo, redo }) {
  // The answer to an earlier question may come late.
  if (revision < standing.revision) return;
  Object.assign(standing, { revision, doubts, undo, redo });
  Object.assign(review, { matches, names, seen });
  for (const [name, step] of Object.entries({ undo, redo })) {
    Object.assign(document.querySelector(`[data-action=${name}]`), {
      disabled: !step,
      title: step ? `${name} the last ${step.action}` : "",
    });
  }
  // A list that is built anew under the mouse would lose a click, and most news is only of paging.
  const listed = JSON.stringify([entries, names]);
  if (listed === standing.listed) return drawTrends();
  standing.listed = listed;
  showNames();
  setEntries(entries);
}

// The entries that the action leaves, or null if it was not done.
async function save(action) {
  try {
    const { state, spans } = await post("action", action);
    showFailures({ saving: "", server: "" });
    say();
    adopt(state);
    return spans.map(([onset, end]) => entryNear({ onset, end })).filter(Boolean);
  } catch (error) {
    say();
    if (!error.refused) showFailures({ saving: `That action was NOT saved. ${error.message}` });
    else await listen().then(() => say(error.message));
    return null;
  }
}

async function listen() {
  try {
    const { work, outcome, edition, state } = await get("news", { revision: standing.revision });
    if (edition !== DATA.edition) {
      Object.assign(DATA, await get("description"));
      startView();
      redrawAll();
    }
    const wasEmpty = !ownEntries().length;
    if (state) adopt(state);
    showWork(work, outcome);
    // A reader who has begun to page is left in peace.
    if (wasEmpty && state && !review.current && !view.start)
      select(listing.entries.find(isUndecided) ?? listing.entries[0]);
    if (failures.server === STOPPED) showFailures({ server: "" });
  } catch (error) {
    failed(error);
  }
}

function showWork(work, outcome) {
  const isNew = standing.outcome !== undefined && outcome && outcome.number !== standing.outcome?.number;
  const changed = Boolean(work) !== Boolean(standing.work);
  Object.assign(standing, { work, outcome });
  const [bar, title] = element("work-now").children;
  element("work-now").hidden = !work;
  title.textContent = work ? `${work.title}…` : "";
  if (work?.share) bar.value = work.share;
  else bar.removeAttribute("value");
  showFailures({ work: outcome?.failed && !work ? outcome.text : "" });
  if (changed) showList();
  if (isNew && outcome.learnt) offerLearnt();
  if (isNew && !outcome.failed) say(`${outcome.text} ${outcome.learnt ? "" : DATA.caution}`);
}

function offerLearnt() {
  if (DATA.kind === "segments") changeListing({ showing: "undecided", sortedBy: "confidence", descending: false });
  else if (review.entries.some(SHOWINGS.learnt))
    changeListing({ showing: "learnt", sortedBy: "confidence", descending: true });
}
