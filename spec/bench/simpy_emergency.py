"""The emergency department of models/emergency.lua in SimPy. Prints the visits made, and the mean residence time.

usage: simpy_emergency.py MINUTES
"""
import math
import random
import sys
from typing import Iterator

import simpy

env = simpy.Environment()
draws = random.Random(1)
nurses, doctors, beds = (simpy.PriorityResource(env, capacity) for capacity in (4, 3, 10))
SIGMA = math.sqrt(math.log(1.25))
total, served, visits = 0.0, 0, 0


def spend(mean: float) -> simpy.Event:
    global visits
    visits += 1
    return env.timeout(mean * draws.lognormvariate(-SIGMA**2 / 2, SIGMA))


def patient() -> Iterator[simpy.Event]:
    """SimPy cannot ask for two resources at once, so the bed is held while waiting for a doctor."""
    global total, served
    arrived, is_urgent = env.now, draws.random() < 0.2
    priority = -1 if is_urgent else 0
    with nurses.request(-2) as nurse:
        yield nurse
        yield spend(6)
    with beds.request(priority) as bed:
        yield bed
        with doctors.request(priority) as doctor:
            yield doctor
            yield spend(30 if is_urgent else 15)
        if draws.random() < 0.4:
            yield spend(45)
        with nurses.request(priority) as nurse:
            yield nurse
            yield spend(20)
    total += env.now - arrived
    served += 1


def source() -> Iterator[simpy.Event]:
    while True:
        yield env.timeout(draws.expovariate(0.1))
        env.process(patient())


env.process(source())
env.run(until=float(sys.argv[1]))
print(visits, total / served)
