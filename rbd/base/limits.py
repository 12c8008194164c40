"""The stated limits, past which rbd raises `LimitError` instead of running out of time or memory.

docs/limits.md lists them for users, and a test checks that the two agree.

A core is a piece of a diagram, such as a bridge, that no series or parallel rule reduces further. A panel is one of the
intervals into which the range of an integral is cut.
"""

# Models and data files
FILE_BYTES = 32_000_000  # a file of any kind
WORKBOOK_BYTES = 100_000_000  # a workbook, once it is unpacked
WORKBOOK_ELEMENTS = 10_000_000  # XML elements in a workbook
SHEET_ROWS = 2_100_000  # lines of a CSV file, or rows of a workbook
SHEET_CELLS = 32_000_000  # cells of a workbook, with the empty ones inside its rows
DOT_NESTING = 200  # depth of subgraphs in a DOT file
XML_NESTING = 200  # depth of an XML or GML file
JSON_NESTING = 50_000  # depth of a JSON file
NODES = 1_000_000  # nodes and failing links of a model, or rows of block data
EDGES = 2_000_000  # edges of a model, with {...} -> {...} expanded
INHERITED_ATTRIBUTES = 10_000_000  # attributes that defaults give out, over all nodes and edges
SUBDIAGRAM_DEPTH = 30  # depth of subdiagrams within subdiagrams
SUBDIAGRAM_FILES = 2_000  # files of subdiagrams in one model
ASSEMBLED_SIZE = 400_000  # nodes, edges and parameters, with every subdiagram in place
PATH_LENGTH = 300  # characters in the dotted path of a subdiagram
PHASES = 500  # phases of a mission; the work on a block with copies grows as the cube of their number
COPIES = 1_000_000  # copies of one block
STANDBY_COPIES = 1_000  # copies in a standby group
CONVOLVED_COPIES = 20  # copies in a standby group whose life needs numerical convolution

# Expressions and integrals
EXPRESSION_LENGTH = 2_000  # characters in an expression
EXPRESSION_DEPTH = 60  # depth of an expression's tree
EXPONENT = 1_000  # a constant exponent of an expression in t, or the exponent of a number such as 1e-9
EVENT_FORMULAS = 1_000  # different formulas in the mission time, in one fault tree
QUADRATURE_PANELS = 200_000  # panels in one adaptive integral

# Formulas and minimal sets
PATHS = 2_000  # minimal paths under --method paths
TERM_PRODUCTS = 3_000_000  # products of terms, under that method or in an expansion
EXPANDED_TERMS = 20_000  # terms in an expanded formula
FORMULA_SIZE = 1_000_000  # operands in a formula
POLYNOMIAL_DEGREE = 5_000  # units in an expanded formula, a polynomial in p or an exact MTTF
SYMBOLIC_MTTF_TERMS = 2_000  # terms in an exact MTTF
LISTED_SETS = 100_000  # minimal paths or cuts in a listing; counting them has no such limit
LISTED_NAMES = 10_000_000  # names of blocks in a listing, over all its sets
SET_STEPS = 100_000_000  # steps to find the minimal sets of one core
VOTE_STEPS = 5_000_000  # steps to find the minimal sets of one k-out-of-n vote

# Capacity
CAPACITY_LEVELS = 1_000_000  # distinct levels of the flow through a system, or through any part of it
CAPACITY_PAIRS = 2_000_000_000  # pairs of levels in the sum of two parts, which take some seconds
SUPPORT_CASES = 100_000  # states of the repeated blocks and common causes for which one part is solved

# Drawings, written files and tables
DRAWN_NODES = 1_000  # nodes in a drawn graph or core
DRAWN_EDGES = 3_000  # edges in a drawn graph or core
DRAWN_EVENTS = 150  # events and gates in a drawn fault tree
STACKED_PIXELS = 80_000_000  # pixels in a PNG file of all the phases; common programs refuse to open a larger image
WRITTEN_EVENTS = 100_000  # events in a fault tree that is written to a file, counting each copy
WORKBOOK_STEPS = 100_000  # steps of calculation in a written workbook
LOGIC_PATHS = 60  # paths in a logic diagram
TABLE_ROWS = 10_000  # rows in a life table
RATE_GROUPS = 100_000  # rows in a table of hours and failures by group

# Tests, repairs, simulation and studies
CAUSE_UNITS = 10  # units in a group with mgl or alpha; the causes double with each unit, and ten have 1,013
TEST_LEVELS = 10  # levels of test of one block; real plans have two or three
STAGGERED_COPIES = 100  # copies of a block whose proof tests are staggered
TESTS = 200_000  # proof tests in the time asked about
SYMBOLIC_STATES = 60  # states of a Markov chain that is solved in closed form
JOINT_STATES = 2_000_000  # joint states of all the blocks that share repair crews or a main unit
HISTORY_EVENTS = 100_000_000  # events in a simulated history
SIMULATED_UNITS = 2_000_000  # units in a simulated history
PAIRS = 100_000  # pairs of nodes whose connection is asked about
SCAN_VALUES = 10_000  # values in a scan
DRAWS = 10_000_000  # samples of the uncertain parameters
SAMPLES = 10_000_000_000  # samples in a simulation

MEMORY_BYTES = 2_000_000_000  # the memory budget, unless the user sets another
