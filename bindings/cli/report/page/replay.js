// The replay of one replication on the diagram. Each frame is worked out from the time alone, so any moment can be
// reached at once. All dots of one colour are one path, which keeps a frame cheap.

const DOTS_IN_ROW = 18, TRAVEL_SECONDS = 0.5, MOST_TRAVELLERS = 40 /* on one flow */;
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 10, 30, 100], MOVES_A_SECOND = 3 /* on the busiest flow, at speed 1 */;
const COLOUR_NAMES = ["blue", "red", "green", "pink", "yellow", "cyan"]; // of the first COLOURS
const colourOfClass = (number) => (number === 0 ? 0 : 1 + ((number - 1) % COLOUR_NAMES.length));

// First that of jobs with no class. A class that is named after a colour gets that one.
function paletteFor(classes) {
  const free = COLOUR_NAMES.filter((name) => !classes.slice(0, COLOUR_NAMES.length).includes(name));
  const names = COLOUR_NAMES.map((_, at) => (COLOUR_NAMES.includes(classes[at]) ? classes[at] : free.shift()));
  return ["#46525e", ...names.map((name) => COLOURS[COLOUR_NAMES.indexOf(name)])];
}

function countUpTo(times, time) {
  let low = 0;
  for (let high = times.length; low < high;) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function valueAt(track, time) {
  if (!track) return 0;
  const passed = countUpTo(track.times, time);
  return passed ? track.values[passed - 1] : track.initial;
}

// Gives a function of time: how many wait and are served there, in all and by class.
function countsOf(place, classes) {
  const tracks = new Map(place.tracks);
  for (const [, name] of place.tracks.map(([key]) => key.match(/^(.+)\.population$/s)).filter(Boolean)) {
    if (!classes.includes(name)) classes.push(name); // its jobs never moved
  }
  const reader = (lead) => {
    const [length, present] = [tracks.get(`${lead}length`), tracks.get(`${lead}population`)];
    return (time) => {
      const waiting = valueAt(length, time);
      return { waiting, serving: present ? valueAt(present, time) - waiting : valueAt(tracks.get("busy"), time) };
    };
  };
  const whole = reader("");
  const parts = classes.flatMap((name, index) => (tracks.has(`${name}.population`) ? [[index + 1, reader(`${name}.`)]] : []));
  return (time) => ({ ...whole(time), parts: parts.map(([number, read]) => ({ number, ...read(time) })),
    busy: valueAt(tracks.get("busy"), time), capacity: valueAt(place.capacityTrack, time), isDown: valueAt(tracks.get("down"), time) > 0 });
}

function statusText({ kind }, { waiting, busy, capacity, isDown }) {
  if (kind === "queue") return `${exact(waiting)} waiting`;
  const working = isDown && !capacity ? "down" : `${exact(busy)}${capacity === null ? "" : ` of ${exact(capacity)}`} busy`;
  return `${exact(waiting)} waiting · ${working}`;
}

const dotAt = ({ x, y }) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`;

// Classes share the row in proportion when it overflows.
function addRow(paths, counts, key, left, y) {
  const total = counts[key], shown = Math.min(total, DOTS_IN_ROW);
  const classless = total - counts.parts.reduce((sum, part) => sum + part[key], 0);
  let drawn = 0, passed = 0;
  for (const [number, count] of [...counts.parts.map((part) => [part.number, part[key]]), [0, classless]]) {
    passed += count;
    for (; drawn < Math.round((passed * shown) / total); drawn++) paths[colourOfClass(number)] += dotAt({ x: left + 8 * drawn, y });
  }
}

function addTravellers(paths, { points, flow: { moves } }, time, travel) {
  const last = countUpTo(moves.times, time), first = Math.max(countUpTo(moves.times, time - travel), last - MOST_TRAVELLERS);
  for (let at = first; at < last; at++) {
    const along = ((time - moves.times[at]) / travel) * (points.length - 1), step = Math.min(Math.floor(along), points.length - 2);
    paths[colourOfClass(moves.values[at])] += dotAt(between(points[step], points[step + 1], along - step));
  }
}

// Adds the moving parts to the picture, and gives the function that draws a moment.
function stage(picture, { nodes, edges }, classes) {
  const stands = nodes.filter(({ place }) => place).map(({ place, x, y, width, height }) => {
    const [left, top] = [x - width / 2, y - height / 2], status = shape("text.status", { x: left + 10, y: top + 64 }, " ");
    picture.append(place.kind === "queue" ? "" : shape("rect.bay", { x: left + 8, y: top + 82, width: width - 16, height: 14, rx: 7 }), status);
    return { place, left: left + 15, top, words: status.firstChild, countsAt: countsOf(place, classes) };
  });
  const inks = paletteFor(classes).map((stroke) => picture.appendChild(shape("path.jobs", { stroke })));
  return (time, travel) => {
    const paths = inks.map(() => "");
    for (const { place, left, top, words, countsAt } of stands) {
      const counts = countsAt(time), status = statusText(place, counts);
      if (words.data !== status) words.data = status;
      addRow(paths, counts, "waiting", left, top + 74);
      addRow(paths, counts, "serving", left, top + 89);
    }
    for (const edge of edges) if (edge.flow) addTravellers(paths, edge, time, travel);
    inks.forEach((ink, at) => ink.setAttribute("d", paths[at]));
  };
}

// Model time for each second at speed 1.
function easyPace({ places, flows, film }) {
  const tracks = flows.length ? flows.map(({ moves }) => moves) : places.flatMap((place) => place.tracks.map(([, track]) => track));
  return ((film.to - film.from) * MOVES_A_SECOND) / Math.max(10 * MOVES_A_SECOND, ...tracks.map(({ times }) => times.length));
}

function controls({ from, to }, pace, draw) {
  const button = element("button", "Play"), clock = element("output.clock");
  const scrubber = Object.assign(element("input"), { type: "range", min: from, max: to, step: "any", value: from, ariaLabel: "Time" });
  let time = from, speed = 1, frame = null;
  const show = (at) => {
    time = Math.min(at, to);
    scrubber.value = time;
    clock.textContent = hasClock ? timeText(time, to, pace * data.clock.seconds < 120)
      : `${time.toFixed(Math.max(0, Math.min(9, 1 - Math.floor(Math.log10(pace || 1)))))} ${data.clock?.symbol ?? ""}`;
    draw(time, TRAVEL_SECONDS * pace * speed);
  };
  const pause = () => {
    cancelAnimationFrame(frame);
    [frame, button.textContent] = [null, "Play"];
  };
  // A long gap means that the tab was hidden, and is not made up for.
  const advance = (before) => requestAnimationFrame((now) => {
    show(time + Math.min((now - (before ?? now)) / 1000, 0.25) * pace * speed);
    if (time < to && button.isConnected) frame = advance(now);
    else pause();
  });
  button.addEventListener("click", () => {
    if (frame !== null) return pause();
    if (time >= to) show(from);
    [frame, button.textContent] = [advance(), "Pause"];
  });
  scrubber.addEventListener("input", () => show(Number(scrubber.value)));
  show(from);
  return element("div.controls", button, scrubber, clock,
    chooser("Speed", SPEEDS.map((factor) => `${factor}×`), SPEEDS.indexOf(speed), (at) => { speed = SPEEDS[at]; }));
}

function replayOn(picture, layout, survey) {
  const { from, to, cut } = survey.film, classes = [...survey.film.classes];
  const draw = stage(picture, layout, classes);
  return [
    controls(survey.film, easyPace(survey), draw),
    key(classes.slice(0, 24).map((name, index) => [paletteFor(classes)[colourOfClass(index + 1)], name])),
    note(`A replay of replication ${data.replication}, from ${timeText(from, to)} to ${timeText(to, to)}${cut ? ", where its room ran out" : ""}.`,
      `In each box the upper dots wait and the lower are served, up to ${DOTS_IN_ROW} a row. Moves take no time in the model.`),
  ];
}
