"""How the chance of staying joined was worked out."""

from graphrel.result import Result

_METHODS = {
    "reduction": "links combined in series and in parallel",
    "local_bounds": "bounds from the surroundings of each site",
}


def method_of(result: Result) -> str:
    """The ways of counting differ in speed alone, so a planner need not tell them apart."""
    counted = "every" if result.exact else "each likely"
    return _METHODS.get(result.method, f"{counted} combination of failures counted")
