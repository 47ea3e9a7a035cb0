// The diagram of a model: the places and flows that its runs showed, laid out by dagre.

const BOX = { width: 164, height: 104 }, END = { width: 62, height: 22 }, LEAST_SCALE = 0.62;

function shape(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.flat(Infinity).filter(Boolean));
  return made;
}

const meanOf = (found) => found?.mean ?? 0;

// Blocking fills a station too, but its cause lies downstream.
const ownLoad = (place) => meanOf(place.utilization) - meanOf(place.blocked);

function bottleneckOf(places) {
  const loaded = places.filter((place) => ownLoad(place) > 0);
  return loaded.length > 1 ? loaded.reduce((most, place) => (ownLoad(place) > ownLoad(most) ? place : most)) : null;
}

// Per hour, or per day, reads better than a small fraction per second.
function rateScale(flows) {
  const most = Math.max(0, ...flows.map(({ rate }) => rate)), { clock } = data;
  if (!clock) return { factor: 1, name: "unit of time" };
  const spans = [["second", 1], ["minute", 60], ["hour", 3600], ["day", DAY], ["week", 7 * DAY]]
    .map(([name, seconds]) => ({ name, factor: seconds / clock.seconds }));
  return spans.find(({ factor }) => factor >= 1 && factor * most >= 2) ?? spans.at(-1);
}

// Each place has its own ways in and out, which keeps long edges from crossing the picture.
function graphOf({ places, flows }, rankdir) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 22, edgesep: 16, ranksep: rankdir === "LR" ? 26 : 36, marginx: 8, marginy: 12 });
  places.forEach((place, index) => graph.setNode(`p${index}`, { ...BOX, place }));
  flows.forEach((flow, index) => {
    const [from, to] = [flow.from, flow.to].map((at) => (at === null ? `e${index}` : `p${at}`));
    const word = flow.from === null ? "in" : flow.kind === "served" ? "out" : flow.kind;
    if (flow.from === null || flow.to === null) graph.setNode(`e${index}`, { ...END, width: word.length * 6 + 20, word });
    graph.setEdge(from, to, { flow, width: 34, height: 14, labelpos: "c", weight: flow.kind === "served" ? 3 : 1 }, `f${index}`);
  });
  places.forEach(({ users }, index) => users.forEach((use) =>
    graph.setEdge(`p${index}`, `p${use.place}`, { use, width: 40, height: 14, labelpos: "c" }, "use")));
  dagre.layout(graph);
  return graph;
}

// Chaikin's corner cutting, so that lines and what travels them share one curve.
const rounded = (points, times = 3) => (times === 0 ? points : rounded([points[0],
  ...points.slice(1).flatMap((b, at) => [0.25, 0.75].map((part) => between(points[at], b, part))), points.at(-1)], times - 1));
const between = (a, b, part) => ({ x: a.x + (b.x - a.x) * part, y: a.y + (b.y - a.y) * part });

function layOut(survey, room) {
  const across = graphOf(survey, "LR"), widthOf = (graph) => graph.graph().width;
  const down = widthOf(across) * LEAST_SCALE > room && graphOf(survey, "TB");
  const graph = down && widthOf(down) < widthOf(across) ? down : across;
  const edges = graph.edges().map((edge) => graph.edge(edge));
  for (const edge of edges) edge.points = rounded(edge.points);
  return { ...graph.graph(), nodes: graph.nodes().map((node) => graph.node(node)), edges };
}

function edgeShape({ points, flow, use, x, y }, factor, most) {
  const d = `M${points.map((point) => `${point.x.toFixed(1)} ${point.y.toFixed(1)}`).join("L")}`;
  const line = use ? shape("path.use", { d })
    : shape(`path.flow.${flow.kind}`, { d, "stroke-width": 1 + (3 * flow.rate) / (most || 1), "marker-end": "url(#arrow)" });
  const words = use ? valueText({ isShare: true }, use.share.mean, 2) : flow.rate === null ? "" : brief(flow.rate * factor, 3);
  return [line, shape("text.rate", { x, y: y + 4 }, words)];
}

const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

function nodeShape({ x, y, width, height, place, word }, bottleneck) {
  const transform = `translate(${x - width / 2} ${y - height / 2})`;
  if (!place) return shape("g.end", { transform }, shape("rect", { width, height, rx: 11 }), shape("text", { x: width / 2, y: 15 }, word));
  const { label, kind, utilization, wait, length } = place, busy = meanOf(utilization), inner = width - 62;
  const share = valueText({ isShare: true }, busy, 3);
  const waiting = wait?.meanText ? `mean wait ${wait.meanText}` : length?.meanText ? `mean length ${length.meanText}` : "";
  const facts = [busy > 0 && `utilization ${share}`, waiting].filter(Boolean).join(", ");
  return shape(`g.place.${kind}${place === bottleneck ? ".bottleneck" : ""}`, { transform, "data-meaning": `${label}, a ${kind}\n${facts}` },
    shape("rect", { width, height, rx: kind === "resource" ? 18 : 5 }),
    shape("text.name", { x: 10, y: 18 }, shortened(label, 17)), shape("text", { x: 10, y: 46 }, shortened(waiting, 24)),
    busy > 0 && [shape("text", { x: inner + 16, y: 32 }, share), shape("rect.gauge", { x: 10, y: 25, width: inner, height: 6 }),
      shape("rect.filled", { x: 10, y: 25, width: inner * Math.min(1, busy), height: 6 })],
    place === bottleneck && shape("text.flag", { x: width / 2, y: -3 }, "bottleneck"));
}

function diagramSection(survey, room) {
  const { places, flows } = survey;
  if (!places.length) return null;
  const layout = layOut(survey, room), bottleneck = bottleneckOf(places), per = rateScale(flows);
  const most = Math.max(0, ...flows.map(({ rate }) => rate));
  const arrow = shape("marker", { id: "arrow", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" },
    shape("path", { d: "M0 0L8 4L0 8z" }));
  const picture = shape("svg", { viewBox: `0 0 ${layout.width} ${layout.height}`, role: "img", "aria-label": "Diagram of the model" },
    arrow, layout.edges.map((edge) => edgeShape(edge, per.factor, most)), layout.nodes.map((node) => nodeShape(node, bottleneck)));
  picture.style.cssText = `max-width: ${1.15 * layout.width}px; min-width: ${LEAST_SCALE * layout.width}px`;
  return element("section", element("h2", "The model"),
    note(bottleneck && `The bottleneck is ${bottleneck.label}, at work ${valueText({ isShare: true }, ownLoad(bottleneck), 3)} of its available time.`,
      flows.length > 0 && `Arrows give the number per ${per.name}, over ${counted(survey.replications, "replication")}.`,
      places.some(({ users }) => users.length) && "Dotted lines give the share of a resource that a station uses.",
      survey.cut && `Only the first ${places.length} stations, resources and queues are drawn.`),
    element("figure.diagram", element("div.stage", picture), replayOn(picture, layout, survey)));
}
