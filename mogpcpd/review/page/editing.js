// Correcting the entries, by the keys and by the mouse.

// In pixels: how near an edge is grasped, and how far a press must move to be a drag.
const GRASP = 6;
const LEAST_DRAG = 4;
const OF_EVENTS = DATA.kind === "events";

const idsOf = (entries) => entries.map(({ id }) => id);
const ownTargets = () => targets().filter((entry) => !isLabel(entry));

// Of events that lie on each other, the shortest: the other can be reached elsewhere.
function entryAt(time) {
  const under = ownEntries().filter(({ onset, end }) => onset <= time && time < end);
  return under.sort((one, other) => one.end - one.onset - (other.end - other.onset))[0];
}

async function edit(action, { follow = true } = {}) {
  const before = ownEntries().length + (action.spans?.length ?? 0);
  const left = await save(action);
  if (!left) return false;
  const taken = before - ownEntries().length;
  if (taken > 0 && action.action !== "merge")
    say(
      `That took in ${counted(taken, `other ${OF_EVENTS ? "event" : NOUN}`)}. Undo (U) brings ${taken > 1 ? "them" : "it"} back.`,
    );
  review.marked.clear();
  view.range = null;
  if (follow && left.length) select(left[0], { go: false });
  else setEntries(review.entries);
  return true;
}

function needCursor(what) {
  if (!hasCursor()) say(`First click the signal where ${what}, or type that time.`);
  return hasCursor();
}

function needEntry() {
  if (!review.current || isLabel(review.current)) say(`First choose a ${NOUN}, in the list or on the signal.`);
  return review.current && !isLabel(review.current);
}

// To keep a missed label is to add it, or to cut where it lies.
async function decideServed(entries, verdict) {
  const [labels, own] = [entries.filter(isLabel), entries.filter((entry) => !isLabel(entry))];
  if (!own.length && verdict !== "kept")
    return say(labels.length ? "A label cannot be changed here. Keep adds it to your own." : "");
  if (own.length && !(await save({ action: "decide", ids: idsOf(own), verdict }))) return false;
  if (verdict !== "kept" || !labels.length) return true;
  if (OF_EVENTS)
    return save({
      action: "add",
      name: "sz",
      spans: labels.map(({ onset, end }) => [onset, end > onset ? end : onset + DATA.page]),
    });
  for (const { onset } of labels)
    if (entryAt(onset) && !(await save({ action: "split", id: entryAt(onset).id, at: onset }))) return false;
  return true;
}

async function add() {
  if (!OF_EVENTS) return askName();
  if (!view.range && !hasCursor()) return say("First drag over the seizure on the signal, or click where it begins.");
  const [dragged, span] = [view.range, view.range ?? [view.cursor, view.cursor + DATA.page]];
  if ((await edit({ action: "add", name: "sz", spans: [span] })) && !dragged && !element("message").textContent)
    say(`Added ${lengthText(DATA.page)}. Click where it ends, and press End here.`);
}

const moveHere = (edge) => () =>
  needEntry() && needCursor(`its ${edge} is to be`) && move(review.current, edge, view.cursor);

async function move(entry, edge, to) {
  if (await edit({ action: "move", id: entry.id, edge, to }, { follow: false }))
    select(entryNear({ ...entry, id: null, [edge]: to }), { go: false });
}

function split() {
  if (!needCursor("it is to be split")) return;
  const { current } = review;
  const entry =
    current && !isLabel(current) && current.onset < view.cursor && view.cursor < current.end
      ? current
      : entryAt(view.cursor);
  return entry ? edit({ action: "split", id: entry.id, at: view.cursor }) : say("There is no entry at the cursor.");
}

async function mergeWith(by) {
  if (ownTargets().length > 1) return edit({ action: "merge", ids: idsOf(ownTargets()) });
  if (!needEntry() || !isInSight()) return;
  const entries = ownEntries().filter((entry) => entry === review.current || entry.verdict !== "rejected");
  const other = entries[entries.indexOf(review.current) + by];
  if (!other) return say(`There is none ${by > 0 ? "after" : "before"} it to merge with.`);
  const [first, second] = by > 0 ? [review.current, other] : [other, review.current];
  const apart = second.onset > first.end + 1 ? `, across a gap of ${durationText(second.onset - first.end)}` : "";
  if (await edit({ action: "merge", ids: idsOf([first, second]) }))
    say(`Merged into one “${review.current.name}”${apart}.`);
}

// A selected time takes the name if there is one. Bouts are named one after another.
function giveName(name) {
  if (view.range) return edit({ action: "add", name, spans: [view.range] });
  if (!review.marked.size && !needEntry()) return;
  const renamed = () => save({ action: "rename", ids: idsOf(ownTargets()), name });
  return OF_EVENTS
    ? edit({ action: "rename", ids: idsOf(ownTargets()), name }, { follow: false })
    : decideAndGoOn(renamed);
}

const saysSeizure = (name) => /(^|[^a-z])(sz|seiz|seizures?|ictal)([^a-z]|$)/i.test(name);

async function askName() {
  if (!view.range && !review.marked.size && !(needEntry() && isInSight())) return;
  element("renaming-title").textContent = view.range
    ? "Name the selected time"
    : review.marked.size
      ? `Name the ${review.marked.size} marked`
      : `Name this ${OF_EVENTS ? "event" : NOUN}`;
  element("known-names").replaceChildren(...review.names.map((name) => new Option(name)));
  element("new-name").value = "";
  const answer = await ask("renaming");
  const name = element("new-name").value;
  if (answer) inTurn(() => giveName(answer === "seizure" && !saysSeizure(name) ? `sz ${name}`.slice(0, 100) : name));
}

// Enter does not guess whether a new name is a seizure's.
element("new-name").addEventListener("keydown", (event) => {
  const name = event.target.value.trim();
  if (!OF_EVENTS || event.key !== "Enter" || !name) return;
  event.preventDefault();
  if (saysSeizure(name) || review.names.includes(name)) element("renaming").close("typed");
  else element("as-seizure").focus();
});

function showNames() {
  if (OF_EVENTS) return;
  const buttons = review.names.slice(0, 9).map((name, at) => {
    const button = make(
      "button",
      { title: `Name it ${name}` },
      swatchOf(name),
      `${name.length > 16 ? `${name.slice(0, 15)}…` : name} `,
      make("kbd", {}, String(at + 1)),
    );
    Object.assign(button.dataset, { action: "named", key: at + 1 });
    return button;
  });
  element("names").replaceChildren(
    ...(buttons.length
      ? buttons
      : [
          make(
            "span",
            { className: "facts" },
            `Name a few ${NOUN}s of each kind, and Learn names the rest. Each name gets a button here.`,
          ),
        ]),
  );
}

async function retraceServed(action) {
  const step = standing[action];
  if (!step) return say(`There is nothing to ${action}.`);
  const left = await save({ action, number: step.number });
  if (!left) return;
  const [entry] = left;
  if (entry && !listing.entries.includes(entry)) changeListing({ showing: "all" });
  select(entry, { go: Boolean(entry) && (entry.end < view.start || entry.onset > view.start + view.length) });
  say(`${action === "undo" ? "Undid" : "Redid"} the last ${step.action}.`);
}

// The edge under the mouse. Where two entries share one, it is the current one's.
function edgeAt(across) {
  const entries = entriesOn(frame).filter(
    (entry, _, all) => all.length <= MOST_LINES || entry.id === review.current?.id,
  );
  const edges = entries.flatMap((entry) =>
    ["onset", "end"].map((edge) => ({
      entry,
      edge,
      far: Math.abs(frame.x(entry[edge]) - across) - (entry.id === review.current?.id),
    })),
  );
  return edges.filter(({ far }) => far < GRASP).sort((one, other) => one.far - other.far)[0];
}

let pressed = null;
const timeUnder = ({ offsetX }) => clamp(frame.timeAt(clamp(offsetX, frame.left, frame.right)), 0, DATA.length);
const inOrder = (one, other) => [Math.min(one, other), Math.max(one, other)];

element("traces").addEventListener("pointerdown", (event) => {
  if (event.button || !frame) return;
  element("traces").setPointerCapture(event.pointerId);
  pressed = {
    across: event.offsetX,
    time: timeUnder(event),
    grasped: !event.shiftKey && edgeAt(event.offsetX),
    moved: false,
  };
});

element("traces").addEventListener("pointermove", (event) => {
  if (!frame) return;
  element("traces").style.cursor = (pressed ? pressed.grasped : edgeAt(event.offsetX)) ? "ew-resize" : "crosshair";
  if (!pressed || !(pressed.moved ||= Math.abs(event.offsetX - pressed.across) >= LEAST_DRAG)) return;
  view.cursor = timeUnder(event);
  if (pressed.grasped) view.dragged = { id: pressed.grasped.entry.id, [pressed.grasped.edge]: view.cursor };
  view.range = pressed.grasped ? null : inOrder(pressed.time, view.cursor);
  repaint();
});

element("traces").addEventListener("pointerup", (event) => {
  if (!pressed) return;
  const [{ grasped, moved }, time] = [pressed, timeUnder(event)];
  pressed = null;
  if (moved && grasped)
    return inTurn(() => move(grasped.entry, grasped.edge, time).finally(() => adjust({ dragged: null })));
  if (!moved) view.range = event.shiftKey && view.cursor !== null ? inOrder(view.cursor, time) : null;
  view.cursor = time;
  if (view.range)
    say(
      `${durationText(view.range[1] - view.range[0])} selected. ${OF_EVENTS ? "Add (A) makes it a seizure." : "Name it (T) to make it a segment of its own."}`,
    );
  // A click beside an edge is more often meant for Onset here or End here than for the neighbour.
  const under = !view.range && entryAt(time);
  const besideCurrent =
    review.current && [review.current.onset, review.current.end].some((edge) => edge >= frame.from && edge <= frame.to);
  if (under && !besideCurrent) select(under, { go: false });
  paint();
});

element("traces").addEventListener("dblclick", (event) => select(entryAt(timeUnder(event)), { go: false }));
element("traces").addEventListener("pointercancel", () => {
  pressed = null;
  adjust({ dragged: null });
});

Object.assign(ACTIONS, {
  add: {
    keys: ["A"],
    help: OF_EVENTS && "Add a seizure: the selected time, or from the cursor",
    decisive: true,
    asks: !OF_EVENTS,
    run: add,
  },
  onsetHere: {
    keys: ["Shift+O"],
    help: "Move the entry's onset to the cursor",
    decisive: true,
    run: moveHere("onset"),
  },
  endHere: { keys: ["Shift+E"], help: "Move its end to the cursor", decisive: true, run: moveHere("end") },
  split: { keys: ["X"], help: "Split at the cursor", decisive: true, run: split },
  merge: { keys: ["J"], help: "Merge with the next, or merge the marked", decisive: true, run: () => mergeWith(1) },
  rename: { keys: ["T", "F2"], help: "Type a name for it", asks: true, run: askName },
});
if (!OF_EVENTS) {
  Object.assign(ACTIONS.reject, { help: "Remove the cut at its onset", run: () => mergeWith(-1) });
  ACTIONS.keep.help = "Keep its proposed name, and go on";
  const named = ({ key }) =>
    review.names[key - 1]
      ? giveName(review.names[key - 1])
      : say(`No name has the key ${key} yet. Type one with Name (T).`);
  ACTIONS.named = {
    keys: [..."123456789"],
    shownAs: "1 to 9",
    help: "Give it that name, and go on",
    decisive: true,
    run: named,
  };
}
