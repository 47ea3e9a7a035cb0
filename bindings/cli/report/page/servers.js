// How each station's and resource's time divides.

// Utilization and blocking are shares of the time that it is up, and `changingShare` is one of the utilization.
function division({ utilization, blocked, changingShare, down }) {
  const up = 1 - meanOf(down), taken = meanOf(utilization), held = meanOf(blocked), changing = taken * changingShare;
  return [up * (taken - held - changing), up * held, up * changing, 1 - up, up * (1 - taken)];
}

function divisionFigure(places, caption) {
  const kinds = [["working", BLUE], ["blocked", COLOURS[4]], ["changing over", COLOURS[3]], ["broken down", COLOURS[1]], ["idle", "#dfe4ea"]];
  const datasets = kinds.map(([label, backgroundColor], kind) => ({ label, backgroundColor, maxBarThickness: 22,
    data: places.map((place, y) => {
      const x = division(place)[kind];
      return { x, y, tip: [`${label}: ${valueText({ isShare: true }, x, 3)}`] };
    }) })).filter((dataset) => dataset.data.some(({ x }) => x > 0));
  const options = { ...tips("y", true), indexAxis: "y", interaction: { mode: "index", axis: "y", intersect: false },
    scales: { x: { ...measureAxis({ isShare: true }), stacked: true, min: 0, max: 1 }, y: { stacked: true, ticks: { autoSkip: false } } } };
  return figure("How the servers' time divides", caption,
    { type: "bar", data: { labels: places.map(({ label }) => shortened(label, 24)), datasets }, options }, 80 + 26 * places.length);
}

function serversSection({ places, replications }) {
  const caption = `Means over all replications${places.some(({ changingShare }) => changingShare > 0) ? `; changeovers from ${exact(replications)}` : ""}`;
  const working = places.filter((place) => meanOf(place.utilization) > 0);
  return working.length > 0 && element("section", divisionFigure(working, caption));
}
