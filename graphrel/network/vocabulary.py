"""What a header usually means."""

import re
from collections.abc import Sequence
from functools import lru_cache

from graphrel.network.intake import Kind
from graphrel.network.spelling import plain, spellings, words
from graphrel.network.units import HOURS, UNIT_OF, UNITS

# Each column's other names, in which case, accents, spaces and punctuation do not count. Those
# after the slash give way to any before it.
WORKING = {
    "probability": "prob reliability / success_probability survival_probability p_up p_working",
    "availability": "avail uptime / verfügbarkeit disponibilité disponibilidad disponibilidade "
    "disponibilità beschikbaarheid",
    "unavailability": "failure_probability probability_of_failure failure_prob / unavail "
    "unreliability ausfallwahrscheinlichkeit nichtverfügbarkeit indisponibilité indisponibilidad",
    "nines": "/ nines availability_nines availability_in_nines number_of_nines availability_9s 9s",
}
_TIMES = {
    "mtbf_hours": "mtbf / mttf mean_time_between_failures mean_time_to_failure",
    "mttr_hours": "mttr / mean_time_to_repair mean_time_to_restore mean_down_time repair_time "
    "time_to_repair time_to_restore restoration_time repair_hours reparaturzeit",
}
_ENDS = {
    "source": "from src a a_end end_a a_side a_site site_a node_a node1 site1 from_site from_node "
    "source_site source_id / side_a a_node source_node start_id start_node termination_a "
    "a_location location_a von origen",
    "target": "to dst dest destination b z b_end z_end end_b end_z b_side z_side b_site z_site "
    "site_b site_z node_b node_z node2 site2 to_site to_node target_site target_id / side_b side_z "
    "b_node z_node target_node end_id end_node termination_z z_location location_z location_b "
    "nach destino",
}
_OTHER_NAMES: dict[Kind, dict[str, str]] = {
    "links": {
        "id": "link link_id edge_id circuit circuit_id / line_id span_id",
        **_ENDS,
        **WORKING,
        "probability_source": "",
        "cost": "",
        "length_km": "length distance dist km / länge longueur",
        **_TIMES,
        "srlgs": "srlg srlg_ids srg srgs risk_groups shared_risk_groups shared_risk_link_groups / "
        "srlg_id risk_group shared_risk_group shared_risk_link_group",
    },
    "sites": {
        "id": "site site_id site_code code node node_id",
        "name": "label site_name node_name",
        "latitude": "lat",
        "longitude": "lon lng long",
        **WORKING,
        **_TIMES,
    },
    "srlgs": {"id": "srlg srlg_id srg group group_id risk_group", **WORKING, **_TIMES},
    "services": {
        "id": "service_id / service circuit circuit_id contract contract_id",
        **_ENDS,
        "route": "path primary_route primary_path working_route working_path / primary working",
        "backup": "backup_route backup_path protection_route protection_path protect_path "
        "secondary_route secondary_path / secondary",
        "sla": "target_availability availability_target promised_availability sla_availability "
        "sla_target slo / availability",
    },
}
COLUMN_OF = {
    kind: {name: column for column in names for name in spellings(f"{column} {names[column]}")}
    for kind, names in _OTHER_NAMES.items()
}
_FOREMOST = {
    kind: spellings(" ".join(f"{column} {names[column].partition('/')[0]}" for column in names))
    - {"nines"}
    for kind, names in _OTHER_NAMES.items()
}

FAILING = spellings("failure failures fail failing failed outage outages down downtime ausfall")
_CHANCE = spellings("probability prob proba pr p likelihood chance")
_OF_A_RATE = spellings("rate per annual annually yearly monthly ppm ppb fit")
_FILLERS = {
    "links": spellings("of the total link circuit cable fibre fiber span route"),
    "sites": spellings("of the site node"),
    "srlgs": spellings("of the group srlg"),
    "services": spellings("of the service"),
}
_LENGTH_UNITS = spellings("miles mileage meters metres feet footage kilometers kilometres")
_IMPORT_TYPE = re.compile(r"(.+):(int|long|float|double|boolean|byte|short|char|string)(\[\])?")
_IMPORT_ROLE = re.compile(r".*:(ID|START_ID|END_ID)(\(.*\))?")
_ROLES = {"ID": "id", "START_ID": "source", "END_ID": "target"}


def columns_of(kind: Kind) -> Sequence[str]:
    return tuple(_OTHER_NAMES[kind])


def without_type(header: str) -> str:
    """A header without the type that Neo4j's CSV files give it.

    >>> without_type("probability:float")
    'probability'
    """
    typed = _IMPORT_TYPE.fullmatch(header)
    return typed[1] if typed else header


def names_a_rate(header: str) -> bool:
    """Whether a figure of failing is per year, in minutes or in millionths, and so is no share.

    >>> names_a_rate("Downtime (min/yr)"), names_a_rate("Unavailability (%)")
    (True, False)
    """
    return any(word in _OF_A_RATE or UNIT_OF.get(word) in HOURS for word in words(header))


def is_lesser(kind: Kind, header: str) -> bool:
    """Whether a header gives way to a more usual name of its column."""
    parts = words(without_type(header))
    stem = "".join(parts[:-1]) if parts and parts[-1] in UNIT_OF else ""
    return _FOREMOST[kind].isdisjoint({"".join(parts), stem, stem.removesuffix("in")})


@lru_cache(maxsize=4096)
def usual_column(kind: Kind, header: str) -> str | None:
    """The column that a header usually stands for, whatever unit it names.

    >>> [usual_column("links", each) for each in ("Distance (miles)", "P(fail)", ":END_ID")]
    ['length_km', 'unavailability', 'target']
    """
    known = COLUMN_OF[kind]
    if role := _IMPORT_ROLE.fullmatch(header):
        return _ROLES[role[1]] if _ROLES[role[1]] in _OTHER_NAMES[kind] else None
    if header in ("_start", "_end") and kind == "links":  # as APOC exports them
        return "source" if header == "_start" else "target"
    header = without_type(header)
    parts = words(header)
    if column := known.get("".join(parts)):
        return column
    unit = UNIT_OF.get(parts[-1]) if parts else None
    if unit:
        parts = parts[:-2] if parts[-2:-1] == ["in"] else parts[:-1]
    core = [word for word in parts if word not in _FILLERS[kind]]
    column = known.get("".join(parts)) or known.get("".join(core))
    if len(core) == 2 and FAILING.intersection(core) and _CHANCE.intersection(core):
        column = known.get("unavailability")
    if not core and unit and words(header)[-1] in _LENGTH_UNITS:
        column = known.get("length")
    if column in UNITS and (unit is None or unit in UNITS[str(column)]):
        return column
    if column in (*WORKING, "sla") and unit in (None, "%"):
        return column
    # Whatever the brackets hold is a unit: one that is unknown is refused, not passed over.
    column = known.get(plain(re.sub(r"[(\[].*[)\]]", "", header)))
    return column if column in UNITS else None
