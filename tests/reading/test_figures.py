"""The user's own figures and names, under other headers and in other units."""

import re
from datetime import datetime, time, timedelta

import pytest
from neo4j.time import Duration

import graphrel as gr
from graphrel.network.units import as_hours


@pytest.mark.parametrize(
    ("headers", "cells", "km"),
    [
        ("Distance,Distance UoM", "10,Miles", 16.09344),
        ("length,unit", "1500,m", 1.5),
        ("length,Unit of length", "1500 m,m", 1.5),
        ("Länge,Einheit", "1500,Meter", 1.5),
        ("length,Business unit", "15,North", 15),
        ("length_km,length,length_unit", "1.5,1500,m", 1.5),
        ("Cable length (ft)", "10000", 3.048),
        ("LENGTH,LENGTHUNIT", "10000,FT", 3.048),
        ("Länge,Längeneinheit", "1500,m", 1.5),
        ("lengthM", "1500", 1.5),
        ("Route miles", "10", 16.09344),
        ("length_m:float", "1500", 1.5),
        ("Length (optical)", "15", 15),
    ],
)
def test_lengths(headers, cells, km, read):
    net = read(f"from,to,{headers}\na,b,{cells}", strict=True)
    assert net.links.length_km.tolist() == pytest.approx([km])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("MTTF [weeks],Repair time (min)", "5.9226190476190474,300"),
        ("mtbf,mtbf_unit,mttr,mttr_unit", "59700,min,5,hours"),
        ("Mean time to failure,MTTR", "995,5:00"),
        ("MTBF (2023),MTTR (hh:mm)", "995,05:00"),
        ("MTBF,MTTR", "41d 11h,PT5H"),
        ("MTBF (Tage),Reparaturzeit (Std)", "41.458333333333336,5"),
        ("MTBFDays,mttrmin", "41.458333333333336,300"),
        ("km,pfail", "40,0.005"),
        ("km,Contracted service level", "40,99.5 percent"),
        ("km,P(failure)", "40,0.005"),
        ("km,Outage probability (%)", "40,0.5"),
        ("km,Ausfallwahrscheinlichkeit", "40,0.005"),
        ("km,Verfügbarkeit", "40,99.5"),
        ("km,SLA (%)", "40,99.5"),
        ("availability,sla", ",0.995"),
        ("availability,sla", "99.5%,99%"),
        ("mtbf,mttr,sla", "995,5,99%"),
        ("mtbf,mttf,mttr", "995,7,5"),
        ("Nines", "2.3010299956639813"),
    ],
)
def test_a_links_own_figures_go_before_any_estimate(headers, cells, read):
    net = read(f"from,to,{headers}\na,b,{cells}", strict=True)
    assert (net.links.probability.tolist(), net.estimated_count) == (pytest.approx([0.995]), 0)


def test_a_word_that_may_be_a_unit_is_a_doubt(read):
    net = read("from,to,mtbf_kuukautta,mttr\na,b,18,8", columns={"mtbf_hours": "mtbf_kuukautta"})
    assert "read in h, though 'kuukautta' may be its unit" in net.doubts[0]


def test_an_own_repair_time_in_days(read):
    own = read("from,to,km,Repair time (days)\na,b,400,20\nb,c,400,").links.probability
    plain = [
        read("from,to,km\na,b,400", repair_hours=hours).links.probability[0] for hours in (480, 12)
    ]
    assert own.tolist() == plain


def test_sites_and_groups_have_times_too(read):
    net = read(
        "from,to,prob,srlg\na,b,1,duct",
        sites="id,MTBF (days),MTTR\na,4.125,1:00\nb,,",
        srlgs="id,MTTF,MTTR (min)\nduct,9,60",
        strict=True,
    )
    assert gr.reliability(net).value == pytest.approx(0.99 * 0.9)


@pytest.mark.parametrize(
    "cell",
    [
        timedelta(days=1, hours=4, minutes=30),
        datetime(1900, 1, 1, 4, 30),
        Duration(days=1, hours=4, minutes=30),
        "1 day 04:30:00",
        "1 day, 4:30:00",
        "28:30",
        "28h30m",
        "P1DT4H30M",
    ],
)
def test_durations_as_spreadsheets_and_databases_give_them(cell):
    assert (as_hours(cell), as_hours(time(4, 30))) == (28.5, 4.5)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (
            "MTBF (fortnights),MTTR\na,b,18,8",
            {},
            r"does not know the unit of 'MTBF \(fortnights\)'",
        ),
        ("MTBF (1000 h),MTTR\na,b,18,8", {}, "does not know the unit"),
        ("MTBF (m),MTTR\na,b,18,8", {}, "does not know the unit"),
        ("Abstand [Ellen]\na,b,18", {"length_km": "Abstand [Ellen]"}, "does not know the unit"),
        ("length_furlongs\na,b,18", {"length_km": "length_furlongs"}, "does not know the unit"),
        ("mtbf_moons,mttr\na,b,18,8", {"mtbf_hours": "mtbf_moons"}, "does not know the unit"),
        ("length,length_unit\na,b,18,cubits", {}, "row 2: length_unit is 'cubits', an unknown"),
        ("length_km,length_unit\na,b,18,ft", {}, "but the header 'length_km' says km"),
        ("mtbf,mttr,unit\na,b,18,1,days", {}, "'unit' may be the unit of mtbf or of mttr"),
        ("km,mttr\na,b,18,6m", {}, "mttr_hours is '6m', not a number"),
        ("km,mttr\na,b,18,2021-03-01", {}, "not a number"),
        ("Down (h/yr)\na,b,0.5", {"unavailability": "Down (h/yr)"}, "names a rate or a time"),
    ],
)
def test_an_unknown_unit_is_refused(text, columns, message, read):
    with pytest.raises(gr.InputError, match=message):
        read(f"from,to,{text}", columns=columns)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Availabilty", "0.995"),
        ("Dostępność", "99.5%"),
        ("prob_of_being_down", "0.005"),
        ("cut_probability", "0.005"),
        ("risk", "0.005"),
        ("mtbf,Fix time (min)", "995,300"),
        ("Unavailabilty", "0.005"),
        ("availability class", "2.3010299956639813"),
        ("mttr,Vendor MTBF days", "5,41.458333333333336"),
    ],
)
def test_following_a_hint_gives_the_right_figure(headers, cells, read):
    text = f"from,to,km,{headers}\na,b,40,{cells}"
    doubt = read(text).doubts[0]
    column, header = re.search(r'--column (\S+)="(.*)"', doubt).groups()
    net = read(text, columns={column: header}, strict=True)
    assert net.links.probability.tolist() == pytest.approx([0.995])


@pytest.mark.parametrize(
    ("links", "sites", "said"),
    [
        ("km,Failures per year\na,b,5,0.2", None, "graphrel reads no rates"),
        ("km,SLA\na,b,5,99.9%\nb,c,5,Gold", None, "row 3: SLA is 'Gold', which is no availability"),
        ("length,unit\na,b,5,ft\nb,c,5,", None, "row 3: unit is empty, so length is read in km"),
        ("availability\na,b,0.001", None, '--column unavailability="availability"'),
        ("prob\na,b,1", "id,uptime\na,4.5\nb,5", "sites.csv, row 2: availability 4.5 is read as"),
        ("note\na,b,", "id,lat,lon\na,52.1,5.1\nb,52.1,5.1", "The length is 0 for 1 link"),
        ("prob\na,b,1", "id,lat,lon\na,52.1,5.1\nb,0.0,0.0", "'b': latitude 0 and longitude 0"),
        ("length\na,b,42000", None, "would reach round the Earth"),
        ("length\na,b,26000", "id,lat,lon\na,52.1,5.1\nb,52.3,4.9", "100 times the straight line"),
        ("length\na,b,19", "id,lat,lon\na,52.1,5.1\nb,52.3,4.9", "less than the straight line"),
        ("mtbf,mttr\na,b,900,0", None, "The time to repair is 0 for 1 link"),
        ("length,measure\na,b,5000,ft", None, "read in km, though 'measure' holds ft"),
        ("prob\na,b,0.001\nb,c,0.002\nc,d,0.6", None, "the probability is mostly under 0.05"),
        ("km\na,?,1", "id\na\n?", "The site '?' looks like a placeholder"),
    ],
)
def test_unlikely_figures_are_doubts(links, sites, said, read):
    [doubt] = read(f"from,to,{links}", sites=sites).doubts
    assert said in doubt


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km,SLA,Reliability class,utilisation,Installed\na,b,5,Gold,high,0.4,2019-03-01",
        "from,to,km,SLA (hours)\na,b,5,4",
        "from,to,availability,MTBF estimate,failures\na,b,0.99,5000,3",
        "from,to,km\n10.0.1.11,10.0.11.1,5\n1-11,11-1,5\n111,-111,5",
        "from,to,length,state,loss_db\na,b,5,MI,0.97\nb,c,5,IN,0.96",
        "from,to,km\nNA,BG,5",
        "from,to,km\nかき,かぎ,5",
    ],
)
def test_clean_files_stay_quiet(text, read):
    assert read(text).warnings == ()


@pytest.mark.parametrize(
    "names",
    ["St. Ives,St Ives", "Köln,KOLN", "Köln,Koeln", "Łódź,Lodz", "LON_1,LON-1", "O’Hare,O'Hare"],
)
def test_names_that_differ_only_in_spelling(names, read):
    [doubt] = read(f"from,to,km\n{names},5").doubts
    assert " and ".join(map(repr, names.split(","))) + " count as two sites" in doubt


@pytest.mark.parametrize("end", ["TBD", "-", "NULL", "Unknown", "?", "—"])
def test_a_placeholder_is_no_end(end, read):
    with pytest.raises(gr.InputError, match=f"row 3: target is '{re.escape(end)}', a placeholder"):
        read(f"from,to,km\nMill,Quay,5\nQuay,{end},5")


def test_a_letter_is_an_end_only_beside_the_other(read):
    assert read("A,Z,km\nx,y,5").site_ids == read("from,to,B,km\nx,y,0.1,5").site_ids == ("x", "y")
    with pytest.raises(gr.InputError, match="no column 'target' among Start, End, Z, km"):
        read("Start,End,Z,km\nx,y,0.3,5", columns={"source": "Start"})


def test_netboxs_export_of_cables(read):
    net = read(
        "ID,Label,Termination A,Termination B,Site A,Site B,Status,Type,Length\n"
        "7,,eth0,eth1,Mill,Quay,Connected,SMF,1500 Meters\n8,,eth2,eth3,Mill,Quay,Planned,SMF,2 km",
        strict=True,
    )
    assert (net.site_ids, net.links.length_km.tolist()) == (("Mill", "Quay"), [1.5])


def test_neo4js_import_files(read):
    net = read(
        ":START_ID(Site),:END_ID(Site),:TYPE,mtbf:long,mttr:double\nM,Q,FIBRE,99,1",
        sites="code:ID(Site),name,customers:int,:LABEL\nM,Mill,7,Site\nQ,Quay,8,Site",
        strict=True,
    )
    assert (net.sites.name, net.sites.properties["customers"]) == (("Mill", "Quay"), (7, 8))
    assert net.links.probability.tolist() == [0.99]


def test_apocs_export_of_a_whole_graph(tmp_path):
    (tmp_path / "all.csv").write_text(
        '"_id","_labels","id","probability","_start","_end","_type","id","probability"\n'
        '"0",":Site","MILL","0.9",,,,,\n"1",":Site","QUAY","",,,,,\n'
        ',,,,"0","1","FIBRE","W-1","0.99"\n'
    )
    net = gr.read(tmp_path / "all.csv", strict=True)
    assert (net.site_ids, net.link_ids) == (("MILL", "QUAY"), ("W-1",))
    assert gr.reliability(net).value == pytest.approx(0.9 * 0.99)
