import pytest

from sgroute import InputError, limits
from sgroute.topology.links import cable_distances_m

HEAD = """New Circuit.test basekv=11
New Transformer.T1 Buses=[SourceBus, lv] kVs=[11 0.4]
New Load.Zähler Bus1=b.2 Phases=1
"""
LINE = "New Line.L1 Bus1=lv Bus2=B Length=50 Units=m\n"


@pytest.fixture
def model(read):
    return lambda text, **keys: read(HEAD + text, "Master.dss", **keys)


@pytest.mark.parametrize(
    "text",
    [
        LINE,
        "new object=line.l1 bus1 = lv.1.2.3, bus2 = 'b' len=0.05 unit=km ! Length=9\n",
        "New Line.L1 Bus1=lv // Bus2=c\n~ Bus2=b\nmore Length=(5 10 *) Units=m\n",
        "New LineCode.c Units=km\nNew Line.L1 lv b c 0.05\n",
        "New LineCode.c Units=km\nNew Line.L1 lv b Units=m Length=50 LineCode=c\n",
        "New LineCode.c Units=m\nNew Line.L0 lv a c 25\nNew Line.L1 like=L0 bus1=a bus2=b\n",
        "New Line.L1 lv b Length=164.042 Units=ft Geometry=missing\n",
        "New Line.L1 lv b Length=50 Units=m Switch=y\n",
        "New Line.L1 lv b Length=9 Units=m\nLine.L1.Length=50\n",
        "New Line.L1 lv b Length=50\nBatchEdit Line..* Units=m\n",
        "var @l=50\nNew Line.L1 lv b Length=@l Units=m\n",
        "New Line.L0 lv a Length=25 Units=m\nNew Line.L1 like=L0 bus1=a bus2=b\n",
        "New Line.L0 lv a Length=50 Units=m\nNew Line.S a b Switch=yes\n",
        "New Line.L0 lv a Length=50 Units=m\nNew Transformer.R Buses=[a b] kVs=[.4 .4]\n",
        LINE + "/*\nNew Line.L2 lv b Length=1 Units=m\n*/\n",
        LINE + "New Loadshape.s mult=(file=gone.csv)\n~ Length=3\nEdit Load.Zähler yearly=s\n",
        LINE + "Redirect LoadShapes.dss\nBuscoords gone.txt\n",
    ],
)
def test_ways_to_write_fifty_metres(model, text):
    found = model(text)
    assert found.names == ["dc", "Zähler"]
    assert found.feeder.taps["phases"].tolist() == [0b111, 0b010]
    assert cable_distances_m(found.feeder)[1] == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    "command",
    [
        "Open Line.L1 term=2",
        "Disable Line.L1",
        "Edit Line.L1 enabled=no",
        "New SwtControl.s SwitchedObj=Line.L1 Action=Open",
    ],
)
def test_a_meter_behind_an_open_line_is_kept(model, command):
    found = model(LINE + command)
    assert (found.names, len(found.feeder.cables)) == (["dc", "Zähler"], 0)


def test_guesses_are_told(model):
    assert "have no units, and were read as km" in model("New Line.L1 lv b Length=1").notes[0]
    assert "line 5: unknown command 'Nwe'" in model(LINE + "Nwe Load.x").notes[0]
    assert "did you mean 'length'" in model(LINE + "~ Lenght=3").notes[0]


def test_choosing_a_transformer_and_a_class_of_loads(model):
    text = LINE + "New Transformer.T2 Buses=[SourceBus c] kVs=[11 0.4]\n"
    text += "New Load.Shop Bus1=c Class=2\nNew Load.Home Bus1=c\n"
    with pytest.raises(InputError, match=r"2 transformers.*T1 \(1\), T2 \(2\)"):
        model(text)
    assert model(text, transformer="t2").names == ["dc", "Shop", "Home"]
    assert model(text, transformer="T2", load_types=[2]).names == ["dc", "Shop"]


def test_reading_runs_and_writes_nothing(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script := tmp_path / "editor.sh").write_text(f"#!/bin/sh\ntouch {tmp_path}/edited\n")
    script.chmod(0o755)
    commands = f"""Set Editor={script}
DOScmd touch {tmp_path}/ran
New Loadshape.s npts=2 mult=[1 2] action=sngsave
New Generator.g bus1=b UserModel=model.so DebugTrace=yes
New Line.L2 b c Length=1 Units=m Bus2="c' Save circuit"
Solve
Show voltages
Export voltages {tmp_path}/exported.csv
Save circuit dir={tmp_path}/saved
FileEdit Master.dss
Dump
"""
    assert model(LINE + commands).names == ["dc", "Zähler"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Master.dss", "editor.sh"]


def test_includes_written_on_windows(model, tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "All.dss").write_text("Redirect lines.DSS\n")
    (tmp_path / "Parts" / "Lines.dss").write_text(LINE, encoding="utf-16")
    assert len(model(r'Redirect "parts\all.dss"').feeder.cables) == 1


def test_limits_on_includes(model, tmp_path, monkeypatch):
    for level in range(limits.INCLUDE_DEPTH + 1):
        (tmp_path / f"{level}.dss").write_text(f"Redirect {level + 1}.dss\n" * 2)
    (tmp_path / f"{limits.INCLUDE_DEPTH + 1}.dss").write_text("")
    with pytest.raises(InputError, match="levels of included files is more than the limit of 32"):
        model("Redirect 0.dss")
    monkeypatch.setattr(limits, "FILE_BYTES", 2**22)
    with pytest.raises(InputError, match="included files come to more than the limit"):
        model("Redirect 5.dss")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Redirect Master.dss", "line 4: Master.dss includes itself"),
        ("Redirect Lines.dss", "line 4: cannot find the included file 'Lines.dss'"),
        ("\nNew Line.L1 lv b Length=long", "line 5: .*long"),
        ("New Line.L1 lv b Length=1 Units=yards", "line 4: unknown unit 'yards'"),
        ("New Line.L1 lv b Length=-1 Units=m", "Line.L1: the length must be 0 or more"),
        ("New Transformer.X Windings=2000000000", "line 4: windings must be from 2 to 24"),
        ("New Load.dc Bus1=lv", "a load is named 'dc'"),
        ("Clear", "defines no circuit"),
    ],
)
def test_mistakes_are_placed(model, text, message):
    with pytest.raises(InputError, match=rf"Master\.dss: {message}"):
        model(text)
