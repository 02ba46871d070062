"""A second checker for tubecert certificates, written from the specification in docs/ alone.

Start reading at `certificate.py`. Section numbers in this folder refer to docs/certificate.md.
"""

import os
import sys

from flint import ctx

# Work is shared among processes. NumPy's own threads would only spin, on such small matrices.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Far beyond binary64, so that rounding here never decides a verdict.
ctx.prec = 128
# The longest power series; `polynomials.DEGREE + 3` terms are needed.
ctx.cap = 32
# The parser recurses about six calls for each of the 400 levels of nesting.
sys.setrecursionlimit(5000)
