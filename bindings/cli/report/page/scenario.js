// One scenario: its results, and the course of one of its replications.

function verdict({ theory, disagrees, halfWidth }) {
  if (disagrees) return element("td.left.alarm", "disagrees");
  return element("td.left.good", theory !== undefined && halfWidth !== null && "consistent");
}

function resultsTable(scenario) {
  const order = [...data.names.keys()].sort((a, b) => data.measures[b].isHeadline - data.measures[a].isHeadline);
  const rows = order.map((index) => [data.measures[index].label, scenario.results[index]]).filter(([, found]) => found);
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
    table("div.sheet.whole.named", ["result", ...columns.map(([title]) => title)],
      rows.map(([name, found]) => [name, ...columns.map(([, cellOf]) => cellOf(found))])),
  ];
}

function whyNoPlots() {
  if (data.stored) return "A stored study has no plots over time. Run the model with --db and --report to get them.";
  if (!data.recorded) return "There are no plots over time, because the run was not finished.";
  const plotted = data.scenarios.filter((scenario) => scenario.plots).length;
  return `Only ${plotted} of the scenarios have plots over time. For this one's, run it alone.`;
}

function showHistograms(place, histograms, warmup) {
  const grid = element("div.charts.wide");
  const draw = (scale) => fill(grid, histograms.map((histogram) => histogramFigure(histogram, scale === 1)));
  place.append(heading("h3", "Distributions", chooser("Counts", ["linear", "logarithmic"], 0, draw)),
    note(`Replication ${data.replication}${warmup > 0 ? ", after the warm-up" : ""}.`,
      "Medians and 95th percentiles are within 1%."),
    grid);
  draw(0);
}

function showPlots(place, { plots, warmup }) {
  if (!plots) return fill(place, element("h3", "Over time"), note(whyNoPlots()));
  const { series, histograms, cut } = plots;
  const limit = data.mostPlots;
  fill(place, element("h3", "Over time"),
    note(series.length ? `Replication ${data.replication}${data.alone ? "" : " alone: the others take other courses"}.`
      : `No queue, level, resource, container or station ${data.chosen ? "is among those shown" : "has a name"}.`,
    series.length > 0 && warmup > 0 && "The warm-up is shaded amber, and left out of the results.",
    cut && `Only the first ${limit} series and ${limit} histograms are drawn; choose objects with --show.`),
    element("div.charts.wide", series.map((one) => seriesFigure(one, warmup))));
  if (histograms.length) showHistograms(place, histograms, warmup);
}

function showScenarios(page) {
  const { scenarios } = data, results = element("div"), plots = element("div");
  const show = (at) => {
    fill(results, resultsTable(scenarios[at]), byPeriod(scenarios[at].periods));
    showPlots(plots, scenarios[at]);
  };
  const plotted = scenarios.filter((scenario) => scenario.plots).length;
  const some = plotted > 0 && plotted < data.scenarioCount;
  const labels = scenarios.map((scenario) => labelOf(scenario) + (some && scenario.plots ? " (with plots)" : ""));
  const many = data.scenarioCount > 1;
  page.append(element("section",
    many ? heading("h2", "One scenario", chooser("Scenario", labels, 0, show)) : heading("h2", "Results"),
    some && note(`${plotted} of the ${exact(data.scenarioCount)} scenarios have plots over time.`), results, plots));
  show(0);
}
