// The model's time, as its clock shows it.

const DAY = 86400, DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const hasClock = data.clock !== null && data.clock.start !== null;
const secondsAt = (time) => Math.floor(data.clock.start + time * data.clock.seconds + 1e-3);
const twoDigits = (count) => String(Math.floor(count)).padStart(2, "0");
const timeOfDay = (seconds) => `${twoDigits((seconds % DAY) / 3600)}:${twoDigits((seconds % 3600) / 60)}`;

function dayName(day, withWeek) {
  if (!data.clock.hasDay) return `day ${exact(day + 1)}`;
  return `${withWeek ? `week ${exact(Math.floor(day / 7) + 1)} ` : ""}${DAYS[day % 7]}`;
}

// `end` is the latest time on show, which decides whether days and weeks need naming.
function timeText(time, end, withSeconds = false) {
  if (!hasClock) return `${brief(time, 6)} ${data.clock?.symbol ?? ""}`.trim();
  const seconds = secondsAt(time), last = secondsAt(end);
  const day = (data.clock.hasDay || last >= DAY) && dayName(Math.floor(seconds / DAY), last >= 7 * DAY);
  return [day, timeOfDay(seconds) + (withSeconds ? `:${twoDigits(seconds % 60)}` : "")].filter(Boolean).join(" ");
}

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080].map((minutes) => 60 * minutes);

function timeAxis(end) {
  const span = hasClock ? end * data.clock.seconds : 0, step = CLOCK_STEPS.find((seconds) => span / seconds <= 8);
  if (span < 120 || !step) return axis(data.timeUnit || "time", { min: 0, max: end });
  const { start, seconds } = data.clock, ticks = [];
  for (let at = Math.ceil(start / step) * step; at <= start + span; at += step) ticks.push((at - start) / seconds);
  const callback = (time) => timeText(time, end - 1 / seconds).replace(step < DAY ? "" : " 00:00", "");
  const afterBuildTicks = (scale) => { scale.ticks = ticks.map((value) => ({ value })); };
  return axis("", { min: 0, max: end, ticks: { callback, maxTicksLimit: 12 }, afterBuildTicks });
}
