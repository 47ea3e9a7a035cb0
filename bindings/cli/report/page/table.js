// The full table of one scenario, grouped by object, and the search that narrows it.

function verdict({ theory, disagrees, halfWidth }) {
  if (disagrees) return element("td.left.alarm", "disagrees");
  return element("td.left.good", theory !== undefined && halfWidth !== null && "consistent");
}

const groupOf = (index) => (data.measures[index].isCustom ? "The model's own results" : data.names[index].split(".")[0]);

// Hides the rows that lack a word of the query, in their names or titles, and the groups left empty.
function searchBox(rows, count) {
  const box = Object.assign(element("input"), { type: "search", placeholder: "Search the results", ariaLabel: "Search the results" });
  box.addEventListener("input", () => {
    const words = box.value.toLowerCase().split(/\s+/);
    for (const [row, index] of rows) {
      const said = `${data.names[index]} ${titleOf(index)}`.toLowerCase();
      row.hidden = !words.every((word) => said.includes(word));
    }
    const groups = new Set(rows.map(([row]) => row.parentNode));
    for (const group of groups) group.hidden = !group.querySelector("tr + tr:not([hidden])");
    count.textContent = box.value && `${counted(rows.filter(([row]) => !row.hidden).length, "result")} found`;
  });
  return box;
}

function groupedTable(indexes, columns, scenario) {
  const sheet = table("div.sheet.whole.named", ["result", ...columns.map(([title]) => title)], []), rows = [], count = element("span.note");
  for (const [name, members] of groupBy(indexes, groupOf)) {
    const made = members.map((index) => [tableRow("td", [
      [termOf(index), data.measures[index].label !== data.names[index] && element("small", ` ${data.names[index]}`)],
      ...columns.map(([, cellOf]) => cellOf(scenario.results[index]))]), index]);
    const title = Object.assign(element("td.group", name), { colSpan: columns.length + 1 });
    sheet.firstChild.append(element("tbody", element("tr", title), made.map(([row]) => row)));
    for (const row of made) rows.push(row);
  }
  return [element("p.search", searchBox(rows, count), " ", count), sheet];
}

function resultsTable(scenario) {
  const rows = [...data.names.keys()].map((index) => [index, scenario.results[index]]).filter(([, found]) => found);
  if (!rows.length) return !scenario.periods.curves.length && note("No results: nothing with a name was observed.");
  const intervals = rows.some(([, found]) => found.halfWidthText !== null);
  const theory = rows.some(([, found]) => found.theory !== undefined);
  const gaps = rows.some(([, found]) => found.hasGaps);
  const observed = rows.some(([, found]) => found.observedText);
  const share = ({ mean, halfWidth }) => (mean && halfWidth ? `${brief(Math.abs((100 * halfWidth) / mean), 2)}%` : "");
  const columns = [
    [intervals ? "mean" : "value", (found) => element("b", found.meanText ?? "–")],
    intervals && ["±", (found) => found.halfWidthText ?? ""],
    intervals && [`${data.confidence}% interval`, (found) => (found.halfWidth ? found.bounds.join(" to ") : "")],
    intervals && ["± relative", share],
    gaps && ["seen in", (found) => `${exact(found.n)} of ${exact(sampleSize(scenario))}`],
    theory && ["theory", (found) => found.theoryText ?? ""],
    theory && ["", verdict],
    observed && ["observed", (found) => found.observedText ?? ""],
    observed && ["", (found) => element("td.left", found.unusual && "unlike most single runs")],
  ].filter(Boolean);
  return [
    note(intervals ? `Means over the ${unit === "batch" ? "batches" : "replications"}, with their confidence intervals.`
      : `One ${unit} gives no intervals.`,
    scenario.batches > 0 && "Counts, minima and maxima are those of one batch.",
    observed && "Observed values are measurements, with chance of their own, so a small gap proves nothing.",
    theory && intervals && "A result disagrees with theory if they differ by more than chance explains. " +
      "Suspect the model, the formula, a run that has not settled, or heavy tails, which need far longer runs."),
    groupedTable(rows.map(([index]) => index), columns, scenario),
  ];
}
