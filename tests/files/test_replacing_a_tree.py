from dataclasses import replace

import pytest

from surebound import InputError, PassFail, assess, example, load


def test_a_study_from_a_fault_tree_can_be_varied_safely(tmp_path):
    example("cooling", folder=tmp_path)
    study = load(tmp_path / "cooling.toml")
    alone = {"pump": PassFail(10, 0)}
    assert assess(replace(study, components=alone, structure="pump")).lower_bound == pytest.approx(
        0.1**0.1
    )
    with pytest.raises(InputError, match="the fault tree needs"):
        replace(study, components=alone)
