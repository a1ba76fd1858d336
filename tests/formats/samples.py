"""Small files that use every feature of their format."""

MPS = """\
* A comment
NAME          sample
OBJSENSE
    MAX
ROWS
 N  gain
 L  cap
 G  need
 E  up
 E  down
 N  spare
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x[1,2]    gain      3              cap       2
    x[1,2]    spare     9
    pick      gain      -1.5           need      1
    MARKER    'MARKER'                 'INTEND'
    y         cap       1              up        -1
    z         down      2.5e-1
RHS
    RHS       gain      -10            cap       7
    RHS       need      1              up        2
RANGES
    RNG       cap       4              need      -3
    RNG       up        2              down      -1
BOUNDS
 UP BND       x[1,2]    5
 FR BND       y
 LO BND       z         -2
 SC BND       z         8
ENDATA
"""

# The same program.
LP = """\
\\ A comment
Maximize
 gain: 3 x[1,2] - 1.5 pick
   + 10
Subject To
 cap: 3 <= 2 x[1,2] + y <= 7
 need: 4 >= pick >= 1
 up: 2 <= - y <= 4
 down: -1 <= 2.5e-1 z
   <= 0
Bounds
 x[1,2] <= 5
 y free
 -2 <= z <= 8
Generals
 x[1,2]
Binaries
 pick
Semi-Continuous
 z
End
"""

DEC = """\
\\ A comment
PRESOLVED
0
NBLOCKS
2
BLOCK 1
need
BLOCK 2
up
down
MASTERCONSS
cap
"""

SOLUTION = """\
=obj= 17.5
x[1,2] 3
pick 1
y -2
"""

CORE = """\
NAME          three
ROWS
 N  cost
 L  first
 G  second
 E  third
COLUMNS
    a         cost      1              first     1
    a         second    1
    b         cost      2              second    1
    b         third     -1
    c         cost      3              third     1
RHS
    B         first     10             second    4
    B         third     1
RANGES
    R         second    5
BOUNDS
 UP BND       c         20
ENDATA
"""

TIME = """\
TIME          three
PERIODS       IMPLICIT
    a         first                    T1
    b         second                   T2
    c         third                    T3
ENDATA
"""

EXPLICIT_TIME = """\
TIME          three
PERIODS       EXPLICIT
    T1
    T2
    T3
ROWS
    third     T3
    cost      T1
    first     T1
    second    T2
COLUMNS
    c         T3
    a         T1
    b         T2
ENDATA
"""

SCENARIOS = """\
STOCH         three
SCENARIOS     DISCRETE
 SC low       ROOT      0.5            T2
    B         second    3              third     2
    c         cost      4
 SC late      low       0.25           T3
    a         third     1.5
 UP BND       c         9
 SC high      ROOT      0.25           T2
    R         second    1
 FX BND       b         2
ENDATA
"""

PRODUCT = """\
STOCH         three
INDEP         DISCRETE  ADD
    B         second    -1             T2        0.5
    B         second    1              T2        0.5
 UP BND       c         5              T3        1
BLOCKS        DISCRETE
 BL weather   T3        0.25
    c         cost      4              third     2
 BL weather   T3        0.75
    c         cost      5
ENDATA
"""

HIGHS_SOLUTION = """\
Model status
Optimal

# Primal solution values
Feasible
Objective 17.5
# Columns 4
x[1,2] 3
pick 1
y -2
z 0
# Rows 4
cap 4
need 1
up 2
down 0
"""

LP_WITH_SETS = """\
Maximize
 gain: 5 a + 4 b + 3 c + on
Subject To
 top: a + b + c <= 9
 off: on = 0 -> a + c >= 2
 tie: on = 1 -> a - b = 1
Bounds
 a <= 3
 b <= 3
 c <= 3
Binaries
 on
SOS
 one: S1:: a:1 b:2
 two: S2:: a:1 c:3 b:2
End
"""

MPS_WITH_SETS = """\
NAME
OBJSENSE
    MAX
ROWS
 N  gain
 L  top
 G  off
 E  tie
COLUMNS
    a  gain  5  top  1
    a  off  1  tie  1
    b  gain  4  top  1
    b  tie  -1
    c  gain  3  top  1
    c  off  1
    on  gain  1
RHS
    rhs  top  9  off  2
    rhs  tie  1
BOUNDS
 UP bnd  a  3
 UP bnd  b  3
 UP bnd  c  3
 BV bnd  on
SOS
 S1 one
    a  1
    b  2
 S2 two
    a  1
    c  3
    b  2
INDICATORS
 IF off  on  0
 IF tie  on  1
ENDATA
"""
