"""Each kind of stored result in plain words: what was asked, the answer, how sure it is."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from heapq import nsmallest
from itertools import pairwise

from graphrel.errors import counted
from graphrel.network import Network
from graphrel.report.figures import availability, downtime, nines, percent
from graphrel.report.page.ranking import Events, lights_of
from graphrel.report.page.words import (
    Lights,
    amount,
    bounds,
    link_name,
    listed,
    most_down,
    site_name,
    site_names,
    who_is_joined,
)
from graphrel.result import Result

_FEW = 3
_MOST_HOPS = 40
_BOUNDED = ("reliability", "risks", "mst")  # unless exact, their value is the lower bound
_SEARCHES = ("lightpath", "protected_pair", "all_pairs", "sources", "core")
_KEPT_APART = {"links": "link", "srlgs": "link or group", "sites": "link or site on the way"}
_SERVED = {
    "superior": "Each site is served by its best source",
    "united": "Each site is served by any source that it can reach",
    "standby": "The best single sources, in order, stand in for each other",
}


@dataclass(frozen=True)
class Summary:
    title: str
    meaning: str  # of the figure
    facts: Mapping[str, str] = field(default_factory=dict)
    lights: Lights = field(default_factory=Lights)
    legend: Mapping[str, str] = field(default_factory=dict)  # a field of Lights -> its meaning
    figure: str = ""
    certainty: str = ""
    conditions: tuple[str, ...] = ()  # what makes it less than the whole network as it stands


def summarise(net: Network, events: Events, result: Result) -> Summary:
    if result.analysis == "risks":
        summary = _risks(net, events, result)
    else:
        summary = _KINDS.get(result.analysis, _other)(net, result)
    facts = dict(summary.facts)
    if hops := result.options.get("max_hops"):
        facts["Limit"] = f"{counted(hops, 'link')} a route"
    if "estimate" in (details := result.details):
        lower, upper = (percent(1 - details[f"estimate_{end}"]) for end in ("lower", "upper"))
        confidence = details["estimate_confidence"]
        facts["Simulated"] = f"{lower} to {upper} with {confidence:.0%} confidence; not certified"
    return replace(
        summary,
        facts=facts,
        figure=summary.figure or _figure(result),
        certainty=_certainty(result),
        conditions=_conditions(net, result),
    )


def _figure(result: Result) -> str:
    if result.unavailability is None:
        return amount(result.value)
    if result.analysis in _BOUNDED and not result.exact:
        return f"At least {availability(most_down(result))}"
    return availability(result.unavailability)


def _certainty(result: Result) -> str:
    is_search = result.analysis in _SEARCHES
    if result.exact:
        return "Exact, and proven the best." if is_search else "Exact."
    if is_search:
        return f"Not proven the best. The best possible lies {bounds(result)}."
    if confidence := result.details.get("confidence"):
        return f"Simulated. With {confidence:.0%} confidence it lies {bounds(result)}."
    return f"Not exact. The true figure lies {bounds(result)}."


def _conditions(net: Network, result: Result) -> tuple[str, ...]:
    conditions = []
    if failed := result.options.get("fail"):
        conditions.append(f"What-if, with this taken as down: {site_names(net, failed)}.")
    if result.basis and not (part := result.basis.selection).is_whole:
        scopes = [
            part.around and f"within {counted(part.hops or 0, 'link')} of {part.around}",
            part.where and f"sites where {part.where}",
            part.link_where and f"links where {part.link_where}",
        ]
        conditions.append(f"Only a part of the network: {'; '.join(filter(None, scopes))}.")
    if gone := sum(link not in net.links.index for link in result.links):
        conditions.append(f"The network no longer has {gone:,} of its links.")
    if gone := sum(site not in net.sites.index for site in result.sites):
        conditions.append(f"The network no longer has {gone:,} of its sites.")
    return tuple(conditions)


def _other(net: Network, result: Result) -> Summary:
    lights = Lights(result.links, sites=result.sites)
    return Summary(result.analysis or "Result", "", {}, lights, {"links": "In the result"})


def _way(net: Network, sites: list[str]) -> str:
    names = [site_name(net, site) for site in sites]
    if len(names) > _MOST_HOPS:
        names[_MOST_HOPS - 2 : -1] = [f"{len(names) - _MOST_HOPS + 1:,} more sites"]
    return " – ".join(names)


def _lightpath(net: Network, result: Result) -> Summary:
    ends = result.sites[0], result.sites[-1]
    return Summary(
        "Route from {} to {}".format(*(site_name(net, end) for end in ends)),
        "The chance that the most reliable single route found works, with no backup.",
        {"Route": _way(net, result.sites), "Its groups": listed(result.details["groups"])},
        Lights(result.links, marked=ends),
        {"links": "Route", "marked": "Ends"},
    )


def _protected_pair(net: Network, result: Result) -> Summary:
    details, facts = result.details, {}
    ends = result.sites[0], result.sites[len(details["working"])]
    for role in ("working", "backup"):
        hop = result.site_figures.get(f"{role}_hop", {})
        is_intact = len(hop) == len(details[role]) + 1
        way = _way(net, sorted(hop, key=hop.__getitem__)) if is_intact else listed(details[role])
        facts[role.title()] = f"{way}\nAlone: {availability(1 - details[f'{role}_probability'])}"
    facts["Shared groups"] = listed(details["shared_groups"])
    facts["Shared sites"] = site_names(net, details["shared_sites"]) + " on the way"
    return Summary(
        "Protected route from {} to {}".format(*(site_name(net, end) for end in ends)),
        "The chance that the working route or its backup works. The two were to have no "
        f"{_KEPT_APART[result.options['disjoint']]} in common.",
        facts,
        Lights(details["working"], details["backup"], marked=ends),
        {"links": "Working", "backup": "Backup", "marked": "Ends"},
    )


def _all_pairs(net: Network, result: Result) -> Summary:
    summary = Summary(
        "Routes between all pairs of sites",
        "The mean availability of the best single route, over the pairs that have one.",
        lights=Lights(sites=net.site_ids),
    )
    routes = nsmallest(_FEW, result.details.get("routes", ()), key=lambda each: each["probability"])
    if not routes:
        return summary
    ends = [(route["sites"][0], route["sites"][-1]) for route in routes]
    facts = {
        place: f"{site_names(net, pair)}: {availability(1 - route['probability'])}"
        for place, pair, route in zip(("Weakest", "Second", "Third"), ends, routes, strict=False)
    }
    way = routes[0]["sites"]
    lights = Lights(_only_links_along(net, way), sites=way, marked=ends[0])
    return replace(
        summary, facts=facts, lights=lights, legend={"links": "The weakest pair’s route"}
    )


def _only_links_along(net: Network, sites: list[str]) -> list[str]:
    """The sites of a route do not say which of two parallel links it takes, so neither is given."""
    between: dict[frozenset[str], list[str]] = {frozenset(hop): [] for hop in pairwise(sites)}
    for link, ends in zip(net.link_ids, net.links.ends.tolist(), strict=True):
        between.get(frozenset(net.site_ids[end] for end in ends), []).append(link)
    return [links[0] for links in between.values() if len(links) == 1]


def _reliability(net: Network, result: Result) -> Summary:
    who, is_few = who_is_joined(net, result.sites), len(result.sites) <= len(net.sites) / 2
    return Summary(
        f"Keeping {who} connected",
        f"The chance that {who} are up and joined, by any routes.",
        {"Sites": site_names(net, result.sites)} if is_few else {},
        Lights(marked=result.sites) if is_few else Lights(sites=result.sites),
        {"marked" if is_few else "sites": "To be joined"},
    )


def _risks(net: Network, events: Events, result: Result) -> Summary:
    who, fixes = who_is_joined(net, result.details["terminals"]), events.fixes(result, _FEW)
    facts = {
        f"Fix {rank}": f"{fix.event.name} ({fix.event.detail}) saves "
        f"{'' if result.exact else 'about '}{downtime(fix.gain)} a year"
        for rank, fix in enumerate(fixes, 1)
    }
    singles = events.single_points(result)
    facts["Single points of failure"] = listed(counted(len(e), kind) for kind, e in singles.items())
    return Summary(
        f"Risks to keeping {who} connected",
        f"The chance that {who} are up and joined, and the fixes that raise it most.",
        facts,
        lights_of([fix.event for fix in fixes]),
        {"links": "Links to fix first", "marked": "Sites to fix first"},
    )


def _mst(net: Network, result: Result) -> Summary:
    details, facts = result.details, {}
    if result.links:
        unit = {"cost": "", "length_km": " km", "hops": " links"}[details["cost_source"]]
        facts["Least cost"] = amount(details["cost"]) + unit
        if isinstance(details["trees"], int):
            facts["Trees of that cost"] = f"{details['trees']:,}"
        if role := Counter(result.link_figures.get("role", {}).values()):
            facts["Links"] = f"{role[2]:,} in every such tree, {role[1]:,} in some"
    return Summary(
        "Survival of a cheapest spanning tree",
        "The chance that the working links still join all sites at the least possible cost.",
        facts,
        Lights(result.links),
        {"links": "The likeliest cheapest tree"},
    )


def _reach(net: Network, result: Result, summary: Summary, origin: str) -> Summary:
    """What `sources` and `core` share."""
    reach = result.site_figures.get("reach", {})
    facts = dict(summary.facts)
    if reach and reach[weakest := min(reach, key=reach.__getitem__)] < 1:
        facts["Least reached"] = f"{site_name(net, weakest)}: {availability(1 - reach[weakest])}"
    if result.unavailability is not None:
        meaning = f"The chance that the worst-served site reaches {origin}. {summary.meaning}"
        return replace(summary, meaning=meaning, facts=facts)
    counts, details = result.options["weight"] or "sites", result.details
    facts["On average"] = availability(details["lost"] / details["total"])
    return replace(
        summary,
        meaning=f"The expected number that reach {origin} at any moment. {summary.meaning}",
        facts=facts,
        figure=f"{amount(result.value)} of {amount(details['total'])} {counts} reached",
    )


def _sources(net: Network, result: Result) -> Summary:
    options, facts = result.options, {"Sources": site_names(net, result.sites)}
    if options["fixed"]:
        facts["Already there"] = site_names(net, options["fixed"])
    if options["candidates"] is not None:
        facts["Chosen among"] = site_names(net, options["candidates"])
    summary = Summary(
        f"Where to put {counted(len(result.sites), 'source')} of a service",
        f"{_SERVED[options['model']]}." if len(result.sites) > 1 else "",
        facts,
        Lights(marked=result.sites),
        {"marked": "Sources"},
    )
    return _reach(net, result, summary, "a source")


def _core(net: Network, result: Result) -> Summary:
    options, leaves = result.options, result.details["leaves"]
    summary = Summary(
        f"A core to make safe, with {options['leaves']:,} ends",
        f"It may be {counted(options['diameter'], 'link')} across, and is taken never to fail.",
        {
            "Ends": site_names(net, leaves),
            "Links": listed(link_name(net, link) for link in result.links),
        },
        Lights(result.links, marked=leaves),
        {"links": "Core", "marked": "Its ends"},
    )
    return _reach(net, result, summary, "the core")


def _window(result: Result, summary: Summary, apart: str) -> Summary:
    """Its figure is a share of requests, so it has no downtime."""
    details, options, facts = result.details, result.options, dict(summary.facts)
    down = details["unavailability"]
    last = len(down) - 1

    def figure(retries: int) -> str:
        if "runs" not in details:
            return f"{percent(down[retries])} ({nines(down[retries])})"
        runs = details["runs"]
        return f"Success in {round(runs * (1 - down[retries])):,} of {runs:,} runs"

    for retries in sorted({0, min(1, last), last // 4, last // 2} - {last}):
        facts[f"With {_retries(retries)}"] = figure(retries)
    if (needed := details.get("target_window")) is not None:
        facts["Target"] = f"{100 * options['target_availability']:.14g}% takes {_retries(needed)}"
    if options.get("at") is not None:
        facts["First attempt"] = f"{counted(options['at'], 'step')} after the start"
    meaning = f"The chance that {summary.meaning} at a first attempt or a retry, {apart} apart."
    return replace(
        summary, meaning=meaning, facts=facts, figure=f"{figure(last)} with {_retries(last)}"
    )


def _retries(count: int) -> str:
    return {0: "no retry", 1: "1 retry"}.get(count, f"{count:,} retries")


def _window_route(net: Network, result: Result) -> Summary:
    route = _lightpath(net, result)
    title = route.title.replace("Route", "Retrying the route", 1)
    summary = replace(route, title=title, meaning="the most reliable route works")
    return _window(result, summary, f"{result.options['interval_hours']:g} h")


def _window_bfs(net: Network, result: Result) -> Summary:
    summary = Summary(
        f"Retrying a self-stabilising spanning tree from {site_names(net, result.sites)}",
        "every site knows its true distance from the root",
        {"Fault probability": f"{result.options['fault_probability']:g} a step"},
        Lights(sites=list(result.site_figures.get("distance", {})), marked=result.sites),
        {"marked": "Root", "sites": "Sites that take part"},
    )
    return _window(result, summary, "one step")


def _window_chain(net: Network, result: Result) -> Summary:
    options = result.options
    summary = Summary(
        f"Retrying a system of {counted(len(options['transitions']), 'state')}",
        "this Markov chain, which has no place on the map, is up",
        {"Up states": listed(map(str, options["up"]))},
    )
    return _window(result, summary, "one step")


_KINDS: dict[str, Callable[[Network, Result], Summary]] = {
    "lightpath": _lightpath,
    "protected_pair": _protected_pair,
    "all_pairs": _all_pairs,
    "reliability": _reliability,
    "mst": _mst,
    "sources": _sources,
    "core": _core,
    "window_route": _window_route,
    "window_bfs": _window_bfs,
    "window_chain": _window_chain,
}
