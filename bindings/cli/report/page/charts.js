// What the charts share, and those of one replication: series and histograms.

// Okabe and Ito's colours, which stay apart for colour-blind readers, with the page's blue and a grey.
const COLOURS = ["#1f66b0", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8a8a8a"];
const BLUE = COLOURS[0], GREEN = COLOURS[2], RED = "#b3261e";
const faint = (colour) => `${colour}33`;

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.locale = "en-US";
Chart.defaults.color = "#5b6875";
Chart.defaults.borderColor = "#edf0f3";
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.plugins.legend.display = false;
Chart.defaults.plugins.tooltip.displayColors = false;

// Chart.js takes its size from the page, so a figure is drawn only once it stands there.
const undrawn = new Map();

// Near the end of the doubles' range, Chart.js searches for ticks for ever.
const isDrawable = ({ x, y }) => !(Math.abs(x) > 1e150 || Math.abs(y) > 1e150);

// `name` is a text or an element.
function figure(name, caption, config, height) {
  const title = element("figcaption", element("b", name), element("span", caption));
  if (!config.data.datasets.every((dataset) => dataset.data.every(isDrawable))) {
    return element("figure", title, note("These values are too large to draw."));
  }
  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `Chart of ${title.firstChild.textContent}. ${caption}`);
  undrawn.set(canvas, config);
  return element("figure", title, Object.assign(element("div.canvas", canvas), height && { style: `height: ${height}px` }));
}

function fill(place, ...children) {
  for (const canvas of place.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
  place.replaceChildren(...element("div", children).childNodes);
  for (const [canvas, config] of undrawn) {
    if (!canvas.isConnected) continue;
    undrawn.delete(canvas);
    new Chart(canvas, config);
  }
}

// Chart.js would round a tick's label to the step between ticks, and so call 0.95 "1.0".
const axis = (title, more = {}) => ({
  type: "linear",
  title: { display: Boolean(title), text: title },
  ...more,
  ticks: { maxRotation: 0, maxTicksLimit: 8, includeBounds: false, callback: exact, ...more.ticks },
});

function measureAxis({ isShare, unit }, title = "") {
  if (isShare) return axis(title, { ticks: { callback: (share) => `${brief(100 * share, 6)}%` } });
  return axis([title, unit.replace("/", "per ").trim()].filter(Boolean).join(", "));
}

const dashed = (label, points, colour, more) => ({ label, data: points, borderColor: colour, backgroundColor: colour,
  borderWidth: 1.5, borderDash: [5, 4], pointRadius: 0, showLine: true, ...more });

// A dataset for each edge of a band between the points' `low` and `high`.
const band = (points, colour, more) => ["low", "high"].map((edge) => ({
  data: points.map((point) => ({ x: point.x, y: point[edge] })),
  fill: edge === "high" && "-1",
  backgroundColor: faint(colour),
  borderWidth: 0,
  pointRadius: 0,
  pointHoverRadius: 0,
  ...more,
}));

// Only points with a `tip`, which is a list of lines, have a tooltip; and only datasets with a label and
// some points are in the legend.
const tips = (mode, hasLegend = false) => ({
  interaction: { mode: "nearest", intersect: false, axis: mode },
  plugins: {
    legend: { display: hasLegend, position: "bottom", labels: { boxWidth: 10, boxHeight: 10,
      generateLabels: (chart) => Chart.defaults.plugins.legend.labels.generateLabels(chart).map((item) => ({ ...item, lineDash: [] })),
      filter: (item, { datasets }) => item.text && datasets[item.datasetIndex].data.length > 0 } },
    tooltip: { filter: (item) => item.raw.tip, callbacks: { title: () => "", label: (item) => item.raw.tip } },
  },
});

const shadeWarmup = (warmup) => ({
  id: "warmup",
  afterDatasetsDraw({ ctx, chartArea: area, scales }) {
    const width = Math.min(scales.x.getPixelForValue(warmup), area.right) - area.left;
    ctx.save();
    ctx.fillStyle = "#e69f0038";
    ctx.fillRect(area.left, area.top, Math.max(width, 1), area.height);
    ctx.fillStyle = "#8a5d00";
    ctx.font = `11px ${Chart.defaults.font.family}`;
    ctx.fillText("warm-up", area.left, area.top - 4);
    ctx.restore();
  },
});

// In the steps below, each point holds until the next.
const steady = (x, y) => ({ x, y, low: y, high: y, tip: [`time ${brief(x, 6)}`, brief(y, 6)] });

// Values that lasted no time are visited too, and so show as spikes.
const exactSteps = (spans) =>
  spans.flatMap(([time, , low, high, , last]) => (low < high ? [low, high, last] : [last]).map((y) => steady(time, y)));

// Each span lies within a stretch of the resolution's length, and is drawn as the mean and range of all that stretch.
function mergedSteps(spans, resolution) {
  const stretchOf = ([from]) => Math.floor(from / resolution) * resolution;
  return spans.flatMap((span, index) => {
    const [from, to, least, most, mean, last] = span;
    const [previous, next] = [spans[index - 1], spans[index + 1]];
    const start = previous ? Math.max(stretchOf(span), previous[1]) : from;
    const end = next ? Math.max(to, Math.min(stretchOf(span) + resolution, next[0])) : to;
    const before = start < from ? previous[5] : last;
    const parts = [[from - start, before], [to - from, mean], [end - to, last]];
    const y = end > start ? parts.reduce((sum, [time, value]) => sum + (time / (end - start)) * value, 0) : last;
    const [low, high] = [Math.min(least, before), Math.max(most, before)];
    const tip = [`time ${brief(start, 6)} to ${brief(end, 6)}`, `mean ${brief(y)}`,
      `from ${brief(low, 6)} to ${brief(high, 6)}`];
    const step = { x: start, y, low, high, tip };
    if (!next) return [step, { ...step, x: end }];
    return stretchOf(next) - end > resolution / 2 ? [step, steady(end, last)] : [step];
  });
}

function seriesFigure(series, warmup) {
  const steps = series.resolution > 0 ? mergedSteps(series.spans, series.resolution) : exactSteps(series.spans);
  const extreme = (pick, column) => pick(...series.spans.map((span) => span[column]));
  const [least, peak] = [extreme(Math.min, 2), extreme(Math.max, 3)];
  const whole = series.spans.every((span) => Number.isInteger(span[2]) && Number.isInteger(span[3]));
  const range = least === peak ? `Always ${brief(peak, 6)}` : `From ${brief(least, 6)} to ${brief(peak, 6)}`;
  const stretch = series.resolution === 1 ? "time unit" : `${brief(series.resolution)} time units`;
  const merged = series.resolution > 0 ? ` · mean and range per ${stretch}` : "";
  const stepped = { stepped: "before" };
  const line = { data: steps, borderColor: BLUE, borderWidth: 1.25, pointRadius: 0, borderJoinStyle: "round" };
  // A band narrower than a pixel would fade away, and its peak with it.
  const outlined = { ...stepped, borderWidth: 0.75, borderColor: `${BLUE}59` };
  return figure(series.name, range + merged, {
    type: "line",
    data: { datasets: [{ ...line, ...stepped }, ...(series.resolution > 0 ? band(steps, BLUE, outlined) : [])] },
    options: {
      ...tips("x"),
      layout: { padding: { top: warmup > 0 ? 16 : 0 } },
      scales: {
        x: timeAxis(steps.at(-1).x || 1),
        y: axis("", { beginAtZero: least >= 0 && least <= peak / 2, ticks: whole ? { precision: 0 } : {} }),
      },
    },
    plugins: warmup > 0 ? [shadeWarmup(warmup)] : [],
  });
}

function histogramCaption({ count, zeros, mean, median, p95, max, underflow, overflow }) {
  return [
    counted(count, "observation"),
    `mean ${brief(mean)}`,
    `median ${brief(median, 3)}`,
    `p95 ${brief(p95, 3)}`,
    `max ${brief(max)}`,
    zeros > 0 && zeros < count && `${brief((100 * zeros) / count, 3)}% are 0`,
    underflow > 0 && `${exact(underflow)} below the bins`,
    overflow > 0 && `${exact(overflow)} above the bins`,
  ].filter(Boolean).join(" · ");
}

function histogramFigure(histogram, logarithmic) {
  const { bins, whole, count } = histogram;
  const shift = whole ? 0.5 : 0; // so that a whole number's bar stands over it
  const bars = bins.map(([from, to, inside]) => {
    const last = whole ? to - 1 : to;
    const range = last === from ? exact(from) : `${exact(from)} to ${exact(last)}`;
    const tip = [range, `${exact(inside)} (${brief((100 * inside) / count, 3)}%)`];
    return { x: from / 2 + to / 2 - shift, y: inside || null, tip };
  });
  const [from, to] = [bins[0][0] - shift, bins.at(-1)[1] - shift];
  const x = from === to ? { type: "category", labels: [exact(from)] }
    : axis("", { min: from, max: to, offset: false, grid: { offset: false }, ticks: whole ? { precision: 0 } : {} });
  if (from === to) bars[0].x = exact(from);
  // A bar of one observation among millions must still show.
  const look = { backgroundColor: `${BLUE}cc`, barPercentage: 0.92, categoryPercentage: 1, minBarLength: 1.5 };
  if (bins.length === 1) look.maxBarThickness = 60;
  const y = logarithmic
    ? axis("count", { type: "logarithmic", min: 0.5, ticks: { maxTicksLimit: 99, autoSkip: false,
      callback: (value) => (/^10*$/.test(value) ? exact(value) : null) } })
    : axis("count", { ticks: { precision: 0 } });
  return figure(histogram.name, histogramCaption(histogram), {
    type: "bar",
    data: { datasets: [{ data: bars, ...look }] },
    options: { ...tips("x"), scales: { x, y } },
  });
}
