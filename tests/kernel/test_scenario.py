"""Scenario keys and scenario files: what is read, and what is refused with which words."""

import codecs
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from siduhr_kernel import (
    InputError,
    Scenario,
    format_scenario,
    load_scenario,
    parse_scenario,
    save_scenario,
)

TEXT = '{\r\n "name": "Été – [€]",\r\n "r0": 2.5,\r\n "lockdown": [[0, 0.1], [30, 0.7]]\r\n}\r\n'
SCENARIO = Scenario(name="Été – [€]", r0=2.5, lockdown=[[0, 0.1], [30, 0.7]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"R0": 3}', ["'R0'", "did you mean 'r0'"]),
        ('{"w_sanitry": 3}', ["'w_sanitry'", "'w_sanitary'"]),
        ('{"cls": 3, "self": 1}', ["'cls'"]),
        ('{"lockdown": 80}', ["lockdown is 80", "0 to 1", "write 0.8"]),
        ('{"icu_capacity": 12000}', ["icu_capacity is 12000", "share of the population"]),
        ('{"discount": 250}', ["discount is 250", "write 0.004"]),
        ('{"r0": NaN}', ["r0 is nan", "0.1 to 20"]),
        ('{"r0": "3,3"}', ["r0 is '3,3'", "a number"]),
        ('{"r0": true}', ["r0 is True"]),
        ('{"r0": 1' + "0" * 5000 + "}", ["r0 is inf"]),
        ('{"horizon": 1e9}', ["horizon is 1000000000", "3650"]),
        ('{"lockdown": "optimise"}', ["'optimise'", '"optimize"']),
        ('{"icu_capacity": "optimize"}', ["icu_capacity is 'optimize'", "[day, value]"]),
        ('{"lockdown": []}', ["lockdown is []"]),
        ('{"lockdown": [0, 0.5]}', ["point of lockdown is 0", "[day, value]"]),
        ('{"lockdown": [[9, 0.5], [3, 0]]}', ["lockdown has day 3 after day 9"]),
        ('{"lockdown": [[9, 50]]}', ["lockdown on day 9 is 50"]),
        ('{"lockdown": [' + "[0, 0]," * 5000 + "[0, 0]]}", ["5001 points", "4000"]),
        ('{"icu_limit": "soft"}', ["'soft'", '"penalty" or "hard"']),
        ('{"start_date": "17/03/2020"}', ["'17/03/2020'", "2020-03-17"]),
        ('{"name": "\\ud800"}', ["name is"]),
        ('{"new_key": 1, "version": 2}', ["version is 2", "upgrade"]),
        ('{"r0": 2, "r0": 3}', ["'r0' is given twice"]),
        ('{\n"r0": 3,\n"horizon" 5}', ["line 3", "horizon"]),
        ('{\r"r0": 3,\r"horizon" 5}', ["line 3"]),
        ("[1, 2]", ["[1, 2]", "an object"]),
        (" \n", ["empty"]),
        ("[" * 100_000, ["nested", "8"]),
        (" " * 1_000_001, ["too large", "1,000,000"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_one_sentence(text, words):
    with pytest.raises(InputError) as refusal:
        parse_scenario(text.encode())
    message = str(refusal.value)
    assert all(word in message for word in words), message
    assert "\n" not in message and len(message) < 500


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_as_people_save_them(encoding):
    assert parse_scenario(TEXT.encode(encoding)) == SCENARIO


def test_a_file_that_is_not_text_or_not_there(tmp_path):
    with pytest.raises(InputError, match="not text"):
        parse_scenario(codecs.BOM_UTF8 + b'{"name": "\xe9"}')
    with pytest.raises(InputError, match="Cannot read"):
        load_scenario(tmp_path / "missing.json")


def test_saving_and_loading(tmp_path):
    save_scenario(SCENARIO, tmp_path / "é.json")
    assert load_scenario(tmp_path / "é.json") == SCENARIO


@given(name=st.text(max_size=50), r0=st.floats(0.1, 20))
def test_any_scenario_survives_its_file(name, r0):
    scenario = SCENARIO.replace(name=name, r0=r0)
    assert parse_scenario(format_scenario(scenario).encode()) == scenario


def test_scenarios_are_plain_values():
    same = SCENARIO.replace(r0=np.float64(2.5), lockdown=np.array([[0, 0.1], [30, 0.7]]))
    assert {SCENARIO, same, pickle.loads(pickle.dumps(same))} == {SCENARIO}
    assert repr(Scenario(r0=3)) == "Scenario(r0=3.0)"
    with pytest.raises(InputError, match="did you mean 'horizon'"):
        SCENARIO.replace(horizn=3)
