// Results that go by period: a curve for each, with its band; a heat map if they span days; and the figures.

const MOST_HEAT_ROWS = 56, MOST_HEAT_COLUMNS = 96;

// A dashed line for each floor or ceiling that a decision sets on the curve's periods.
function targetLines(curve, xOf) {
  const binding = (data.answer?.targets ?? []).filter(({ name }) => name.match(INDEXED)?.[1] === curve.name);
  return [...groupBy(binding, ({ isFloor }) => isFloor).values()].map((targets) => {
    const bounds = new Map(targets.map(({ name, bound }) => [name, bound]));
    const points = curve.results.map((_, at) => ({ x: xOf(at), y: bounds.get(`${curve.name}[${at + 1}]`) ?? null }));
    return dashed("target", points, RED, { pointRadius: targets.length < points.length ? 5 : 0, pointStyle: "line" });
  });
}

// Each point stands at the middle of its period.
function periodFigure(curve, { labels, length }) {
  const xOf = (at) => (at + 0.5) * length;
  const points = curve.results.map((found, at) => {
    if (!found || found.mean === null) return { x: xOf(at), y: null, low: null, high: null };
    const margin = found.halfWidth ?? 0, [least, most] = curve.isShare ? [0, 1] : [found.mean < 0 || curve.isCustom ? -Infinity : 0, Infinity];
    const tip = [labels[at], plainInterval(found), found.observedText && `observed ${found.observedText}`].filter(Boolean);
    return { x: xOf(at), y: found.mean, low: Math.max(least, found.mean - margin), high: Math.min(most, found.mean + margin), tip };
  });
  const beside = (key) => curve.results.map((found, at) => ({ x: xOf(at), y: found?.[key] ?? null }));
  const pointRadius = labels.length > 40 ? 0 : 2.5;
  const lines = [dashed("observed", beside("observed"), COLOURS[4], { pointRadius: 2 }), dashed("theory", beside("theory"), COLOURS[7]),
    ...targetLines(curve, xOf)].filter((line) => line.data.some(({ y }) => y !== null));
  const means = { label: "simulated", data: points, borderColor: BLUE, backgroundColor: BLUE, borderWidth: 2, pointRadius };
  return figure(explained(explain(curve.name, curve).title, curve.name, curve), "", {
    type: "line",
    data: { datasets: [means, ...band(points, BLUE), ...lines] },
    options: { ...tips("x", lines.length > 0), scales: { x: timeAxis(labels.length * length), y: measureAxis(curve) } },
  }, 240);
}

// A row for each day; null unless the periods fill two days or more, evenly.
function dayGrid({ labels, length }) {
  const step = length * (data.clock?.seconds ?? 0), columns = Math.round(DAY / step), start = data.clock?.start ?? 0;
  if (!(columns >= 2 && columns <= MOST_HEAT_COLUMNS && Math.abs(columns * step - DAY) < 1e-3)) return null;
  const lead = Math.floor((start % DAY) / step + 1e-9), rows = Math.ceil((lead + labels.length) / columns);
  if (labels.length < 2 * columns || rows > MOST_HEAT_ROWS) return null;
  const firstDay = Math.floor(start / DAY);
  return { rows, columns, lead, dayOf: (row) => dayName(firstDay + row, rows > 8),
    timeOf: (column) => timeOfDay(Math.round(start + (column - lead) * step)) };
}

function heatMap(curve, labels, { rows, columns, lead, dayOf, timeOf }) {
  const means = curve.results.filter((found) => found && found.mean !== null).map(({ mean }) => mean);
  const [least, most] = [Math.min(...means), Math.max(...means)];
  const cell = (at) => {
    const found = curve.results[at], made = element("i");
    if (!found || found.mean === null) return made;
    made.style.background = `rgba(23, 80, 145, ${0.06 + (0.94 * (found.mean - least)) / (most - least || 1)})`;
    made.dataset.meaning = `${labels[at]}\n${plainInterval(found)}`;
    return made;
  };
  const every = Math.ceil(columns / 6), range = (count) => [...Array(count).keys()];
  const grid = element("div.heat", element("span"), range(columns).map((at) => element("span.hour", at % every === 0 && timeOf(at))),
    range(rows).map((row) => [element("span", dayOf(row)), range(columns).map((at) => cell(row * columns + at - lead))]));
  grid.style.gridTemplateColumns = `max-content repeat(${columns}, minmax(0, 1fr))`;
  return means.length > 0 && element("figure", element("figcaption", element("b", `${explain(curve.name, curve).title}, by day`),
    element("span", `From ${valueText(curve, least)}, palest, to ${valueText(curve, most)}, darkest`)), grid);
}

function byPeriod(periods) {
  const { labels } = periods, days = dayGrid(periods);
  if (!periods.curves.length) return [];
  const rank = (curve) => (targetLines(curve, Number).length ? 0 : curve.headline ?? 1e9);
  const curves = [...periods.curves].sort((a, b) => rank(a) - rank(b));
  const chief = curves.some((curve) => rank(curve) < 1e9) ? curves.filter((curve) => rank(curve) < 1e9) : curves.slice(0, 6);
  const others = curves.slice(chief.length, MOST_CURVES);
  const figures = (some) => element("div.charts.wide", some.map((curve) => [periodFigure(curve, periods), days && heatMap(curve, labels, days)]));
  const rows = labels.map((label, at) => [label, ...curves.map(({ results }) => (results[at] ? meanCell(results[at]) : "–"))]);
  return element("section", element("h2", "By period"),
    note(`Means with their ${data.confidence}% confidence intervals.`, curves.length > MOST_CURVES && `Only ${MOST_CURVES} are drawn.`),
    figures(chief.slice(0, MOST_CURVES)),
    others.length > 0 && element("details", element("summary", counted(others.length, "more curve")), figures(others)),
    element("details", element("summary", "The figures by period"),
      table("div.sheet", ["period", ...curves.map((curve) => explained(curve.label, curve.name, curve))], rows)));
}
