"""A second checker for tubecert certificates, written from docs/certificate.md alone.

Section numbers in the docstrings refer to that page. Start reading at `certificate.py`.
"""

import sys

from flint import ctx

# Far beyond binary64, so that rounding here never decides a verdict.
ctx.prec = 128
# The longest power series; `polynomials.DEGREE + 3` terms are needed.
ctx.cap = 32
# The parser recurses about six calls for each of the 400 levels of nesting.
sys.setrecursionlimit(5000)
