// All the scenarios together: a curve for each result, and a table.

const MOST_CURVES = 24;
const BY_SCENARIO = -1;

const isNumeric = (index) => index !== BY_SCENARIO && data.scenarios.every((s) => s.params[index].number !== null);
const placeOf = (scenario, along) => (along === BY_SCENARIO ? String(scenario.number) : scenario.params[along].text);
const othersThan = (along) => (along === BY_SCENARIO ? [] : varying.filter((index) => index !== along));

// Scenarios that differ only in the parameter along the axis make one line.
const linesAlong = (along) =>
  [...groupBy(data.scenarios, (s) => JSON.stringify(othersThan(along).map((i) => s.params[i].text))).values()];

// A grid is best seen along its longest numeric side. The rows of a table, which make no lines, go side by side.
function bestAxis() {
  const ranked = [...varying].reverse().map((index) => ({ index, lines: linesAlong(index).length }))
    .filter(({ lines }) => lines < data.scenarios.length)
    .sort((a, b) => (a.lines > COLOURS.length) - (b.lines > COLOURS.length)
      || isNumeric(b.index) - isNumeric(a.index) || a.lines - b.lines);
  return ranked[0]?.index ?? BY_SCENARIO;
}

// A band needs neighbours, so each point has its interval drawn as a whisker too.
const whiskers = {
  id: "whiskers",
  afterDatasetsDraw(chart) {
    const { ctx, scales } = chart;
    ctx.save();
    chart.data.datasets.forEach((dataset, index) => dataset.data.forEach(({ low, high }, at) => {
      if (!(low < high) || dataset.data.length > 40) return;
      const x = chart.getDatasetMeta(index).data[at].x;
      const [top, bottom] = [scales.y.getPixelForValue(high), scales.y.getPixelForValue(low)];
      ctx.fillStyle = dataset.borderColor;
      ctx.fillRect(x - 0.5, top, 1, bottom - top);
      for (const y of [top, bottom]) ctx.fillRect(x - 3, y - 0.5, 6, 1);
    }));
    ctx.restore();
  },
};

function pointOf(scenario, result, x) {
  const found = scenario.results[result];
  if (!found || found.mean === null) return { x, y: null, low: null, high: null, theory: found?.theory ?? null };
  const { mean, halfWidth, theory = null } = found;
  const [low, high] = halfWidth === null ? [null, null] : [mean - halfWidth, mean + halfWidth];
  const tip = [labelOf(scenario), plainInterval(found)];
  if (theory !== null) tip.push(`theory ${found.theoryText}`);
  return { x, y: mean, low, high, theory, tip };
}

function numericAxis(title, values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = (most - least) / 30 || 1;
  const ticks = values.every(Number.isInteger) ? { precision: 0 } : {};
  return axis(title, { min: least - margin, max: most + margin, ticks });
}

function curveFigure(result, along, lines) {
  const numeric = isNumeric(along);
  const places = [...new Set(lines.flat().map((scenario) => placeOf(scenario, along)))];
  const datasets = lines.flatMap((scenarios, line) => {
    const aside = lines.length > 1 ? (line / (lines.length - 1) - 0.5) * 0.35 : 0;
    const xOf = (s) => (numeric ? s.params[along].number : places.indexOf(placeOf(s, along)) + aside);
    const points = scenarios.map((s) => pointOf(s, result, xOf(s))).sort((a, b) => a.x - b.x);
    const colour = COLOURS[line];
    const dots = points.length > 40 ? 1 : 2.5;
    const alone = (at) => !numeric || [at - 1, at + 1].every((beside) => (points[beside]?.theory ?? null) === null);
    const theory = {
      data: points.map(({ x, theory: y }) => ({ x, y })),
      borderColor: lines.length > 1 ? colour : COLOURS[1],
      borderWidth: 1.5,
      borderDash: [5, 4],
      pointStyle: "crossRot",
      pointRadius: points.map((_, at) => (alone(at) ? 6 : 0)),
      showLine: numeric,
    };
    const means = { data: points, borderColor: colour, backgroundColor: colour, borderWidth: 1.5, pointRadius: dots };
    return [theory, { ...means, showLine: numeric }, ...band(points, colour, numeric ? {} : { fill: false })];
  });
  const title = along === BY_SCENARIO ? "scenario" : data.params[along].name;
  const x = numeric ? numericAxis(title, lines.flat().map((scenario) => scenario.params[along].number))
    : axis(title, { min: -0.5, max: places.length - 0.5,
      ticks: { precision: 0, maxTicksLimit: 30, callback: (at) => places[at]?.slice(0, 24) } });
  return figure(termOf(result), "", {
    type: "line",
    data: { datasets },
    options: { ...tips("xy"), scales: { x, y: measureAxis(data.measures[result]) } },
    plugins: [whiskers],
  });
}

// Without --show, the model's own choice comes first, then those with theory. Counts, extremes and results that are always 0 come last.
const [HEADLINE, WITH_THEORY, ORDINARY, MINOR] = [0, 1, 2, 3];
const ranks = data.names.map((_, index) => {
  if (data.chosen) return ORDINARY;
  if (data.measures[index].headline) return HEADLINE;
  if (data.scenarios.every((s) => !s.results[index] || s.results[index].mean === 0)) return MINOR;
  if (data.scenarios.some((s) => s.results[index]?.theory !== undefined)) return WITH_THEORY;
  return data.measures[index].isDetail ? MINOR : ORDINARY;
});
const byInterest = data.names.map((_, index) => index).sort((a, b) => ranks[a] - ranks[b]);

function curves(along) {
  const all = linesAlong(along), lines = all.slice(0, COLOURS.length);
  const major = byInterest.filter((index) => ranks[index] !== MINOR);
  const asked = major.filter((index) => ranks[index] === HEADLINE);
  const results = [asked, major, byInterest].find((some) => some.length).slice(0, MOST_CURVES);
  const hasTheory = data.scenarios.some((s) => s.results.some((found) => found?.theory !== undefined));
  return [
    note(`Means with their ${data.confidence}% confidence intervals.`,
      hasTheory && `Theory is ${isNumeric(along) ? "dashed" : "a cross"}.`,
      all.length > lines.length && `Only ${lines.length} of the ${exact(all.length)} lines are drawn.`,
      results.length < data.names.length && "The table has more results; --show chooses which are drawn."),
    lines.length > 1 && key(lines.map(([first], line) => [COLOURS[line], labelOf(first, othersThan(along))])),
    element("div.charts", results.map((result) => curveFigure(result, along, lines))),
  ];
}

function sweepTable(scenarios, cellOf) {
  const headings = ["scenario", ...varying.map((index) => data.params[index].name),
    ...byInterest.map((index) => termOf(index))];
  return table("div.sheet", headings, scenarios.map((scenario) => [
    `${scenario.name ?? scenario.number}${scenario.partial ? " (partial)" : ""}`,
    ...varying.map((index) => scenario.params[index].text),
    ...byInterest.map((index) => scenario.results[index]).map((found) => (found ? cellOf(found, scenario) : "–")),
  ]));
}

function meanCell(found) {
  const beside = (what, text) => text && [element("br"), element("small", `${what} ${text}`)];
  return element(found.disagrees ? "td.alarm" : "td", intervalText(found), found.disagrees && " !",
    found.hasGaps && " ?", beside("theory", found.theoryText), beside("observed", found.observedText));
}

function differenceCell({ difference }) {
  if (!difference) return "–";
  const clear = difference.halfWidth !== null && Math.abs(difference.mean) > difference.halfWidth;
  return element(clear ? "td.clear" : "td", intervalText(difference), clear && " *");
}

function showSweep(page) {
  const axes = [...varying, BY_SCENARIO], place = element("div");
  const names = axes.map((index) => data.params[index]?.name ?? "scenario");
  const best = bestAxis();
  const draw = (at) => fill(place, curves(axes[at]));
  const control = varying.length > 1 && chooser("Along", names, axes.indexOf(best), draw);
  page.append(element("section", heading("h2", "Across the scenarios", control), place));
  fill(place, curves(best));
}

function showSweepTables(page) {
  const any = (test) => data.scenarios.some((s) => s.results.some((found) => found && test(found, s)));
  page.append(element("section", heading("h2", "All scenarios"),
    note(`Means ± the half-width of their ${data.confidence}% confidence interval.`,
      any((found) => found.disagrees) && "! disagrees with theory by more than chance explains. " +
        "Suspect the model, the formula, a run that has not settled, or heavy tails, which need far longer runs.",
      any((found) => found.hasGaps) && `? was not observed in every ${unit}.`),
    sweepTable(data.scenarios, meanCell)));
  if (!any((found) => found.difference)) return;
  page.append(element("section", heading("h2", "Difference from the first scenario"),
    note(`On the same random numbers. Each result's intervals hold together at ${data.confidence}%.`,
      "* marks one that excludes 0."),
    sweepTable(data.scenarios.slice(1), differenceCell)));
}
