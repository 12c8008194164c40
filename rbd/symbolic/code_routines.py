"""Routines that generated code carries with it, because neither Python's `math` nor C's `math.h` has them.

Each returns a cumulative hazard H, from which R = exp(-H) and Q = -expm1(-H) both follow to full precision.
"""

_HAZARD_OF_IN_PYTHON = '''
def hazard_of(r, q):
    """Return -log(r), where q is 1 - r."""
    if q < 0.5:
        return -math.log1p(-q)
    return -math.log(r) if r > 0 else math.inf
'''

_HAZARD_OF_IN_C = """
// Return -log(r), where q is 1 - r.
static double hazard_of(double r, double q)
{
    if (q < 0.5) return -log1p(-q);
    return r > 0 ? -log(r) : INFINITY;
}
"""

# The number of spares used up is Poisson if they are cold, and negative binomial if they are warm. H is rate*t less the
# logarithm of a sum with one term for each number from 0 to `spares`. Where that subtraction would lose digits, the
# chances of the higher numbers are summed instead, which gives Q.
_STANDBY_IN_PYTHON = '''
def standby_hazard(rate, dormant_rate, spares, t):
    """Return the cumulative hazard of running out of spares."""
    waited = -math.expm1(-dormant_rate * t) / dormant_rate if dormant_rate > 0 else t
    hazard = rate * t
    weight = 1.0
    for j in range(spares):
        growth = weight * waited * (rate + j * dormant_rate) / (j + 1)
        hazard -= math.log1p(growth)
        weight = growth / (1 + growth)
    if hazard > 0.1 or hazard > 0.05 * rate * t:
        return hazard
    term = weight * math.exp(-hazard)
    tail = 0.0
    j = spares
    while term > 1e-18 * tail:
        term *= waited * (rate + j * dormant_rate) / (j + 1)
        tail += term
        j += 1
    return -math.log1p(-tail)
'''

_STANDBY_IN_C = """
// Return the cumulative hazard of running out of spares.
static double standby_hazard(double rate, double dormant_rate, int spares, double t)
{
    const double waited = dormant_rate > 0 ? -expm1(-dormant_rate * t) / dormant_rate : t;
    double hazard = rate * t;
    double weight = 1;
    for (int j = 0; j < spares; j++) {
        const double growth = weight * waited * (rate + j * dormant_rate) / (j + 1);
        hazard -= log1p(growth);
        weight = growth / (1 + growth);
    }
    if (hazard > 0.1 || hazard > 0.05 * rate * t) return hazard;
    double term = weight * exp(-hazard);
    double tail = 0;
    for (int j = spares; term > 1e-18 * tail; j++) {
        term *= waited * (rate + j * dormant_rate) / (j + 1);
        tail += term;
    }
    return -log1p(-tail);
}
"""

# The lower incomplete gamma function comes from its power series, and the upper one from Legendre's continued
# fraction, which needs of the order of sqrt(shape) levels just above the mean.
_GAMMA_IN_PYTHON = '''
def gamma_hazard(shape, x):
    """Return the cumulative hazard of a gamma law with rate 1."""
    if x <= 0:
        return 0.0
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = total = 1 / shape
        n = 1
        while term > 1e-18 * total:
            term *= x / (shape + n)
            total += term
            n += 1
        return -math.log1p(-total * math.exp(log_front))
    fraction = x
    for n in range(200 + int(10 * math.sqrt(shape)), 0, -1):
        fraction = x + 2 * n - 1 - shape - n * (n - shape) / fraction
    return math.log(fraction) - log_front
'''

_GAMMA_IN_C = """
// Return the cumulative hazard of a gamma law with rate 1.
static double gamma_hazard(double shape, double x)
{
    if (x <= 0) return 0;
    const double log_front = shape * log(x) - x - lgamma(shape);
    if (x < shape + 1) {
        double term = 1 / shape;
        double total = term;
        for (int n = 1; term > 1e-18 * total; n++) {
            term *= x / (shape + n);
            total += term;
        }
        return -log1p(-total * exp(log_front));
    }
    double fraction = x;
    for (int n = 200 + (int)(10 * sqrt(shape)); n > 0; n--)
        fraction = x + 2 * n - 1 - shape - n * (n - shape) / fraction;
    return log(fraction) - log_front;
}
"""

# The source of each routine, by its name and then by language.
ROUTINES = {
    "hazard_of": {"python": _HAZARD_OF_IN_PYTHON, "c": _HAZARD_OF_IN_C},
    "standby_hazard": {"python": _STANDBY_IN_PYTHON, "c": _STANDBY_IN_C},
    "gamma_hazard": {"python": _GAMMA_IN_PYTHON, "c": _GAMMA_IN_C},
}
