"""From tables to a Network, with all that there is to tell of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from graphrel.network import records
from graphrel.network.doubts import group_doubts, length_doubts, repair_doubts, site_doubts
from graphrel.network.intake import Intake, Records
from graphrel.network.links import check_links
from graphrel.network.network import Network, Selection
from graphrel.network.probability import Estimates
from graphrel.network.services import check_services
from graphrel.network.table import Table


def build_network(
    links: Table,
    sites: Table | None = None,
    srlgs: Table | None = None,
    estimates: Estimates | None = None,
    *,
    planned: Table | None = None,
    services: Table | None = None,
    is_stored: bool = False,
    source: str = "python",
    warnings: Sequence[str] = (),
    doubts: Sequence[str] = (),
    skipped: Mapping[str, int] | None = None,
    selection: Selection | None = None,
) -> Network:
    """Validate a source's records. Every Network is made here.

    A file's route that is no path is refused. One that `is_stored` has broken since, and is down.
    """
    intake = Intake(warnings=[*warnings], doubts=[*doubts], skipped=Counter(skipped))
    estimates = estimates or Estimates()
    checked_sites = records.check_sites(
        records.sites_named_by(links) if sites is None else sites, intake
    )
    groups = records.check_groups(Table("srlgs", {}) if srlgs is None else srlgs, intake)
    planned = Table("planned links", {}) if planned is None else planned
    live, not_built = check_links(links, planned, checked_sites, groups, estimates, intake)
    services = Table("services", {}) if services is None else services
    net = Network(
        sites=checked_sites,
        links=live,
        groups=groups,
        planned=not_built,
        services=check_services(
            services, checked_sites, live, intake.warnings, is_stored=is_stored
        ),
        estimates=estimates,
        source=source,
        selection=selection or Selection(),
    )
    return told(net, intake.warnings, intake.doubts, intake.skipped)


def network_of(
    tables: Records, intake: Intake, estimates: Mapping[str, float], source: str = "python"
) -> Network:
    """The network of a source's sifted tables. `estimates` are those that the user gave."""
    net = build_network(
        tables.links,
        tables.sites,
        tables.srlgs,
        Estimates(**estimates),
        planned=tables.planned,
        services=tables.services,
        source=source,
        warnings=intake.warnings,
        doubts=intake.doubts,
        skipped=intake.skipped,
    )
    as_read = replace(net.as_read, estimates=estimates, settled=tuple(intake.settled))
    return replace(net, as_read=as_read)


def told(
    net: Network, warnings: Iterable[str], doubts: Iterable[str], skipped: Mapping[str, int]
) -> Network:
    """The network with what there is to tell of its source, and the doubts that it shows itself."""
    as_read = replace(
        net.as_read, warnings=tuple(dict.fromkeys(warnings)), doubts=tuple(dict.fromkeys(doubts))
    )
    all_doubts = (
        *as_read.doubts,
        *site_doubts(net.sites, net.links),
        *length_doubts(net.sites, net.links),
        *repair_doubts(net.links),
        *(group_doubts(net.groups, net.links, net.planned) if net.selection.is_whole else ()),
    )
    skipped = {reason: count for reason, count in skipped.items() if count}
    counts = {"link is planned": len(net.planned)} if len(net.planned) else {}
    counts = dict(Counter(skipped) + Counter(counts))
    reasons = "; ".join(f"{reason} ({count:,})" for reason, count in counts.items())
    left_out = [f"Left out of the live network: {reasons}."] if counts else []
    return replace(
        net,
        warnings=(*as_read.warnings, *left_out, *all_doubts),
        doubts=all_doubts,
        skipped=skipped,
        as_read=as_read,
    )
