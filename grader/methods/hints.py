"""What to tell an author who has written a key that its table does not have."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from grader.errors import joined, listed, shortened

# Each key, with what textbooks and other programs call it, in lower case and without underscores.
_ALSO_CALLED = {
    "nodes": "coordinates coords joints points vertices node",
    "node": "joint at",
    "elements": "members bars connectivity triangles layers springs spans segments mesh",
    "supports": "bc bcs boundaries boundaryconditions conditions restraints fixed",
    "boundaries": "bc bcs supports boundaryconditions conditions temperatures convection loads fixed",
    "conditions": "bc bcs boundaries boundaryconditions supports",
    "outline": "bc bcs boundary boundaries supports fixed",
    "loads": "forces nodalloads pointloads torques moments",
    "edges": "tractions sides convection",
    "E": "modulus young youngs youngsmodulus",
    "G": "modulus shearmodulus",
    "nu": "v mu poisson poissons poissonratio poissonsratio",
    "A": "area section",
    "I": "inertia iz izz secondmoment",
    "J": "ip polar",
    "d": "diameter",
    "bore": "di innerdiameter",
    "t": "thickness",
    "L": "length",
    "length": "l span",
    "k": "stiffness conductivity lambda kappa",
    "rho": "density",
    "alpha": "expansion cte",
    "dT": "deltat temperature temperaturechange",
    "gravity": "g weight selfweight",
    "w": "q udl distributed distributedload",
    "q": "w udl traction distributed distributedload",
    "force": "f p fx fy load value",
    "fx": "f p px force load value",
    "fy": "f p py force load value",
    "moment": "m mz couple torque",
    "torque": "t m mx moment force load value",
    "displacement": "u ux value",
    "twist": "phi theta angle value",
    "u": "ux dx displacement",
    "v": "uy dy displacement deflection settlement",
    "theta": "rotation slope",
    "fix": "type fixed dof dofs direction",
    "type": "fix fixed kind",
    "plane": "type state",
    "solve": "analysis",
    "pressure": "p normal",
    "tx": "traction fx",
    "ty": "traction fy",
    "temperature": "t temp value",
    "T_inf": "ambient fluid tambient tamb tfluid ta",
    "h": "film convection",
    "flux": "q heatflux",
    "heat": "q power heatflow",
    "generation": "q qdot source heatsource",
    "source": "f q generation",
    "value": "u",
    "equation": "ode pde",
    "domain": "interval limits range",
    "trial": "approximation trialfunction",
    "degree": "order",
    "integrand": "f function",
    "points": "n order gausspoints",
    "x": "limits interval domain",
    "matrix": "a k",
    "right": "b f rhs",
    "freedoms": "dof dofs",
    "topic": "element",
    "element": "shape type",
}
_BENDS = 'Only a member that bends has it, as in analysis = "beam" or "frame".'
_STRETCHES = 'Only a member that stretches has it, as in analysis = "bar", "truss" or "frame".'
_OF_OTHER_ANALYSES = {
    "EI": _BENDS,
    "I": _BENDS,
    "EA": _STRETCHES,
    "AE": _STRETCHES,
    "GJ": 'Only a shaft has it, with analysis = "shaft".',
}
# A shorter word is nearly like too many others, as EI is like both E and I.
_SHORTEST_MISSPELT = 4
_LIKENESS = 0.75
_MOST_LISTED = 30


def unknown_key(key: str, known: Collection[str], elsewhere: Mapping[str, Collection[str]]) -> str:
    """Return the error for a key. `elsewhere` has the keys of other tables, by what they are called."""
    lead = f"'{shortened(key)}' is not a key here."
    if meant := meant_by(key, known):
        quoted = [f"'{name}'" for name in meant]
        return f"{lead} Did you mean {joined(quoted, 'or')}?"
    if not known:
        return f"{lead} This analysis has no model, so give its values under [parameters]."
    owners = [owner for owner, keys in elsewhere.items() if key in keys]
    home = f"It is a key of {joined(owners)}." if owners else _OF_OTHER_ANALYSES.get(key)
    return " ".join(filter(None, [lead, home, f"The keys here are: {listed(known, _MOST_LISTED)}."]))


def meant_by(key: str, known: Collection[str]) -> list[str]:
    """List the known keys that an unknown one is another spelling or another name of."""
    word = _plain(shortened(key))
    if respelt := [name for name in known if _letters(name) == _letters(word)]:
        return respelt
    if renamed := [name for name in known if word in _ALSO_CALLED.get(name, "").split()]:
        return renamed
    if len(word) < _SHORTEST_MISSPELT:
        return []
    names = {_plain(name): name for name in known}
    return [names[close] for close in get_close_matches(word, names, n=1, cutoff=_LIKENESS)]


def _plain(key: str) -> str:
    return re.sub(r"[\W_]", "", key.casefold())


def _letters(key: str) -> set[str]:
    """Return the letters of a key, which stay the same if some are doubled or swapped."""
    return set(_plain(key))
