"""Speed and memory, as ratios taken in one run. A figure that misses its target is marked, and fails nothing.

usage: run.py BUILD [NAME ...]
"""
import json
import os
import platform
import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, Optional

HERE = Path(__file__).resolve().parent
BUILD = Path(sys.argv[1])
ROUNDS = 5
LOAD = 0.9


def timed(*command: object) -> tuple[float, str]:
    """The processor time of the whole process, and its output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if run.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{run.stderr}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, run.stdout


def desrun(model: str, *options: object) -> tuple[float, dict[str, float]]:
    seconds, output = timed(BUILD / "desrun", HERE / "models" / model, "--format", "json", "-j", 1, *options)
    scenario = json.loads(output)["scenarios"][0]
    return seconds, {name: result["mean"] for name, result in scenario["results"].items()}


def best(trials: dict[str, Callable[[], float]]) -> dict[str, float]:
    """Interleaved, so that a slow spell of the machine touches all alike; noise only ever adds time."""
    rounds = [{name: trial() for name, trial in trials.items()} for _ in range(ROUNDS)]
    return {name: min(each[name] for each in rounds) for name in trials}


def show(what: str, value: float, unit: str, at_least: Optional[float] = None, at_most: Optional[float] = None) -> None:
    target = f"at least {at_least:g}" if at_least else f"at most {at_most:g}" if at_most else ""
    missed = (at_least and value < at_least) or (at_most and value > at_most)
    print(f"  {what:<58}{value:>9.{0 if value >= 100 else 2}f} {unit:<6}{target}{'  MISSED' if missed else ''}", flush=True)


def per_customer(seconds: float, residence: float, customers: int) -> float:
    """A fast wrong answer is no result: the mean residence must be near 10."""
    if abs(residence - 1 / (1 - LOAD)) > 5 * 200 / customers**0.5:
        sys.exit(f"the mean residence is {residence}")
    return 1e9 * seconds / customers


def program(customers: int, *command: object) -> Callable[[], float]:
    def trial() -> float:
        seconds, output = timed(*command, customers)
        return per_customer(seconds, float(output), customers)

    return trial


def mm1(form: str, customers: int) -> Callable[[], float]:
    def trial() -> float:
        seconds, results = desrun("mm1.lua", "-p", f"form={form}", "-d", customers / LOAD)
        return per_customer(seconds, results.get("residence.mean") or results["desk.residence"], customers)

    return trial


def network() -> float:
    duration = 500_000
    seconds, results = desrun("network.lua", "-d", duration)
    return 1e9 * seconds / (duration * sum(rate for name, rate in results.items() if re.match(r"s\d+\.through", name)))


def scaled(form: str, size: int, events: int) -> Callable[[], float]:
    options = ("-p", f"form={form}", "-p", f"size={size}", "-w", size, "-d", size + events)
    return lambda: 1e9 * desrun("scale.lua", *options)[1]["seconds"] / events


def bench_lua() -> None:
    simpy = (sys.executable, HERE / "simpy_mm1.py")
    ns = best({
        "SimPy, two processes and a store": program(300_000, *simpy, "store"),
        "handlers": mm1("handlers", 4_000_000),
        "two processes and a queue": mm1("processes", 4_000_000),
        "the same with methods in locals": mm1("processes_with_locals", 4_000_000),
        "SimPy, a process per customer": program(200_000, *simpy, "resource"),
        "a process per customer": mm1("customers", 2_000_000),
    })
    for name, cost in ns.items():
        show(f"M/M/1 per customer: {name}", cost, "ns")
    store, each = ns["SimPy, two processes and a store"], ns["SimPy, a process per customer"]
    show("handlers against SimPy", store / ns["handlers"], "times", at_least=20)
    show("two processes and a queue against SimPy", store / ns["two processes and a queue"], "times", at_least=24)
    show("the same with methods in locals against SimPy", store / ns["the same with methods in locals"], "times")
    show("a process per customer against the same in SimPy", each / ns["a process per customer"], "times", at_least=12)


def bench_stations() -> None:
    ns = best({
        "plain C loop": program(20_000_000, BUILD / "spec/bench/plain_loop"),
        "station": mm1("station", 20_000_000),
        "station with a Lua service function": mm1("station_with_function", 1_000_000),
        "network": network,
    })
    visit = ns.pop("network")
    for name, cost in ns.items():
        show(f"M/M/1 per customer: {name}", cost, "ns")
    show("20 stations with feedback, per visit", visit, "ns")
    show("station against the plain C loop", ns["station"] / ns["plain C loop"], "times", at_most=2)
    show("a visit in the network against that station", visit / ns["station"], "times", at_most=2)


def bench_measures() -> None:
    days = 3000

    def day(measured: str) -> Callable[[], float]:
        return lambda: 1e6 * desrun("call_centre.lua", "-p", f"measured={measured}", "-r", days)[0] / days

    cost = best({"plain": day("false"), "measured": day("true")})
    show("a call centre's day", cost["plain"], "µs")
    show("the same with shares by the hour, against that", cost["measured"] / cost["plain"], "times", at_most=1.25)


def emergency(in_simpy: bool) -> Callable[[], float]:
    def trial() -> float:
        if in_simpy:
            seconds, output = timed(sys.executable, HERE / "simpy_emergency.py", 500_000)
            visits, residence = map(float, output.split())
        else:
            seconds, results = desrun("emergency.lua", "-d", 10_000_000)
            visits = 10_000_000 * sum(results[f"{name}.throughput"] for name in ("triage", "assessment", "tests", "treatment"))
            residence = results["network.residence"]
        if not 62 < residence < 85:  # the services alone take 62
            sys.exit(f"the mean residence is {residence}")
        return 1e9 * seconds / visits

    return trial


def bench_staff() -> None:
    def per_job(form: str, size: int, duration: int, rate: float) -> Callable[[], float]:
        options = ("-p", f"form={form}", "-p", f"size={size}", "-d", duration)
        return lambda: 1e9 * desrun("staff.lua", *options)[0] / (duration * rate)

    def peak(jobs: int) -> float:
        return desrun("staff.lua", "-p", "form=line", "-p", f"size={jobs}")[1]["peak"]

    ns = best({
        "a customer of the plain C loop": program(10_000_000, BUILD / "spec/bench/plain_loop"),
        "a call, with two groups of agents and three kinds": per_job("skills", 1, 150_000, 18),
        "a visit in the emergency department": emergency(False),
        "the same in SimPy": emergency(True),
        "a job, with 10^3 in line": per_job("line", 10**3, 2_000_000, 1),
        "a job, with 10^4 in line": per_job("line", 10**4, 2_000_000, 1),
        "a job, with 10 stations sharing": per_job("stations", 10, 2_000_000, 1),
        "a job, with 100 stations sharing": per_job("stations", 100, 2_000_000, 1),
    })
    for name, cost in ns.items():
        show(name, cost, "ns")
    loop, call, visit, in_simpy, short, long, few, many = ns.values()
    show("a call against the plain C loop", call / loop, "times", at_most=5)
    show("the emergency department against SimPy", in_simpy / visit, "times", at_least=50)
    show("ten times the line", long / short, "times", at_most=2)
    show("ten times the stations", many / few, "times", at_most=2)
    show("per waiting job", (peak(2 * 10**6) - peak(2)) / 2e6, "bytes", at_most=199.99)


def bench_scale() -> None:
    ns = best({
        "hold model, 10^3 pending": scaled("hold", 10**3, 4_000_000),
        "hold model, 10^6 pending": scaled("hold", 10**6, 4_000_000),
        "timing out of a line of 10^3": scaled("timeouts", 10**3, 500_000),
        "timing out of a line of 10^5": scaled("timeouts", 10**5, 500_000),
    })
    for name, cost in ns.items():
        show(f"{name}, per event", cost, "ns")
    few, many, short, long = ns.values()
    show("10^6 pending against 10^3", many / few, "times", at_most=3)
    show("a line of 10^5 against 10^3 (a linear search would be 100)", long / short, "times")


def bench_memory() -> None:
    def peak(form: str, size: int, duration: float) -> float:
        return desrun("scale.lua", "-p", f"form={form}", "-p", f"size={size}", "-d", duration)[1]["peak"]

    short, long = (desrun("mm1.lua", "-d", events / 2 / LOAD)[1]["peak"] for events in (1e6, 1e8))
    show("peak after 10^8 events against 10^6", long / short, "times", at_most=1.1)
    show("peak after 10^7 cancelled timeouts against 10^5", peak("churn", 1, 1e7) / peak("churn", 1, 1e5), "times", at_most=1.1)
    empty = peak("hold", 1, 1)
    show("per pending event", (peak("hold", 10**6, 1) - empty) / 1e6, "bytes", at_most=128)
    show("per pending event with a table as argument", (peak("hold_with_argument", 10**6, 1) - empty) / 1e6, "bytes", at_most=128)
    show("a million processes in a hold", peak("holding", 10**6, 1) / 1e9, "GB", at_most=1.5)
    show("a million processes in a resource's line", peak("waiting", 10**6, 1) / 1e9, "GB", at_most=1.5)


def bench_replications() -> None:
    def wall(jobs: int) -> Callable[[], float]:
        def trial() -> float:
            started = time.perf_counter()
            desrun("mm1.lua", "-r", 100, "-d", 50_000, "-j", jobs)
            return time.perf_counter() - started

        return trial

    model = HERE.parents[1] / "scripts" / "mm1.lua"
    seconds = best({"fixed": lambda: desrun(str(model), "-r", 5000, "-d", 1, "-w", 0)[0], "one": wall(1), "two": wall(2)})
    show("fixed cost of a replication", 1e3 * seconds["fixed"] / 5000, "ms", at_most=0.3)
    show("two threads against one, by the clock", seconds["one"] / seconds["two"], "times", at_least=1.8)


def processor() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return named[1] if named else platform.machine()


def main() -> None:
    usual = {name[len("bench_"):]: bench for name, bench in globals().items() if name.startswith("bench_")}
    longer = {name: [sys.executable, HERE / f"{name}.py"] for name in ("data", "store", "mpi")}
    longer |= {name: ["lua5.4", HERE / f"{name}.lua"] for name in ("coverage", "input_coverage", "decisions")}
    names = sys.argv[2:] or list(usual)
    if set(names) - {*usual, *longer}:
        sys.exit(f"the benchmarks are {', '.join(usual)}; and, only when named, {', '.join(longer)}")
    print(f"{processor()}, {len(os.sched_getaffinity(0))} cores")
    for name in names:
        print(name, flush=True)
        if name in usual:
            usual[name]()
        else:
            subprocess.run([*longer[name], BUILD], cwd=HERE.parents[1])


main()
