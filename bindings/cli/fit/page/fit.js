// The page of desrun --fit: for each group a histogram with densities, Q-Q plots, and the ranking.

const MOST_GROUPS_AT_ONCE = 8;
const GREY = COLOURS.at(-1);

const pointsOf = ({ x, y }) => x.map((value, index) => ({ x: value, y: y[index] }));
const moment = (value) => (value === "Infinity" ? "infinite" : brief(value));
const plainLine = (points, colour, more) =>
  ({ type: "line", data: points, borderColor: colour, borderWidth: 2, pointRadius: 0, pointHoverRadius: 0, ...more });

function densityFigure(group) {
  const { edges, observed, outside } = group.plots.histogram;
  const width = edges[1] - edges[0];
  const bars = observed.map((share, index) => ({
    x: edges[index] + width / 2,
    y: share / width,
    tip: [`${brief(edges[index], 6)} to ${brief(edges[index + 1], 6)}`, `${brief(100 * share, 3)}% of the values`],
  }));
  const curves = group.plots.fits.map(({ density }, rank) => plainLine(pointsOf(density), COLOURS[rank]));
  const look = { backgroundColor: `${GREY}59`, barPercentage: 0.96, categoryPercentage: 1, barThickness: "flex" };
  const caption = [
    group.censored > 0 ? "Bars are Kaplan and Meier's estimate, which allows for censoring" : "Bars are the values",
    outside > 1e-9 && `${brief(100 * outside, 3)}% lie outside the plot`,
  ];
  // A density may be infinite at 0, and would flatten the bars.
  const tallest = Math.max(...bars.map((bar) => bar.y));
  const highest = Math.max(...curves.flatMap((curve) => curve.data.map((point) => point.y)));
  const x = axis(data.survey.column, { min: edges[0], max: edges.at(-1), offset: false, grid: { offset: false } });
  const y = axis("density", { min: 0, max: highest > 1.5 * tallest ? 1.5 * tallest : undefined });
  return figure("Histogram and densities", caption.filter(Boolean).join(" · "), {
    type: "bar",
    data: { datasets: [...curves, { data: bars, ...look }] },
    options: { ...tips("x"), scales: { x, y } },
  });
}

function quantileFigure(fit, { quantiles }, colour) {
  const points = pointsOf(quantiles)
    .map(({ x, y }) => ({ x, y, tip: [`fitted ${brief(x)}`, `observed ${brief(y)}`] }));
  const ends = [Math.min(points[0].x, points[0].y), Math.max(points.at(-1).x, points.at(-1).y)];
  const diagonal = plainLine(ends.map((end) => ({ x: end, y: end })), GREY, { borderWidth: 1 });
  return figure(`Q-Q plot: ${fit.family}`, "A good fit keeps to the line", {
    type: "scatter",
    data: { datasets: [{ data: points, backgroundColor: colour, borderWidth: 0, pointRadius: 2.2 }, diagonal] },
    options: { ...tips("xy"), scales: { x: axis("fitted"), y: axis("observed") } },
  });
}

function keyOf(group) {
  return element("p.key", group.plots.fits.map((_, rank) => {
    const dot = element("i");
    dot.style.background = COLOURS[rank];
    return element("span", dot, group.fits[rank].family);
  }));
}

function ranking(group) {
  const values = [group.censored > 0 ? "the values, as cut off" : "the values", "", "", "", moment(group.mean),
    moment(group.sd), ""];
  const rows = group.fits.map((fit) => [fit.family, fit.bic.toFixed(1), fit.ks.toFixed(4),
    fit.poor && element("span.alarm", "poor"), moment(fit.mean), moment(fit.sd),
    element("td.left", element("code", fit.parameters_text))]);
  return table("div.sheet.whole.named", ["family", "BIC", "KS", "", "mean", "sd", element("th.left", "parameters")],
    [values, ...rows]);
}

function groupParts(group) {
  if (group.fault) return note(`Not fitted: ${group.fault}.`);
  const facts = [counted(group.n, "value"), group.censored > 0 && `${exact(group.censored)} of them censored`,
    `from ${brief(group.min, 6)} to ${brief(group.max, 6)}`,
    group.rounding > 0 && `rounded to ${brief(group.rounding, 6)}`];
  const skipped = [...groupBy(group.skipped, (entry) => entry.reason)]
    .map(([reason, entries]) => `${entries.map((entry) => entry.family).join(", ")}: ${reason}.`);
  return [
    note(facts.filter(Boolean).join(", ")),
    group.warnings.length > 0 &&
      element("div.warnings", element("ul", group.warnings.map((warning) => element("li", warning.text)))),
    element("pre", group.fits[0].line),
    keyOf(group),
    element("div.tall", densityFigure(group)),
    element("div.charts",
      group.plots.fits.map((plots, rank) => quantileFigure(group.fits[rank], plots, COLOURS[rank]))),
    ranking(group),
    skipped.length > 0 && note("Not fitted.", ...skipped),
  ];
}

function showGroups(page, groups) {
  const isMany = groups.length > MOST_GROUPS_AT_ONCE;
  for (const group of isMany ? groups.slice(0, 1) : groups) {
    const place = element("div");
    const choose = (index) => fill(place, groupParts(groups[index]));
    const control = isMany && chooser("Group", groups.map((each) => each.title), 0, choose);
    page.append(element("section", heading("h2", isMany ? data.survey.column : group.title, control), place));
    fill(place, groupParts(group));
  }
}

const page = document.querySelector("main");
document.title = `${data.survey.column}: fitted distributions`;
page.append(element("h1", `Distributions fitted to ${data.survey.file}`));
showGroups(page, data.survey.groups);
page.append(element("section", heading("h2", "To repeat it"), element("pre", data.command),
  note(`desrun ${data.version}.`)));
