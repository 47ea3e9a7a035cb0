// A scenario over time: its series, on average or in one replication, and its histograms.

const courseSteps = ({ width, means }) => [...means, means.at(-1)].map((y, at) =>
  ({ x: at * width, y, tip: y !== null && [timeText(at * width, means.length * width), `mean ${brief(y)}`] }));

// `capacity`, if there is one, is drawn beside it.
function courseFigure(name, course, capacity, warmup) {
  const line = { label: "busy", data: courseSteps(course), stepped: "before", borderColor: BLUE, backgroundColor: faint(BLUE),
    fill: Boolean(capacity), borderWidth: 1.5, pointRadius: 0 };
  const limit = capacity && dashed("capacity", courseSteps(capacity), COLOURS[1], { stepped: "before" });
  const [least, peak] = [Math.min(...course.means), Math.max(...course.means)];
  return figure(name, "", {
    type: "line",
    data: { datasets: limit ? [line, limit] : [line] },
    options: {
      ...tips("x", Boolean(limit)),
      layout: { padding: { top: warmup > 0 ? 16 : 0 } },
      scales: { x: timeAxis(course.width * course.means.length), y: axis("", { beginAtZero: least >= 0 && (Boolean(limit) || least <= peak / 2), grace: "3%" }) },
    },
    plugins: warmup > 0 ? [shadeWarmup(warmup)] : [],
  });
}

function averageFigures({ courses, places }, warmup) {
  const limited = places.filter(({ kind, capacityCourse }) => kind !== "queue" && capacityCourse.means.some(Boolean));
  const capacities = new Map(limited.map(({ name, capacityCourse }) => [`${name}.busy`, capacityCourse]));
  const beside = new Set(limited.flatMap(({ name }) => [`${name}.servers`, `${name}.capacity`]));
  return courses.filter(([name, { means }]) => means.length && !beside.has(name))
    .map(([name, course]) => courseFigure(name, course, capacities.get(name), warmup));
}

function whyNoPlots() {
  if (data.stored) return "A stored study has no diagram or plots over time. Run the model with --db and --report to get them.";
  if (!data.recorded) return "There are no plots over time, because the run was not finished.";
  const plotted = data.scenarios.filter((scenario) => scenario.plots).length;
  return `Only ${plotted} of the scenarios have plots over time. For this one's, run it alone.`;
}

function surveyed({ survey, replications }) {
  if (survey.replications === 1) return `replication ${data.replication}`;
  return survey.replications === replications && !data.answer ? `all ${exact(replications)} replications`
    : `the first ${exact(survey.replications)} replications`;
}

function showHistograms(place, scenario) {
  const { survey, plots, warmup } = scenario, histograms = survey.histograms ?? plots.histograms, grid = element("div.charts");
  if (!histograms.length) return;
  const draw = (scale) => fill(grid, histograms.map((histogram) => histogramFigure(histogram, scale === 1)));
  place.append(element("section", heading("h2", "Distributions", chooser("Counts", ["linear", "logarithmic"], 0, draw)),
    note(`The observations of ${survey.histograms ? surveyed(scenario) : `replication ${data.replication}`}${warmup > 0 ? ", after the warm-up" : ""}.`,
      "Medians and 95th percentiles are within 1%."), grid));
  draw(0);
}

function showPlots(place, scenario) {
  const { plots, survey, warmup } = scenario, grid = element("div.charts"), limit = data.mostPlots;
  if (!plots) return place.append(element("section", element("h2", "Over time"), note(whyNoPlots())));
  const views = [
    survey.replications > 1 && [`the average of ${surveyed(scenario)}`, () => averageFigures(survey, warmup)],
    plots.series.length > 0 && [`replication ${data.replication}, step by step`, () => plots.series.map((one) => seriesFigure(one, warmup))],
    survey.replications === 1 && [`replication ${data.replication}, smoothed, with capacity`, () => averageFigures(survey, warmup)],
  ].filter(Boolean);
  const said = element("p.note"), hasSeries = survey.courses.length > 0;
  const draw = (at) => {
    said.textContent = [hasSeries ? `This is ${views[at][0]}.`
      : `No queue, level, resource, container or station ${data.chosen ? "is among those shown" : "has a name"}.`,
    hasSeries && warmup > 0 && "The warm-up is shaded amber, and left out of the results.",
    plots.cut && `Only the first ${limit} series and ${limit} histograms are drawn; choose objects with --show.`].filter(Boolean).join(" ");
    fill(grid, views[at][1]());
  };
  place.append(element("section", heading("h2", "Over time", hasSeries && chooser("Show", views.map(([name]) => name), 0, draw)), said, grid));
  draw(0);
  showHistograms(place, scenario);
}
