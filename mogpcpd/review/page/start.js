// The server as the page's source: it reads the file, and keeps the decisions.

const PLACE_KEY = `mogpcpd-place-${DATA.number}`;

const source = {
  editable: true,
  identity: () => [DATA.edition, element("traces").clientWidth],
  rows: () => DATA.montages[view.montage].rows,
  page: servedPage,
  details: ({ id }) => get("details", { id }),
  lengths: pageLengths,
  nearestStart,
  turn: turnBy,
  pointAt,
  decide: decideServed,
  undo: () => retraceServed("undo"),
  redo: () => retraceServed("redo"),
  whyNothing() {
    if (!DATA.analysed)
      return standing.work
        ? "The analysis is under way. You can read the signal meanwhile."
        : "Nothing has been analysed.";
    return "No seizure candidate was found. That does not show that there is none: drag over one on the signal, and add it.";
  },
  failed,
};

// A reload comes back to the same page. The browser forgets it with the tab.
function recallPlace() {
  try {
    return JSON.parse(sessionStorage.getItem(PLACE_KEY));
  } catch {
    return null;
  }
}

addEventListener("pagehide", () => {
  if (unreported.length)
    navigator.sendBeacon("seen", new Blob([JSON.stringify({ pages: unreported })], { type: "application/json" }));
  const { start, length, gain, montage, filter, firstRow, clock, folded } = view;
  const { showing, sortedBy, descending } = listing;
  try {
    sessionStorage.setItem(
      PLACE_KEY,
      JSON.stringify({
        view: { start, length, gain, montage, filter, firstRow, clock, folded },
        listing: { showing, sortedBy, descending },
        current: review.current,
      }),
    );
  } catch {
    // Without storage it opens at the first undecided entry.
  }
});

async function start() {
  const place = recallPlace();
  // A bout is named by its rhythm over more than one page.
  view.length = Math.min(DATA.motion ? 3 * DATA.page : DATA.page, DATA.length);
  Object.assign(view, place?.view);
  Object.assign(listing, place?.listing);
  review.current = place?.current ?? null;
  startView();
  showHowToType();
  await listen();
  say(DATA.caution);
  if (place) turnTo(place.view.start);
  if (review.current) select(review.current, { go: false });
  redrawAll();
  setTimeout(keepDoing, 300, async () => {
    if (!document.hidden && !pressed) await reportSeen().then(listen);
    return standing.work ? 300 : 1000;
  });
}

whileBusy(start());
