"""Prints engine/core/maths/tables.c, from series summed to 450 digits. tables.h says what each table holds."""
from decimal import Decimal, getcontext, localcontext

getcontext().prec = 450
ONE, TWO = Decimal(1), Decimal(2)


def series(term, ratio):
    """Sums terms of which the nth is ratio(n) times the one before."""
    total, n = term, 0
    while abs(term) > Decimal(10) ** -getcontext().prec:
        n += 1
        term *= ratio(n)
        total += term
    return total


def sine(x):
    return series(x, lambda n: -x * x / (2 * n * (2 * n + 1)))


def cosine(x):
    return series(ONE, lambda n: -x * x / (2 * n * (2 * n - 1)))


def arctangent(x):
    """Euler's series, which converges quickly even at 1."""
    return series(x / (1 + x * x), lambda n: 2 * n * x * x / ((2 * n + 1) * (1 + x * x)))


def nearest_multiple(x, places):
    return round(x * 2**places) / TWO**places


def literal(x):
    digits, exponent = float(x).hex().split("p")
    return digits.rstrip("0").rstrip(".") + "p" + exponent


def pair(x, places=None):
    first = nearest_multiple(x, places) if places else Decimal(float(x))
    return "{%s, %s}" % (literal(first), literal(x - first))


def log_step(i):
    inverse = nearest_multiple(1 / (1 + Decimal(i) / 128), 8)
    return "{%s, %s}" % (literal(inverse), pair(-inverse.ln(), 35))


def table(declaration, entries, per_line=2):
    print("const %s[] = {" % declaration)
    for at in range(0, len(entries), per_line):
        print("    " + ", ".join(entries[at : at + per_line]) + ",")
    print("};\n")


pi = 4 * arctangent(ONE)
print("/* Written by spec/engine/maths_tables.py. */")
print('#include "core/maths/tables.h"\n\n/* clang-format off */')
table("uint32_t des_two_over_pi", ["0x%08x" % (int(2 / pi * TWO ** (32 * i)) % 2**32) for i in range(-1, 38)], 8)
with localcontext() as context:
    context.prec = 70
    steps = [Decimal(i) / 64 for i in range(65)]
    table("des_split des_powers_of_two", [pair(TWO ** (Decimal(i) / 128), 25) for i in range(128)])
    table("des_log_step des_log_steps", [log_step(i) for i in range(129)])
    table("des_wide des_sines", [pair(sine(x)) for x in steps[:51]])
    table("des_wide des_cosines", [pair(cosine(x)) for x in steps[:51]])
    table("des_wide des_arctangents", [pair(arctangent(x)) for x in steps])
    for name, value in [
        ("half_pi", pi / 2),
        ("root_pi", pi.sqrt()),
        ("log_root_two_pi", (2 * pi).ln() / 2),
        ("log2_of_e", 1 / TWO.ln()),
        ("log10_of_e", 1 / Decimal(10).ln()),
    ]:
        print("const des_wide des_%s = %s;" % (name, pair(value)))
