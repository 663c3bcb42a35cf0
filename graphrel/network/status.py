"""Whether a row is live, planned or dead, by its status."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from graphrel.errors import counted, some
from graphrel.network.spelling import plain, spellings, words
from graphrel.network.table import Table


class Stage(IntEnum):
    """Where two columns differ, the later stage holds."""

    LIVE = 0
    PLANNED = 1
    DEAD = 2


_WORDS = {
    Stage.LIVE: spellings(
        "active live in_service inserv is up operational operating in_operation in_use used lit "
        "connected online enabled production in_production prod existing built as_built installed "
        "commissioned deployed delivered complete completed working running ready_for_service rfs "
        "ok on current in_place provisioned activated "
        "aktiv in_betrieb bestand actif en_service opérationnel en_exploitation existant activo "
        "activa en_servicio operativo operativa en_operación existente ativo ativa em_serviço "
        "em_operação operacional attivo attiva in_servizio in_esercizio actief in_gebruik "
        "in_bedrijf i_drift aktywny czynny действующий активен"
    ),
    Stage.PLANNED: spellings(
        "planned plan planning proposed proposal under_construction in_construction construction "
        "in_build build being_built to_be_built not_built future candidate design designed "
        "in_design draft ordered on_order pending provisioning staged staging in_progress "
        "installing pending_install pre_service under_development projected "
        "geplant planung in_planung im_bau bestellt planifié planifiée prévu prévue projet "
        "en_projet en_construction planificado planificada planeado previsto prevista propuesto "
        "proyectado en_construcción planejado planejada em_construção pianificato "
        "in_costruzione in_progetto gepland in_aanleg planerad planlagt planowany w_budowie "
        "планируемый строится"
    ),
    Stage.DEAD: spellings(
        "decommissioned decommissioning decom decomm decommed deprovisioning deprovisioned retired "
        "inactive not_active out_of_service oos not_in_service not_in_use not_operational "
        "non_operational not_connected offline down admin_down shutdown disabled deactivated "
        "disconnected ceased cancelled canceled terminated abandoned removed deleted dismantled "
        "dead failed broken faulty cut suspended expired obsolete archived unused off "
        "inaktiv außer_betrieb stillgelegt abgebaut gekündigt abgeschaltet defekt inactif "
        "hors_service désaffecté résilié abandonné déposé inactivo inactiva fuera_de_servicio baja "
        "de_baja retirado desmantelado cancelado inativo inativa desativado fora_de_serviço "
        "inattivo dismesso fuori_servizio inactief buiten_gebruik buiten_bedrijf vervallen "
        "avvecklad ur_drift nieaktywny nieczynny wycofany выведен отключен"
    ),
}
_STAGE_OF = {word: stage for stage, known in _WORDS.items() for word in known}
YES = spellings("true yes y t 1 x ja j oui si sim tak да wahr vrai verdadero")
NO = spellings("false no n f 0 nein nee non não nie нет falsch faux falso")

_SWITCHES = ({"0", "1"}, {"false", "true"}, {"no", "yes"})
_ALWAYS = spellings("status in_service active")
# Headers of columns of yes and no, which may begin with "is".
_FLAGS = spellings(
    "active in_service live enabled operational in_operation in_use built online aktiv in_betrieb "
    "actif en_service activo en_servicio ativo attivo actief planned proposed future geplant "
    "under_construction decommissioned retired inactive disabled deleted cancelled canceled ceased "
    "out_of_service offline stillgelegt"
)
_ENDING = re.compile("decom|retire|cease|terminat(ed|iondate)|cancel|disconnect|removed|deleted")
_BEGINNING = re.compile("install|rfs|inservice|readyforservice|commission|golive|activat")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_STATUS = spellings("status state stage phase lifecycle zustand statut état estado stato статус")
_OF_THE_ROW = spellings(
    "link circuit cable line branch br span edge fibre fiber route site node service asset admin "
    "administrative oper op operational operating life cycle lifecycle build construction "
    "deployment install inventory current project betriebs"
) | {""}


class Statuses(NamedTuple):
    """One column's say. Rows whose cell is not in `stages` are live."""

    column: str
    cells: list[str]
    stages: dict[str, tuple[Stage, str]]  # cell -> its stage, and the word for it
    unknown: set[str]


def statuses(table: Table, column: str, *, is_named: bool = False) -> Statuses | None:
    """What a column says of the rows' stages, if it is one that does."""
    name = plain(column)
    flag = name.removeprefix("is")
    is_flag, is_status = flag in _FLAGS, _names_a_status(name)
    if not (is_named or is_flag or is_status):
        return None
    cells = table.texts(column)
    spelt = {cell: plain(cell) for cell in set(cells) if cell.strip()}
    is_certain = is_named or name in _ALWAYS
    is_switch = is_status and name.endswith(("status", "state")) and {*spelt.values()} in _SWITCHES
    if spelt and {*spelt.values()} <= YES | NO and (is_certain or is_flag or is_switch):
        if is_flag and _STAGE_OF[flag] is not Stage.LIVE:
            marked = {cell: (_STAGE_OF[flag], flag) for cell in spelt if spelt[cell] in YES}
            return Statuses(column, cells, marked, set())
        dead = {cell: (Stage.DEAD, "not in service") for cell in spelt if spelt[cell] in NO}
        # Beside nothing but ticks, an empty cell may well mean no.
        return Statuses(column, cells, dead, {""} if not dead and "" in cells else set())
    known = {cell: stage for cell in spelt if (stage := _stage(cell)) is not None}
    # Ontario is ON, and Oklahoma is OK.
    if not is_certain and not (is_status and any(len(spelt[cell]) > 2 for cell in known)):
        return None
    stages = {cell: (stage, " ".join(words(cell))) for cell, stage in known.items() if stage}
    stages |= {cell: (Stage.DEAD, "not in service") for cell in spelt if _is_no(spelt[cell])}
    unknown = {
        cell
        for cell in spelt.keys() - known.keys() - stages.keys()
        if (spelt[cell] not in YES or len(spelt[cell]) == 1)
        and not (is_flag and 0 < _year(cell) <= date.today().year)  # in service since then
    }
    return Statuses(column, cells, stages, unknown)


def _year(cell: str) -> int:
    """The year of a date, else 0."""
    year = _YEAR.search(cell)
    return int(year[0]) if year and not re.search(r"[^\W\d]{4}", cell) else 0


def _is_no(word: str) -> bool:
    return word in NO and len(word) > 1


def _names_a_status(name: str) -> bool:
    return any(name.endswith(end) and name.removesuffix(end) in _OF_THE_ROW for end in _STATUS)


def _stage(cell: str) -> Stage | None:
    """The stage of a known word, which a number may go with: "3 - Planned (2027)"."""
    return _STAGE_OF.get("".join(word for word in words(cell) if not _is_numbering(word)))


def _is_numbering(word: str) -> bool:
    return word.removeprefix("q").isdigit()


def unknown_words(table: Table, said: Statuses, noun: str, prefix: str) -> str:
    rows = [row for row, cell in enumerate(said.cells) if cell in said.unknown]
    return (
        f"{table.where(rows[0])}: {said.column} is {some(map(repr, sorted(said.unknown)), 3)} for "
        f"{counted(len(rows), noun)}, which graphrel does not know, and takes as live. Name each "
        f'live value, as in --keep "{prefix}{said.column}={_commonest_live(said)}".'
    )


def _commonest_live(said: Statuses) -> str:
    live = Counter(cell for cell in said.cells if cell and cell not in said.stages)
    return max(live, key=lambda cell: (cell not in said.unknown, live[cell]), default="VALUE")


def unheeded_status(table: Table, column: str, heeded: str) -> str | None:
    """A doubt of a column that is no status by its header, but seems to be one by its cells."""
    cells, name = table.columns[column], plain(column)
    if not heeded and ((is_end := bool(_ENDING.search(name))) or _BEGINNING.search(name)):
        years = {cell: _year(cell) for cell in set(table.texts(column))}
        now = date.today().year
        if odd := sorted(
            c for c, year in years.items() if (0 < year <= now if is_end else year > now)
        ):
            return (
                f"{table.origin}: {column} is {some(odd, 3)}, but those links carry traffic. Give "
                "each link a status or, if all are live, pass --column status="
            )
    sample = {cell for cell in cells[:: len(cells) // 1000 + 1] if type(cell) is str and cell}
    if not 0 < len(sample) <= 12 or not any(_stage(cell) is not None for cell in sample):
        return None
    stages = {cell: _stage(cell) for cell in set(table.texts(column)) if len(cell) > 3}
    idle = sorted(cell for cell, stage in stages.items() if stage)
    if not idle or 2 * sum(stage is not None for stage in stages.values()) < len(stages):
        return None
    other = f'"{heeded}"' if heeded else ""
    return (
        f"{table.origin}: the column {column!r} holds {some(map(repr, idle), 3)}, but those links "
        f'carry traffic. If it is their status, pass --column status="{column}"; if not, '
        f"--column status={other}"
    )


def status_doubts(links: Table, settled: Collection[str] = ()) -> Iterator[str]:
    """For stored links, which are all live: where a property says that some are not."""
    for column in links.columns.keys() - set(settled):
        said = statuses(links, column)
        if said and said.stages:
            count = sum(cell in said.stages for cell in said.cells)
            yield (
                f"{links.origin}: {column} is {some(map(repr, sorted(said.stages)), 3)} for "
                f"{counted(count, 'link')}, but every :LINK carries traffic. Sync again with "
                "--prune, or leave them out with --link-where."
            )
