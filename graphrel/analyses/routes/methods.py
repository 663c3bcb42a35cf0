"""What the analyses of routes say about the method that was asked for."""

from graphrel.algorithms.routing.router import DEFAULT_BUDGET, Method
from graphrel.errors import InputError


def checked_budget(method: Method, budget: int | None) -> int:
    if budget is not None and method != "ha3":
        raise InputError(f"Only the method 'ha3' has a budget. Leave it out for {method!r}.")
    return budget or DEFAULT_BUDGET


def unproven(what: str, method: Method = "exact") -> str:
    if method in ("exact", "exhaustive"):
        return f"The search ended before it proved the best {what}. Raise the time limit."
    return f"{method} is a heuristic: the method 'exact' may find a more reliable {what}."
