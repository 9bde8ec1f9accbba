import io
import math

import networkx as nx
import openpyxl
import pandas as pd
import pytest

from sgroute import InputError, limits

LINKS = {("007", "NA"): 0.95, ("NA", "Zähler 1"): 0.5}


@pytest.mark.parametrize(
    "text",
    [
        "src,dst,pdr\n007,NA,0.95\nNA,Zähler 1,0.5",
        "src;dst;pdr\n007;NA;0,95\nNA;Zähler 1;0,5\n",
        "sep=;\nsrc;dst;pdr;\n007;NA;95 %;\nNA;Zähler 1;50,0%;\n",
        " SRC \tDst\tPDR (%)\n007\tNA\t95\n NA\tZähler 1 \t50\n",
        'src dst  pdr\n007   NA 0.95\nNA "Zähler 1" .5\n',
        'src,dst,pdr\n"007","NA","0,95"\nNA,Zähler 1,"0,5"\n',
        "Links from A to B,,\n\n,,\nsrc,dst,pdr\n007,NA,0.95\n,,\n\nNA,Zähler 1,5e-1\n\n",
        "# measured\nnote,PDR,Target,Source\nx,0.95,NA,007\n# later\ny,0.5,Zähler 1,NA\n",
        "src,dst,pdr\n007,NA,0.95\nsrc,dst,pdr\n007,NA,0.95\nNA,Zähler 1,0.5\n",
    ],
)
def test_links_read_alike(read, links_of, text):
    found = read(text)
    assert found.names == ["007", "NA", "Zähler 1"]
    assert links_of(found) == LINKS


def test_snr_implies_a_power_line(read, links_of):
    found = read("src;dst;SNR [dB]\na;b;\u22123,5\nb;a;12\n")
    assert links_of(found, "snr_db") == {("a", "b"): -3.5, ("b", "a"): 12}
    assert found.natural_medium == "g3-cenelec-a"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("id,x,y\na,0,0\nb,1250.5,-30\n", {}),
        ("Name;X;Y\na;0;0\nb;1.250,5;-30\n", {}),
        ("id;x;y\na;0;0\nb;1\u00a0250,5;-30\n", {}),
        ('id,x,y\na,0,0\nb,"1,250.5",-30\n', {}),
        ("id,y (km),x (km)\na,0,0\nb,-0.03,1.2505\n", {}),
        ("id;x_km;y_m\na;0;0\nb;1,2505;-30\n", {}),
        ("a 0 0\nb 1250.5 -30\n", {"coordinates": "x,y"}),
    ],
)
def test_positions_read_alike(read, text, keys):
    found = read(text, **keys)
    assert found.names == ["a", "b"]
    assert found.positions.ravel().tolist() == pytest.approx([0, 0, 1250.5, -30])


def test_an_ambiguous_number_needs_an_option(read):
    text = "id;x;y\na;0;0\nb;1.250;30\n"
    with pytest.raises(InputError, match=r"line 3: x 1.250 may have .* topology.decimal"):
        read(text)
    assert read(text, decimal=",").positions[1, 0] == 1250
    assert read(text, decimal=".").positions[1, 0] == 1.25


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("id,Latitude,Longitude\na,60,10\nb,60.01,10.01\n", {}),
        ("10 60\n10.01 60.01\n", {}),
        ("10,00;60,00\n10,01;60,01\n", {}),
        ("60,10\n60.01,10.01\n", {"coordinates": "lat,lon"}),
        ("id,lon,lat\na,179.995,60\nb,-179.995,60.01\n", {}),
    ],
)
def test_degrees_become_metres(read, text, keys):
    """At 60 degrees on WGS 84, a degree is 55.80 km east and 111.41 km north."""
    first, second = read(text, **keys).positions
    assert second - first == pytest.approx([558.0, 1114.1], abs=0.3)


def test_a_guess_is_told(read):
    assert "read as longitude, then latitude" in read("10 60\n10.01 60.01\n").notes[0]
    assert "'dc' and 'DC' look alike" in read("src,dst\ndc,a\na,DC\n").notes[0]
    assert not read("src,dst\ndc,a\na,dc\n").notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("src,dst,pdr\n", "line 1: there are no rows"),
        ("src,dst,pdr\n\na,b,95\n", r"line 3: pdr must be from 0 to 1, not 95; for percentages"),
        ("src,dst,pdr\na,b,nan\n", "line 2: pdr is not a number: 'nan'"),
        ("src,dst,pdr\na,b,\n", "line 2: pdr is empty"),
        ("src,dst,pdr,snr_db\na,b,,\n", "line 2: pdr and snr_db are both empty"),
        ("src,dst,pdr\na,b,0,9\n", "line 2: has 4 values for 3 columns"),
        ("src;dst;pdr\na;b;0,9\nb;a;0.9\n", "line 3: pdr is not a number where the decimal mark"),
        ("src,dst,pdr\na,a,1\n", "line 2: src and dst are both 'a'"),
        ("src,dst,pdr\na,b,1\na,b,0.5\n", "line 3: .* another value in line 2"),
        ("src,dst,prd\na,b,1\n", "line 1: links need a column pdr or snr_db, .* 'prd'"),
        ("src,dst,pdr,PDR\na,b,1,1\n", "line 1: more than one column is named 'pdr'"),
        ('src,dst\na,"b\nb,a\n', "line 2: a quotation mark is never closed"),
        ("a,b,0.9\nb,a,0.9\n", "line 1: found 'a', 'b', '0.9', but no header"),
        ("1,2,0.9\n2,1,0.9\n", "line 1: .* but no header"),
        ("id,x,y\na,0,0\na,9,9\n", "line 3: id 'a' is in line 2 too"),
        ("id,x,y\na,1,1\nb,9,9\nTotal,10,10\n", "line 4: .* remove the row of totals"),
        ("Zähler,x,y\na,0,0\nb,9,9\n", "line 1: which of 'Zähler' names the nodes"),
        ("id,x,y\na,9.92,53.58\nb,9.93,53.59\n", "x and y look like degrees"),
        ("id,lon,lat\na,10,95\nb,10,50\n", "line 2: lat must be from -90 to 90"),
        ("id,x,y\na,0,0\n", "a network needs at least 2 nodes"),
        (b"\x80\x04\x95", "is a Python pickle"),
        (b"PK\x03\x04 cut short", "is not a readable xlsx"),
    ],
)
def test_mistakes_are_placed(read, text, message):
    with pytest.raises(InputError, match=rf"net\.csv: {message}"):
        read(text)


def test_an_option_for_another_format_is_refused(read):
    with pytest.raises(InputError, match=r"topology\.channel: does not apply to a table"):
        read("src,dst\na,b\n", channel=11)


@pytest.mark.parametrize("rows", [11, 500])
def test_too_many_nodes(read, monkeypatch, rows):
    monkeypatch.setattr(limits, "NODES", 10)
    with pytest.raises(InputError, match="limit of 10"):
        read("x,y\n" + "1,2\n" * rows)


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, style in (formats or {}).items():
            sheet[cell].number_format = style
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_reads_as_it_shows(read, links_of):
    rows = [["Survey"], [], ["src", "dst", "pdr %"], [7, "NA", 0.95], ["NA", "Zähler 1", 50]]
    content = workbook({"A4": "000", "C4": "0%"}, notes=[["by hand"]], links=rows)
    assert links_of(read(content, "net.xlsx")) == LINKS


def test_choosing_a_sheet(read):
    content = workbook(one=[["src", "dst"], [1, 2]], two=[["src", "dst"], [3, "=A2+1"]])
    assert read(content, sheet="one").names == ["1", "2"]
    with pytest.raises(InputError, match=r"topology\.sheet to one of 'one', 'two'"):
        read(content)
    with pytest.raises(InputError, match="sheet 'two': row 2: dst is empty"):
        read(content, sheet="two")


def test_a_workbook_is_limited_by_its_unpacked_size(read, monkeypatch):
    content = workbook(links=[["src", "dst"], *[["a", "b"]] * 500])
    monkeypatch.setattr(limits, "FILE_BYTES", len(content))
    with pytest.raises(InputError, match="bytes after decompression"):
        read(content)


def test_frames(read, links_of):
    frame = pd.DataFrame(
        [(*ends, pdr) for ends, pdr in LINKS.items()], columns=["src", "dst", "pdr"]
    )
    assert links_of(read(frame)) == LINKS
    places = pd.DataFrame({"x": [0, 30], "y": [0, 40]}, index=["dc", "007"])
    assert read(places).names == read(places.rename_axis("id")).names == ["dc", "007"]
    assert read(places.assign(id=[4, 5], x=[0.5, 1.5])).names == ["4", "5"]
    with pytest.raises(InputError, match="topology: row 007: y is empty"):
        read(places.assign(y=[0, math.nan]))


def test_graphs(read, links_of):
    graph = nx.Graph()
    graph.add_node("alone")
    graph.add_edge(1, 2, pdr=0.5)
    found = read(graph)
    assert found.names == ["alone", "1", "2"]
    assert links_of(found) == {("1", "2"): 0.5, ("2", "1"): 0.5}
    assert links_of(read(nx.DiGraph([("a", "b")]))) == {("a", "b"): 1}
    with pytest.raises(InputError, match=r"edge \('a', 'b'\): pdr must be from 0 to 1"):
        read(nx.DiGraph([("a", "b", {"pdr": -1})]))


def test_a_graph_without_edges_is_positions(read):
    graph = nx.Graph()
    graph.add_nodes_from([("a", {"pos": (0, 0)}), ("b", {"pos": (3, 4)})])
    found = read(graph)
    assert (found.links, found.positions.tolist()) == (None, [[0, 0], [3, 4]])


K7 = """{"node_count": 3, "channels": [11, 12]}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2020-01-01T00:00:00.0,1,0,11,-70,1.0,100
2020-01-01T00:01:00.0,1,0,11,-70,0.8,100
2020-01-01T00:02:00.0,1,0,12,-80,0.3,100
2020-01-01T00:02:00.0,0,1,12,-80,0.6,100
"""


def test_k7_takes_means_and_keeps_silent_nodes(read, links_of):
    assert read(K7).names == ["0", "1", "2"]
    assert links_of(read(K7)) == {("1", "0"): 0.7, ("0", "1"): 0.6}
    assert links_of(read(K7, channel=11)) == {("1", "0"): 0.9}
    with pytest.raises(InputError, match="no channel 26; choose from 11, 12"):
        read(K7, channel=26)
    with pytest.raises(InputError, match="line 5: pdr is not a number"):
        read(K7.replace("0.3", "?"))
