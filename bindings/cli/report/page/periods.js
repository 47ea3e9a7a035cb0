// Results that go by period: a curve for each, with its band, and the figures in a table.

function periodFigure(curve, labels) {
  const points = curve.results.map((found, x) => {
    if (!found) return { x, y: null, low: null, high: null };
    const margin = found.halfWidth ?? 0;
    const tip = [labels[x], element("p", intervalText(found)).textContent, found.observedText && `observed ${found.observedText}`];
    return { x, y: found.mean, low: found.mean - margin, high: found.mean + margin, tip: tip.filter(Boolean) };
  });
  const observed = curve.results.map((found, x) => ({ x, y: found?.observed ?? null }));
  const hasObserved = observed.some(({ y }) => y !== null);
  const line = (values, colour, more) =>
    ({ data: values, borderColor: colour, backgroundColor: colour, borderWidth: 1.5, pointRadius: labels.length > 40 ? 0 : 2.5, ...more });
  const x = axis("", { min: -0.3, max: labels.length - 0.7, ticks: { precision: 0, callback: (at) => labels[at] } });
  return figure(curve.label, hasObserved ? "Dashed: observed" : "", {
    type: "line",
    data: { datasets: [line(observed, COLOURS[1], { borderDash: [5, 4] }), line(points, BLUE), ...band(points, BLUE)] },
    options: { ...tips("x"), scales: { x, y: measureAxis(curve) } },
  });
}

function byPeriod({ labels, curves }) {
  if (!curves.length) return [];
  const rows = labels.map((label, at) => [label, ...curves.map(({ results }) => (results[at] ? meanCell(results[at]) : "–"))]);
  return [
    element("h3", "By period"),
    note(`Means with their ${data.confidence}% confidence intervals.`),
    element("div.charts.wide", curves.slice(0, MOST_CURVES).map((curve) => periodFigure(curve, labels))),
    element("details", element("summary", "The figures"), table("div.sheet", ["period", ...curves.map(({ label }) => label)], rows)),
  ];
}
