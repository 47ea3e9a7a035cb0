// What an answer rests on: cost against service for a search, and bars for a study of sensitivity.

function tradeOffFigure({ points, cost, service, bound, isFloor, isWorst, count }) {
  const dot = (point) => ({ x: point.cost, y: point.service,
    tip: [point.label, `${cost.label}: ${valueText(cost, point.cost)}`, `${service.label}: ${valueText(service, point.service)}`] });
  const dots = (label, test, colour, more) =>
    ({ label, data: points.filter(test).map(dot), borderColor: colour, backgroundColor: colour, pointRadius: 2.5, ...more });
  const costs = points.map((point) => point.cost), values = [bound, ...points.map((point) => point.service)];
  const datasets = [
    dots("choice", (point) => point.isChoice, "white", { pointRadius: 7, pointHoverRadius: 8, borderColor: GREEN, borderWidth: 3, backgroundColor: faint(GREEN) }),
    dots("frontier", (point) => point.isOnFrontier, BLUE, { showLine: true, stepped: "before", borderWidth: 1.5 }),
    dashed("target", [Math.min(...costs), Math.max(...costs)].map((x) => ({ x, y: bound })), RED),
    dots("others", (point) => point.isEligible && !point.isOnFrontier, "#8a8a8a88", { borderWidth: 0 }),
    dots("misses another target", (point) => !point.isEligible, "#8a8a8a88", { pointStyle: "crossRot", pointRadius: 3 }),
  ];
  // A few very poor scenarios would squash all the rest.
  const isSteep = !service.isShare && Math.min(...values) > 0 && Math.max(...values) > 10 * Math.min(...values);
  const y = measureAxis(service, `${service.label}${isWorst ? ", at its worst" : ""}`);
  if (isSteep) Object.assign(y, { type: "logarithmic", ticks: { callback: (at) => (/^0?\.?0*[125]0*$/.test(at) ? exact(at) : null) } });
  const caption = `The means of ${counted(count, "scenario")} that settled${points.length < count ? `, of which ${exact(points.length)} are drawn` : ""}. ` +
    `Wanted: ${isFloor ? "at least" : "at most"} ${valueText(service, bound)}. Those ruled out early rest on few replications.`;
  return figure(`${cost.label} against ${service.label}`, caption, {
    type: "scatter", data: { datasets }, options: { ...tips("xy", true), scales: { x: measureAxis(cost, cost.label), y } },
  }, 320);
}

const barWhiskers = {
  id: "barWhiskers",
  afterDatasetsDraw(chart) {
    const { ctx, scales, chartArea } = chart;
    const pixelOf = (value) => Math.max(chartArea.left, Math.min(chartArea.right, scales.x.getPixelForValue(value)));
    ctx.save();
    ctx.fillStyle = "#1c2733";
    chart.data.datasets.forEach((dataset, index) => dataset.data.forEach(({ low, high }, at) => {
      if (chart.isDatasetVisible(index)) ctx.fillRect(pixelOf(low), chart.getDatasetMeta(index).data[at].y - 0.5, pixelOf(high) - pixelOf(low), 1);
    }));
    ctx.restore();
  },
};

function effectsFigure({ effects, subject }) {
  const bars = (label, key, backgroundColor) => ({ label, backgroundColor, data: effects.map((effect, y) => {
    const { mean, halfWidth } = effect[key];
    return { x: mean, y, low: mean - halfWidth, high: mean + halfWidth, tip: [`${label}: ${plainInterval(effect[key])}`] };
  }) });
  return figure(`What matters to ${subject.label}`, `Each input's share of its variance, with ${data.confidence}% intervals.`, {
    type: "bar",
    data: { labels: effects.map(({ label }) => label), datasets: [bars("in all", "total", `${BLUE}cc`), bars("alone", "first", COLOURS[5])] },
    options: { ...tips("y", true), indexAxis: "y", scales: { x: { ...measureAxis({ isShare: true }), min: 0, suggestedMax: 1 } } },
    plugins: [barWhiskers],
  }, 90 + 38 * effects.length);
}

function showGrounds(page) {
  const { effects, tradeOffs, runnersUp, spending, subject } = data.answer, place = element("section");
  page.append(place);
  fill(place, heading("h2", effects.length ? "Which inputs matter" : "The alternatives"), note(spending),
    element("div.charts.wide", effects.length > 0 && effectsFigure(data.answer), tradeOffs.map(tradeOffFigure)),
    effects.length > 0 && table("div.sheet.whole.named", ["input", "alone", "in all, with other inputs too"],
      effects.map(({ label, first, total }) => [label, intervalText(first), intervalText(total)])),
    runnersUp.length > 0 && table("div.sheet.whole.named", ["runner-up", subject.label, ""],
      runnersUp.map(({ label, result, remark }) => [element("td.wraps", label), intervalText(result), element("td.left", remark)])));
}
