"""The classes of weights of OIML R 111. Masses are in grams."""

import re
from decimal import Decimal

CLASSES = ("E1", "E2", "F1", "F2", "M1", "M2", "M3")

# Nominal value in g, then the maximum permissible error of each class in mg.
_TABLE = """
5000000  -      -      25000  80000  250000  800000  2500000
2000000  -      -      10000  30000  100000  300000  1000000
1000000  -      1600   5000   16000  50000   160000  500000
500000   -      800    2500   8000   25000   80000   250000
200000   -      300    1000   3000   10000   30000   100000
100000   -      160    500    1600   5000    16000   50000
50000    25     80     250    800    2500    8000    25000
20000    10     30     100    300    1000    3000    10000
10000    5      16     50     160    500     1600    5000
5000     2.5    8      25     80     250     800     2500
2000     1      3      10     30     100     300     1000
1000     0.5    1.6    5      16     50      160     500
500      0.25   0.8    2.5    8      25      80      250
200      0.1    0.3    1      3      10      30      100
100      0.05   0.16   0.5    1.6    5       16      50
50       0.03   0.1    0.3    1      3       10      30
20       0.025  0.08   0.25   0.8    2.5     8       25
10       0.02   0.06   0.2    0.6    2       6       20
5        0.016  0.05   0.16   0.5    1.6     5       16
2        0.012  0.04   0.12   0.4    1.2     4       12
1        0.01   0.03   0.1    0.3    1       3       10
0.5      0.008  0.025  0.08   0.25   0.8     2.5     -
0.2      0.006  0.02   0.06   0.2    0.6     2       -
0.1      0.005  0.016  0.05   0.16   0.5     1.6     -
0.05     0.004  0.012  0.04   0.12   0.4     -       -
0.02     0.003  0.01   0.03   0.1    0.3     -       -
0.01     0.003  0.008  0.025  0.08   0.25    -       -
0.005    0.003  0.006  0.02   0.06   0.2     -       -
0.002    0.003  0.006  0.02   0.06   0.2     -       -
0.001    0.003  0.006  0.02   0.06   0.2     -       -
"""
MAXIMUM_PERMISSIBLE_ERRORS = {
    Decimal(nominal): {name: Decimal(mg) / 1000 for name, mg in zip(CLASSES, errors, strict=True) if mg != "-"}
    for nominal, *errors in map(str.split, _TABLE.strip().splitlines())
}

# M1-2 and M2-3 are classes of their own, and must not be taken for M1 and M2.
_CLASS = re.compile(r"(?<![A-Z0-9])([EFM])[ _]?([123])(?![0-9]|[-–][0-9])")


def class_named(text: str) -> str:
    """The one class that a register's free text names, as in `OIML F1`; otherwise blank."""
    named = {letter + digit for letter, digit in _CLASS.findall(text.upper().translate(str.maketrans("₁₂₃", "123")))}
    return named.pop() if len(named) == 1 and named <= set(CLASSES) else ""


def maximum_permissible_error(nominal: Decimal, accuracy_class: str) -> Decimal | None:
    return MAXIMUM_PERMISSIBLE_ERRORS.get(nominal, {}).get(accuracy_class)
