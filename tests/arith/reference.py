"""Prints the high-precision values of `reference.txt`.

A line is `function x k value`: the Taylor coefficient of order k at the float x, to 30 digits.
`pow:y` is the power with the float y as exponent.
"""

import math
import random

import mpmath as mp

mp.mp.dps = 400
random.seed(1788)


def spread(low: float, high: float, count: int) -> list[float]:
    return [random.uniform(low, high) for _ in range(count)]


def show(name: str, x: float, order: int, value: mp.mpf) -> None:
    print(name, repr(x), order, mp.nstr(value, 30, min_fixed=0, max_fixed=0))


TINY = [5e-324, 1e-300, 1e-9]
HUGE = [1e22, 1.7976931348623157e308]
POSITIVE = TINY + HUGE + [math.nextafter(1, 0), 1.0, math.nextafter(1, 2), 0.7071, 1.4142]
POSITIVE += [10**x for x in spread(-3, 3, 10)]
# The ends of the reduced ranges, and the floats nearest the zeros and the poles.
ANGLES = [k * math.pi / 4 for k in (-7, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 400, 4002)]
ANGLES += TINY + HUGE + [1e9, -1e15, 1.6e15] + spread(-10, 10, 12)
REALS = TINY + HUGE + [0.0, -1.0, 1.0, 1.0001, -19.0, 400.0, -1e300] + spread(-4, 4, 12)
EXPONENTS = [*TINY, 0.0, -0.3466, 0.3465, -745.0, -700.5, -699.5, 709.0, *spread(-30, 30, 12)]

FUNCTIONS = [
    ("sqrt", mp.sqrt, POSITIVE),
    ("ln", mp.log, POSITIVE),
    ("exp", mp.exp, EXPONENTS),
    ("sin", mp.sin, ANGLES),
    ("cos", mp.cos, ANGLES),
    ("tan", mp.tan, ANGLES),
    ("tanh", mp.tanh, REALS),
    ("atan", mp.atan, REALS),
]
FUNCTIONS += [(f"pow:{y}", lambda x, y=y: x ** mp.mpf(y), POSITIVE) for y in (0.3, -0.9)]
FUNCTIONS += [(f"pow:{y}", lambda x, y=y: x ** mp.mpf(y), POSITIVE[5:]) for y in (2.0, 17.5)]

for name, function, points in FUNCTIONS:
    for x in points:
        show(name, x, 0, function(mp.mpf(x)))
    for order, value in enumerate(mp.taylor(function, mp.mpf(0.8), 11)):
        show(name, 0.8, order, value)
