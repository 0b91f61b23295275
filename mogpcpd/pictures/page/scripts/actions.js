// The keys and the buttons. An action has its `keys`, a line of `help`, and what it does.
// One that is `decisive` is not repeated by a held key or a double click, which would decide
// entries that nobody saw. One that `asks` opens at once, so that what is typed next goes into it.

const step =
  (by) =>
  ({ shiftKey }) => {
    const next = neighbour(by);
    if (shiftKey && next) for (const each of [review.current, next]) if (each) review.marked.add(each.id);
    say();
    select(next);
  };
const turn =
  (by) =>
  ({ shiftKey }) =>
    source.turn(by * (shiftKey ? gridOf(view.length) : view.length));
const gain = (factor) => () => {
  view.gain = clamp(view.gain * factor, 1 / 256, 256);
  paint();
};

const ACTIONS = {
  next: { keys: ["↓", "Shift+↓"], help: "Next entry. Shift marks it.", run: step(1) },
  previous: { keys: ["↑", "Shift+↑"], help: "Previous entry", run: step(-1) },
  undecided: { keys: ["N"], help: "Next undecided entry", run: nextUndecided },
  mark: {
    keys: ["Space"],
    help: "Mark it, to act on many at once",
    run: () => review.current && (toggleMark(review.current), showList()),
  },
  markAll: { keys: ["Ctrl+A"], help: "Mark all that are listed", run: markAll },
  unmark: {
    keys: ["Esc"],
    help: "Drop the marks and the selected time",
    run: () => (review.marked.clear(), showList(), adjust({ range: null })),
  },
  keep: {
    keys: ["K"],
    help: "Keep, and go on",
    decisive: true,
    run: () => decideAndGoOn((entries) => source.decide(entries, "kept")),
  },
  reject: {
    keys: ["R"],
    help: "Reject, and go on",
    decisive: true,
    run: () => decideAndGoOn((entries) => source.decide(entries, "rejected")),
  },
  clear: {
    keys: ["Del", "Backspace"],
    help: "Undecide: back to what was proposed",
    decisive: true,
    run: () => isInSight() && source.decide(targets(), ""),
  },
  undo: { keys: ["U", "Ctrl+Z"], help: "Undo the last action", run: () => source.undo() },
  redo: { keys: ["Y", "Ctrl+Y", "Ctrl+Shift+Z"], help: "Redo it", run: () => source.redo() },
  earlier: { keys: ["←", "Shift+←"], help: "Page before. Shift: one step of the grid.", run: turn(-1) },
  later: { keys: ["→", "Shift+→"], help: "Page after", run: turn(1) },
  onset: { keys: ["O"], help: "Go to the entry's onset", run: () => review.current && openEntry(review.current) },
  end: { keys: ["E"], help: "Go to its end", run: () => review.current && turnTo(startWith(review.current.end, 0.5)) },
  longer: { keys: ["P"], help: "A longer page", run: () => zoom(1) },
  shorter: { keys: ["Shift+P"], help: "A shorter page", run: () => zoom(-1) },
  larger: { keys: ["+"], help: "More gain", run: gain(Math.SQRT2) },
  smaller: { keys: ["-"], help: "Less gain", run: gain(Math.SQRT1_2) },
  upper: {
    keys: ["PageUp"],
    help: "The channels above",
    run: () => adjust({ firstRow: view.firstRow - view.rowCount }),
  },
  lower: {
    keys: ["PageDown"],
    help: "The channels below",
    run: () => adjust({ firstRow: view.firstRow + view.rowCount }),
  },
  montage: {
    keys: ["M"],
    help: DATA.montages.length > 1 && "Next montage",
    run: () => adjust({ montage: (view.montage + 1) % DATA.montages.length }),
  },
  filter: {
    keys: ["F"],
    help: DATA.highCuts.length > 1 && "Next low-pass filter",
    run: () => adjust({ filter: (view.filter + 1) % DATA.highCuts.length }),
  },
  fold: {
    keys: ["D"],
    help: "Fold the trends away, or show them",
    run: () => ((view.folded = !view.folded), drawTrends()),
  },
  help: { keys: ["H", "?"], help: "This help", asks: true, run: showHelp },
};

const KEY_NAMES = {
  ArrowDown: "↓",
  ArrowUp: "↑",
  ArrowLeft: "←",
  ArrowRight: "→",
  " ": "Space",
  Escape: "Esc",
  Delete: "Del",
  "=": "+",
};
const KEY_PLACES = { Comma: ",", Period: ".", Minus: "-", Equal: "+" };

// A Latin letter is taken by its meaning, wherever the layout has it. A letter of another script,
// and a digit that the layout puts under Shift, is taken by its place on the keyboard.
function keyOf({ key, code, shiftKey, ctrlKey, metaKey }) {
  const placed = /^(?:Key|Digit)(.)$/.exec(code)?.[1] ?? KEY_PLACES[code];
  const meant = /^([a-z\d+=,.?-]|.{2,})$/i.test(key) && !["Dead", "Process", "Unidentified"].includes(key);
  const own = KEY_NAMES[key] ?? (meant || !placed ? key : placed);
  const name = own.length === 1 ? own.toUpperCase() : own;
  const shifted = shiftKey && !/^[\d+?-]$/.test(name);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shifted ? "Shift+" : ""}${name}`;
}

// Each action waits for the one before, which may yet change the entries.
let performed = Promise.resolve();

function inTurn(work) {
  performed = performed.then(work).catch((error) => source.failed(error));
  return whileBusy(performed);
}

function perform({ run, asks }, event) {
  if (asks) run(event);
  else inTurn(() => run(event));
}

function showHelp() {
  const lines = Object.values(ACTIONS).filter(({ help }) => help);
  element("keys").replaceChildren(
    ...lines.map(({ keys, shownAs = keys[0], help }) => make("div", {}, make("dt", {}, shownAs), make("dd", {}, help))),
  );
  ask("help");
}

function actionOf(key) {
  const having = (name) => Object.values(ACTIONS).find(({ keys }) => keys.includes(name));
  return having(key) ?? having(key.replace(/^Shift\+/, ""));
}

document.addEventListener("keydown", (event) => {
  const { target } = event;
  if (event.altKey || document.querySelector("dialog[open]")) return;
  if (target.matches?.("input[type=text], input[type=search]"))
    return ["Escape", "Enter"].includes(event.key) && target.blur();
  const key = keyOf(event);
  // A control that was reached with Tab keeps its own keys.
  if (target.matches?.("button, summary, a, input") && ["Space", "Enter"].includes(key)) return;
  if (target.matches?.("select") && ["↓", "↑", "Space", "Enter"].includes(key)) return;
  const action = actionOf(key);
  if (!action) return;
  event.preventDefault();
  if (!(event.repeat && (action.decisive || action.asks))) perform(action, { shiftKey: event.shiftKey, key });
});

document.addEventListener("click", (event) => {
  const control = event.target.closest("button, summary, input[type=checkbox], input[type=range]");
  if (!control || control.closest("dialog")) return;
  if (event.detail) control.blur();
  const action = ACTIONS[control.dataset.action];
  if (action && !(event.detail > 1 && action.decisive))
    perform(action, { shiftKey: event.shiftKey, key: control.dataset.key });
});

// After a choice by mouse, the keys belong to the page again.
let pointed = false;
for (const type of ["pointerdown", "keydown"])
  document.addEventListener(type, () => (pointed = type === "pointerdown"), true);
document.addEventListener("change", ({ target }) => pointed && target.matches("main select") && target.blur());
