import json

import pytest

from uncertainty import BudgetError, limits
from uncertainty.examples import load_examples
from uncertainty.files import read_budget, read_fit, to_toml

DATA = {"model": "y = t", "inputs": {"t": {"unit": "°C", "value": -1.5, "u": "30 µK"}}}
TOML = 'model = "y = t"\n[inputs.t]\nunit = "°C"\nvalue = -1.5\nu = "30 µK"\n'


@pytest.mark.parametrize("text", [TOML, json.dumps(DATA, ensure_ascii=False, indent=1)], ids=["toml", "json"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(text, encoding, line_end):
    assert read_budget(text.replace("\n", line_end).encode(encoding)).to_data() == DATA


def test_text_pasted_from_a_word_processor_is_read():
    pasted = TOML.replace('"y = t"', "“y = t”").replace("= -", "=\u00a0−")
    assert read_budget(pasted.encode()).to_data() == DATA
    assert read_budget(f"```toml\n{TOML}```\n".encode()).to_data() == DATA


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" \n", "empty"),
        (b"[inputs.x]\nreadings = [99.81, 99,80, 99.79]", "decimal marks"),
        ('\ntitle = "Весы"'.encode("cp1251"), "Line 2.*Save the file as UTF-8"),
        ('title = "°C'.encode() + b'\xff"', "Save the file as UTF-8"),
        (b"// exported\n{}", "Line 1.*not valid JSON"),
        (b'{"inputs": {"x": {"readings": [1, null]}}}', "#2: It is empty"),
        (b"PK\x03\x04\x00\x00", "not text"),
        (b"[inputs.x]\nvalue = 99,8", "Line 2.*decimal point"),
        (b"[inputs.x]\nreadings = [99,81, 100, 99,8]", "Line 2.*decimal marks"),
        (b'{"inputs": {"x": {"readings": [99,81, 99,80]}}}', "decimal marks"),
        (b'{"inputs": {"x": {"value": 1, "value": 2}}}', "'value' is given twice"),
        (b'{"inputs": {"x": {"value": NaN}}}', "not a number"),
        (b'model = "y = x', "not valid TOML"),
        (b'{"inputs": ' + b"[" * 100_000, "not valid JSON"),
        (b"x = [1, 2]\ny = [1, 2]", "curve to fit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(content, words):
    with pytest.raises(BudgetError, match=words):
        read_budget(content)


def test_a_huge_file_is_refused():
    with pytest.raises(BudgetError, match="larger than 32 MB"):
        read_budget(b" " * (limits.FILE_BYTES + 1))


@pytest.mark.parametrize(
    "readings", ["[1,2,3,4]", "[1, 2, 3, 4]", "[1,2,3,\n4]", '["1,0", "2,0", "3,0", "4,0"]']
)
def test_lists_whose_commas_are_plain_are_read(readings):
    assert read_budget(f"[inputs.x]\nreadings = {readings}".encode()).inputs["x"].readings == [1, 2, 3, 4]


def test_every_example_survives_being_written_as_toml():
    for example in load_examples().values():
        read = read_fit if example.kind == "fit" else read_budget
        assert read(to_toml(read(example.content)).encode()) == read(example.content)
