// What each of the engine's measures is called in plain words, and what it means. $1 is the number in its name.

const MEANINGS = [
  ["utilization", "utilization", "The share of the available time that servers or units were taken up, blocking included. Near 100%, waits grow fast."],
  ["blocked", "time blocked", "The share of the servers' time spent holding a finished job, as the next station had no room."],
  ["down", "time broken down", "The share of time broken down."],
  ["overtime", "overtime", "The time worked past the end of shifts, over all servers."],
  ["throughput", "throughput", "How many are completed per unit of time."],
  ["rate", "rate", "How many are counted per unit of time."],
  ["wait", "mean wait", "The mean wait, of those whose wait ended in their turn. Those who gave up are left out."],
  ["time_in_line", "mean time in line", "The mean wait of all who came, those who gave up included."],
  ["wait_probability", "share who wait", "The share of arrivals that had to wait at all."],
  ["wait_within_(.+)", "started within $1", "The share of all arrivals whose service started within $1."],
  ["service_level_(.+)", "service level at $1", "The share of arrivals whose service started within $1, leaving out those who gave up sooner."],
  ["wait_p([\\d._]+)", "wait, percentile $1", "$1% of the waits were no longer than this."],
  ["residence", "mean stay", "The mean time from arriving to leaving, waiting and service together, of those served."],
  ["residence_within_(.+)", "through within $1", "The share of those served that were through within $1."],
  ["residence_p([\\d._]+)", "stay, percentile $1", "$1% of the stays, waiting and service together, were no longer than this."],
  ["length", "mean number waiting", "How many were waiting, on average over time."],
  ["max_length", "longest line", "The most that waited at once in a run."],
  ["population", "mean number present", "How many were waiting or in service, on average over time."],
  ["occupancy\\[(\\d+)\\]", "time with $1 present", "The share of time with $1 present. The last of these rows counts that many or more."],
  ["remaining", "left at the end", "How many were still inside when a run ended."],
  ["lost", "turned away", "How many in a run found no room, or would not join the line."],
  ["refused", "refused", "How many in a run found the queue full."],
  ["loss_probability", "share turned away", "The share of arrivals that found no room, or would not join the line."],
  ["balked", "would not join", "How many in a run saw the line and left at once."],
  ["reneged", "gave up", "How many in a run gave up while waiting."],
  ["abandon_probability", "share who give up", "The share of arrivals that gave up while waiting."],
  ["preempted", "interrupted", "How many in a run were interrupted for another."],
  ["level", "mean level", "How much it held, on average over time."],
  ["count", "count", "How many there were in a run."],
  ["mean", "mean", "The average: over its observations for a tally, and over time for a level."],
  ["sd", "standard deviation", "How far single values typically lie from their mean."],
  ["min", "least", "The least value in a run."],
  ["max", "greatest", "The greatest value in a run."],
  ["p([\\d._]+)", "percentile $1", "$1% of the values were no greater than this."],
  ["within_(.+)", "share within $1", "The share of the values that were no greater than $1."],
].map(([ending, title, meaning]) => ({ pattern: new RegExp(`^(.*)\\.${ending}$`, "s"), title, meaning }));

// Its title for a reader who does not know the names, and its meaning.
function explain(name, { label, isCustom }) {
  for (const { pattern, title, meaning } of isCustom ? [] : MEANINGS) {
    const [found, owner, number] = name.match(pattern) ?? [];
    if (!found) continue;
    const filled = (words) => words.replaceAll("$1", () => number);
    return { title: label === name ? `${owner}: ${filled(title)}` : label, meaning: filled(meaning) };
  }
  return { title: label, meaning: isCustom ? "The model works this out itself." : "Measured in each run." };
}

// Text that tells its meaning when pointed at, tapped or tabbed to.
function explained(text, name, measure) {
  const term = element("span.term", text);
  term.tabIndex = 0;
  term.dataset.meaning = `${name}\n${explain(name, measure).meaning}`;
  return term;
}

const termOf = (index, text = data.measures[index].label) => explained(text, data.names[index], data.measures[index]);
const titleOf = (index) => explain(data.names[index], data.measures[index]).title;

// One tip for the page, since a scrolling table would clip its own.
function offerMeanings() {
  const tip = Object.assign(element("div.tip"), { hidden: true, role: "tooltip" });
  document.body.append(tip);
  const show = ({ target }) => {
    const term = target.closest?.("[data-meaning]");
    tip.hidden = !term;
    if (!term) return;
    const { left, bottom } = term.getBoundingClientRect();
    tip.textContent = term.dataset.meaning;
    tip.style.left = "0";
    tip.style.left = `${scrollX + Math.max(4, Math.min(left, document.body.clientWidth - tip.offsetWidth - 4))}px`;
    tip.style.top = `${scrollY + bottom + 4}px`;
  };
  for (const event of ["pointerover", "focusin"]) document.addEventListener(event, show);
}
