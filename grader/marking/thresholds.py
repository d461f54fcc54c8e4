"""Every number by which the marker decides something, with its reason.

An error is counted in tolerances, so that 1 or less passes. The search for a cause always uses the default
tolerance of 1%, so there an error is also a percentage.
"""

from grader.graph.steps import Odds

# Comparing with the key

# The small entries of a mode come of differences, so each is judged as if it were this share of the largest.
LEAST_MODE_ENTRY = 0.25
# An entry whose terms nearly cancel, as in a Gauss sum, is judged as if it were this share of their size.
LEAST_SHARE_OF_TERMS = 0.3
# Beside small entries, a zero must be under half the smallest. It is never held more than this many times
# tighter than the largest entry, since rounding in the large ones leaves a remainder.
MOST_TIGHTENING_OF_A_ZERO = 10
# Three figures are enough for a temperature, unless they reach this far towards a given one.
MOST_OF_THE_WAY_TO_A_GIVEN_TEMPERATURE = 0.9
# An entry at a held freedom is a penalty number if it is more than this many times any other.
LEAST_PENALTY = 100
# Near a root, a formula is judged as if it had this share of its usual size.
LEAST_FORMULA_SIZE = 0.2
# An unexplained answer within so many tolerances may be honest rounding, so the instructor sees it.
NEAR_MISS = 2.5

# Rounding

# Textbooks work to three figures, so a result that follows from rounding to three is right.
WORKING_FIGURES = 3
# In tolerances, the furthest that rounding may take an answer. A difference of near equals gets this far.
ROUNDING_REACH = 12
# In per cent, what rounding in the working adds to the last figure of an answer.
WORKING_NOISE = 0.12

# Seeking a cause

# In per cent. Entries that are out by ratios this near each other share one ratio.
SAME_RATIO = 2.4
# In per cent. Rounding adds to a mistake, so a well-known one may fit this loosely...
LOOSE_FIT = 2.5
# ...provided that the answer is more than this far, in per cent, from what it should be.
FAR_FROM_THE_KEY = 40
# More different ratios than this are no further evidence, since they seldom arise independently.
MOST_COINCIDENCES = 3

# Choosing a cause. Each weight is how often a thing happens, against 1 for a slip that has no cause.

PRIOR = {Odds.KNOWN: 1.0, Odds.CLASSIC: 0.08, Odds.POSSIBLE: 0.003, Odds.REMOTE: 0.001}
# A stray sign, power of ten, simple factor or order of entries has many causes besides those that we try.
STRAY = {"sign": 4.0, "power-of-ten": 2.0, "factor": 0.05, "other-order": 0.15}
# A mistake that picks out just the wrong entries of a matrix is so much likelier.
RIGHT_PLACES = 10.0
# Each later answer that a mistake accounts for makes it so much likelier.
SUPPORT = 50.0
# A mistake that would have spoilt another of the student's answers, and did not, is so much less likely.
CONTRADICTED = 0.02
# A cause is stated as a fact if it has this share of all the weight.
FACT = 0.85
# A cause with this share is mentioned as a possibility.
GUESS = 0.1
# More guesses than this teach nothing.
MOST_GUESSES = 2

# Copying and invention. Each is the chance that an honest slip would look the same.

# A slip lands within a tenth of the tolerance of one other paper's key, or within the tolerance.
CHANCE_OF_A_CLOSE_MATCH = 0.002
CHANCE_OF_A_MATCH = 0.01
# The number of papers that may match by chance, if follow-through is withheld or the match is listed.
WITHHOLD_COPIED = 0.03
LIST_COPIED = 0.5
# A slip gives a number with one figure fewer than it should have, as 200 has two fewer than 237.
CHANCE_OF_A_PLAIN_NUMBER = 0.12
# A slip gives a 1 among whole numbers, as the pattern of a matrix has it without the data.
CHANCE_OF_A_ONE = 0.015
# A slip gives a value more than FAR_OUT times too large or too small, and not by a power of ten.
CHANCE_OF_FAR_OUT = 0.2
FAR_OUT = 3.0
# A slip stands alone, with every earlier part that leads to it left blank.
CHANCE_OF_NO_WORKING = 0.2
# A slip gives what makes the next step trivial, such as zeros, an identity or equal entries.
CHANCE_OF_A_TRIVIAL_ANSWER = 0.001
# Follow-through is withheld, or the answer is listed, if all the plain answers together are this unlikely.
WITHHOLD_INVENTED = 0.004
LIST_INVENTED = 0.02
