// The report as the page's source: it holds its own signal, and its decisions stay in the browser.

const source = {
  editable: false,
  identity: () => review.current?.id,
  rows: () => heldRows(view.montage),
  page: heldPage,
  details: async ({ id }) => DATA.closeUps[id],
  lengths: () => [DATA.page, 2 * DATA.page],
  nearestStart: (wanted) => startsNear(wanted)[0] ?? wanted,
  turn: turnHeld,
  pointAt(time) {
    const distance = ({ onset, end }) => Math.max(onset - time, time - end);
    select(
      listing.entries.reduce(
        (nearest, entry) => (distance(entry) < distance(nearest) ? entry : nearest),
        listing.entries[0],
      ),
    );
  },
  decide: decideHeld,
  undo: () => retrace("undo", "redo"),
  redo: () => retrace("redo", "undo"),
  whyNothing: () =>
    `No ${DATA.kind === "events" ? "seizure candidate" : NOUN} was found. That does not show that there is none.`,
  failed: (error) => fail(error.message),
};
ACTIONS.save = { keys: ["S"], help: "Save the kept entries as a table", asks: true, decisive: true, run: saveKept };

// The same report may be open in another tab.
addEventListener("storage", ({ key }) => {
  if (key !== STORE_KEY) return;
  recall();
  setEntries(review.entries);
});
addEventListener("pagehide", () => remembered && steps.undo.length && remember());
addEventListener("beforeunload", (event) => {
  if (!remembered && DECIDABLE.some(({ verdict }) => verdict)) event.preventDefault();
});

document.querySelector("[data-action=end]").hidden = DATA.kind === "changes";
review.matches = DATA.matches;
startView();
const leftOff = recall();
setEntries(DATA.entries);
select(leftOff ?? listing.entries[0]);
adjust();
