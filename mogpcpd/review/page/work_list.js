// The recordings of a folder, with how far each has come.

function lengthOf({ length, timed }) {
  if (length === undefined) return "";
  if (!timed) return counted(length, "sample");
  const whole = Math.round(length);
  const [hours, minutes, seconds] = [whole / 3600, (whole / 60) % 60, whole % 60].map((part) =>
    String(Math.floor(part)).padStart(2, "0"),
  );
  return `${Number(hours)}:${minutes}:${seconds}`;
}

const isDone = ({ reviewed, work }) => reviewed === "yes" && !work;

function progressOf({ work, problem, entries, undecided, reviewed }) {
  const bar = (value) => make("progress", { value });
  if (work) return work.share === null ? ["Waiting"] : [bar(work.share), `${work.title}…`];
  if (problem) return [make("span", { className: "problem" }, problem)];
  if (entries === undefined) return ["Not analysed"];
  if (!entries)
    return [bar(Number(reviewed === "yes")), `No candidate${reviewed === "yes" ? "" : ", and not yet opened"}`];
  return [
    bar(1 - undecided / entries),
    undecided ? `${undecided.toLocaleString("en")} of ${entries.toLocaleString("en")} undecided` : "All decided",
  ];
}

function rowOf(own, number) {
  const seen = typeof own.seen === "number" ? `${Math.floor(100 * own.seen + 0.01)}%` : "";
  const cells = [
    [make("a", { href: `${number}/` }, own.name)],
    [own.patient === own.name ? "" : own.patient],
    [lengthOf(own)],
    progressOf(own),
    [String(own.kept ?? "")],
    [seen],
  ];
  return make("tr", {}, ...cells.map((parts) => make("td", {}, ...parts)));
}

// Only the rows that changed are replaced, so a link keeps its focus.
let listed = [];

keepDoing(async () => {
  try {
    const rows = await whileBusy(get("list"));
    const body = document.querySelector("#work tbody");
    rows.forEach((own, number) => {
      if (number >= listed.length) body.append(rowOf(own, number));
      else if (JSON.stringify(own) !== JSON.stringify(listed[number]))
        body.rows[number].replaceWith(rowOf(own, number));
    });
    listed = rows;
    element("work").classList.toggle(
      "no-patients",
      rows.every(({ name, patient }) => name === patient),
    );
    element("work").classList.toggle(
      "no-pages",
      rows.every(({ seen }) => typeof seen !== "number"),
    );
    const next = rows.findIndex((own) => !isDone(own) && !own.problem);
    Object.assign(element("next"), { hidden: next < 0, href: `${next}/` });
    element("facts").textContent = `${rows.filter(isDone).length} of ${counted(rows.length, "recording")} finished`;
    fail();
  } catch (error) {
    fail(error.message);
  }
  return 1000;
});

element("summary").addEventListener("click", () => showSummary());
