"""A working route and a backup, chosen together."""

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.routing.graph import Events, RiskGraph
from graphrel.algorithms.routing.pair import Disjoint as Disjoint
from graphrel.algorithms.routing.pair import FoundPair, NoPair, PairSearch, both_down
from graphrel.analyses.events import Failures, failure_model
from graphrel.analyses.options import DEFAULT_SECONDS, Count, Positive
from graphrel.analyses.routes import shared
from graphrel.analyses.table import analysis
from graphrel.errors import InputError, NoSolutionError, counted, some
from graphrel.network import Network, SiteId
from graphrel.progress import progress_of
from graphrel.result import Result

_KEPT_APART = {"links": "link", "srlgs": "link or group", "sites": "link or site"}
_MOST_NAMES = 10


@analysis("protected_pair", flag=("lightpath", "protect"))
def protected_pair(
    net: Network,
    source: SiteId,
    target: SiteId,
    *,
    disjoint: Disjoint = "links",
    max_hops: Count | None = None,
    fail: Failures = (),
    time_limit: Positive | None = DEFAULT_SECONDS,
) -> Result:
    """The two routes with no link in common of which at least one is most likely to work.

    `value` is R(a) + R(b) − R(a ∪ b), where R is the product over distinct events. The routes
    share a group or a site only where that pays; `disjoint="srlgs"` or `"sites"` forbids it.

    `details` has the link ids of `working`, the more reliable route, and of `backup`, each one's
    reliability, and the `shared_groups` and `shared_sites` (beside the ends). Sites and links have
    the figures `working_hop` and `backup_hop`.

    >>> import networkx as nx
    >>> ring = nx.cycle_graph("abcd")
    >>> pair = protected_pair(Network.from_networkx(ring, default_probability=0.9), "a", "b")
    >>> pair.details["working"], pair.details["backup"], round(pair.value, 4)
    (['a--b'], ['a--d', 'c--d', 'b--c'], 0.9729)

    The problem is NP-hard, like that of `lightpath`, so the branch and bound takes exponential time
    at worst. It starts from the pair of Suurballe's method.
    """
    deadline = Deadline.after(time_limit)
    start, end = net.find_site(source), net.find_site(target)
    if start == end:
        raise InputError(f"Both ends are {net.site_title(net.site_ids[start])}. Name two sites.")
    graph = RiskGraph.of(failure_model(net, fail))
    search = PairSearch(graph, start, end, disjoint, max_hops, deadline)
    found = search.run(progress_of("Proving the pair"))
    if found is None:
        raise shared.no_route(net, graph, start, end)
    if isinstance(found, NoPair):
        limit = "" if max_hops is None else f" of at most {counted(max_hops, 'hop')}"
        routes = f"routes{limit} between {shared.between(net, start, end)}"
        raise _no_pair(net, graph, found, f"{routes} with no {_KEPT_APART[disjoint]} in common")
    return _result(net, graph, found)


def _result(net: Network, graph: RiskGraph, found: FoundPair) -> Result:
    working, backup = graph.events(found.working), graph.events(found.backup)
    both = working & backup
    parts = both, working - both, backup - both
    common, first, second = map(graph.reliability, parts)
    value = common * (first + (1 - first) * second)
    ends = found.working.sites[0], found.working.sites[-1]
    upper = value if found.proven else max(value, graph.reliability(ends) * (1 - found.least_down))
    working_sites, working_links = shared.hops(net, found.working)
    backup_sites, backup_links = shared.hops(net, found.backup)
    return Result(
        method="exact",
        value=value,
        unavailability=both_down(*map(graph.cost_of, parts)),
        exact=found.proven,
        lower=value,
        upper=upper,
        sites=list(working_sites | backup_sites),
        links=[*working_links, *backup_links],
        site_figures={"working_hop": working_sites, "backup_hop": backup_sites},
        link_figures={"working_hop": working_links, "backup_hop": backup_links},
        details={
            "working": list(working_links),
            "backup": list(backup_links),
            "working_probability": graph.reliability(working),
            "backup_probability": graph.reliability(backup),
            "shared_groups": shared.group_ids(net, graph, both),
            "shared_sites": [site for site in working_sites if site in backup_sites][1:-1],
        },
        warnings=[] if found.proven else [shared.unproven("pair")],
    )


def _no_pair(net: Network, graph: RiskGraph, why: NoPair, routes: str) -> NoSolutionError:
    if why.all_of:
        reason = f"every route needs {_names(net, graph, why.all_of)}"
    elif why.one_of:
        groups = frozenset(event for event in why.one_of if event >= graph.first_group)
        subject = "any two with no link in common" if groups else "any two"
        reason = f"{subject} share at least one of {_names(net, graph, groups or why.one_of)}"
    else:
        return NoSolutionError(
            f"The search reached the time limit before it found two {routes}. "
            "They may exist: raise the time limit."
        )
    return NoSolutionError(f"There are no two {routes}: {reason}.")


def _names(net: Network, graph: RiskGraph, events: Events) -> str:
    links = range(graph.site_count, graph.first_group)
    kinds = {
        "group": shared.group_ids(net, graph, events),
        "site": sorted(net.site_title(net.site_ids[e]) for e in events if e < links.start),
        "link": sorted(net.link_ids[e - links.start] for e in events if e in links),
    }
    return " and ".join(
        f"the {kind}{'s' * (len(names) > 1)} {some(names, _MOST_NAMES)}"
        for kind, names in kinds.items()
        if names
    )
