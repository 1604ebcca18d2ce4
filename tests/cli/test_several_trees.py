import pytest

from fault_tree_files import events, gate, saved, tag
from surebound import InputError, assess, load

RATE = tag("exponential", 1e-5, "<system-mission-time/>")
DATA = tag("opsa-mef", tag("model-data", events(a=RATE, b=0.001)))
WHOLE = "xpointer(/opsa-mef/*)"


def files(folder, include=""):
    tree = tag("define-fault-tree", gate("top", tag("or", "a", "b")), name="plant")
    gates = f'<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">{include}{tree}</opsa-mef>'
    return saved(folder, gates, "trees/gates.xml"), saved(folder, DATA, "data/my data.xml")


@pytest.mark.parametrize("command", ["assess", "life", "plan", "report"])
def test_each_command_takes_the_files_in_any_order(run, tmp_path, command):
    paths = files(tmp_path)
    for order in (paths, paths[::-1]):
        done = run(command, *order, "--reliability", "0.9", "--json")
        assert (done.status, done.err) == (0, "")
        assert "my data.xml" in done.out


@pytest.mark.parametrize(
    "include",
    [
        tag("include", file="../data/my data.xml"),
        tag("include", file="..\\data\\my data.xml"),
        tag("xi:include", href="../data/my%20data.xml", xpointer=WHOLE),
        tag("xi:include", href="./../data/my data.xml", xpointer="xpointer(/opsa-mef/model-data)"),
    ],
)
def test_an_include_of_a_listed_file(tmp_path, include):
    expected = assess(load(files(tmp_path))).unreliability_bound
    gates, data = files(tmp_path, include)
    assert assess(load([gates, data])).unreliability_bound == expected
    with pytest.raises(InputError, match="List both files"):
        load(gates)


def test_an_include_of_part_of_a_file_is_refused(tmp_path):
    part = tag("xi:include", href="../data/my data.xml", xpointer="xpointer(//*[@name='a'])")
    with pytest.raises(InputError, match="Only a whole file"):
        load(files(tmp_path, part))


def test_only_trees_come_in_several_files_and_each_once(run, tmp_path):
    gates, data = files(tmp_path)
    study = saved(tmp_path, "components.a = { trials = 5, failures = 0 }", "study.toml")
    for order in ((study, gates), (gates, study)):
        assert "study.toml: this is a study, and only a fault tree" in run("assess", *order).err
    assert "listed twice" in run("assess", gates, data, "data/../trees/gates.xml").err
    with pytest.raises(InputError, match="no file is named"):
        load([])
