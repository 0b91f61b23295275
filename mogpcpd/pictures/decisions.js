// The reviewer's decisions: remembered by the browser, and saved as a table.

const STORE_VERSION = 1;
const STORE_KEY = `mogpcpd-review-${STORE_VERSION}-${REPORT.identity}`;

const review = { current: 0, decisions: REPORT.entries.map(() => ""), remembered: true };

function recall() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORE_KEY));
    if (stored?.decisions?.length !== REPORT.entries.length) return;
    review.decisions = stored.decisions.map((each) => (["kept", "rejected"].includes(each) ? each : ""));
    if (stored.current in REPORT.entries) review.current = Number(stored.current);
  } catch {
    // Storage is off or holds something else. `remember` finds out which.
  }
}

function remember() {
  try {
    localStorage.setItem(STORE_KEY, JSON.stringify({ current: review.current, decisions: review.decisions }));
    review.remembered = true;
  } catch {
    review.remembered = false;
  }
}

function countOf(decision) {
  return review.decisions.filter((each) => each === decision).length;
}

// Python wrote every line, so the file is the one that mogpcpd itself would write.
function keptTable() {
  const { background } = REPORT.table;
  const isKept = (at) => review.decisions[at] === "kept";
  const lines = REPORT.table.lines.filter((_, at) => isKept(at));
  if (background) {
    lines.push(...background.calm, ...background.dropped.filter((_, at) => !isKept(at)));
    lines.sort((first, second) => parseFloat(first) - parseFloat(second));
  }
  return lines.length ? REPORT.table.header + lines.join("") : REPORT.table.empty;
}

function saveKept() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([keptTable()], { type: "text/tab-separated-values" }));
  link.download = REPORT.table.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
