import pytest

import graphrel as gr
from graphrel.inventory.formats.transitions import read_transitions


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "chain.csv").write_bytes(text.encode(encoding))
        transitions, _ = read_transitions(tmp_path / "chain.csv")
        return {(a, b): p for a, row in transitions.items() for b, p in row.items() if p}

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "from,to,probability\nup,up,0.75\nup,gestört,0.25\ngestört,up,1\n",
        "Our chain\r\n\r\nP;Target;Source;Note\r\n0,75;up;up;\r\n25 %;gestört;up;x\r\n1;up;gestört",
        "State,Next state,Probability (%)\nup,up,75\nup,gestört,25\ngestört,up,100\n",
        ",up,gestört\nup,3/4,1/4\ngestört,1,\n",
        "Our chain\nfrom/to\tgestört\tup\nup\t0.25\t0.75\ngestört\t0\t1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_lists_and_matrices_are_read_as_people_save_them(read, text, encoding):
    expected = {("up", "up"): 0.75, ("up", "gestört"): 0.25, ("gestört", "up"): 1}
    assert read(text, encoding) == expected


@pytest.mark.parametrize(
    "text", ["0,1\n0.5,0.5\n", ",0,1\n0,0,1\n1,0.5,0.5\n", "state,1,0\n0,1,0\n1,0.5,0.5\n"]
)
def test_states_may_be_numbers_or_have_no_names(read, text):
    assert read(text) == {("0", "1"): 1, ("1", "0"): 0.5, ("1", "1"): 0.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("from,to,probability\n", "no transitions"),
        ("from,to,rate\na,b,1\nb,a,2\n", "needs the columns from, to and probability"),
        ("from,source,to,p\na,a,a,1\n", "exactly one of the columns"),
        ("from,to,p\na,a,1\nb,a,\n", "row 3: a transition needs"),
        ("from,to,p\na,a,0.5\na,a,0.5\n", "row 3: the transition from 'a' to 'a' is given twice"),
        (",a,b\na,1,0\nb,often,0\n", "row 3: probability is 'often'"),
        (",a,b\na,1,0\nb,30,70\n", "row 3: probability is 30, outside 0 to 1"),
        (",a,Total\na,1,1\n", "No row is named 'Total'"),
    ],
)
def test_a_bad_file_is_refused_by_its_row(read, text, message):
    with pytest.raises(gr.InputError, match=f"chain.csv.*{message}"):
        read(text)
