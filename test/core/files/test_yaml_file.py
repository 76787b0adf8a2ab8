import pytest
from hypothesis import given
from hypothesis import strategies as st

from emg_core.errors import UserError
from emg_core.files.yaml_file import check_keys, load_yaml

TEXT = """\
# For the left arm
source: myo
headless: true
parameters:
  controller:
    speed: 0.25
    box: [-1, 2.5]
  arbiter:
    mapping: "my modes"
"""
CONTENT = {
    "source": "myo",
    "headless": True,
    "parameters": {
        "controller": {"speed": 0.25, "box": [-1, 2.5]},
        "arbiter": {"mapping": "my modes"},
    },
}
HABITS = [
    ("  ", "\t"),
    (": ", ":\t"),
    ("source: ", "source:\u00a0"),
    ('"my modes"', "“my modes”"),
    ("-1", "–1"),
    ("0.25", "0,25"),
    ("2.5]", "25e-1]"),
    ("true", "Yes"),
    ("left arm", "bras droit, réglé"),
    ("myo", "myo  # the band  "),
    ("# For", "---\n# For"),
]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    def load_content(content, *arguments):
        path = tmp_path_factory.mktemp("yaml") / "setup.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_yaml(path, *arguments)

    return load_content


@given(
    st.lists(st.sampled_from(HABITS), unique=True),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_way_of_typing_and_saving_reads_the_same(load, habits, encoding, end):
    text = TEXT
    for plain, typed in habits:
        text = text.replace(plain, typed)
    assert load(text.replace("\n", end).encode(encoding)) == CONTENT


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1e-3", 0.001),
        ("010", 10),
        ("off", False),
        ("[yes, no]", ["yes", "no"]),
        ("[1,2,3]", [1, 2, 3]),
        ("{on: 1, 2: x}", {"on": 1, "2": "x"}),
        ("11:22:33:44:55:56", "11:22:33:44:55:56"),
        ("2026-01-02", "2026-01-02"),
        ("'0,5'", "0,5"),
        ("ｍｙｏ", "myo"),
        ("−x", "-x"),
        (r"C:\new\take.csv", r"C:\new\take.csv"),
        ("", None),
    ],
)
def test_values_are_typed_as_they_are_meant(load, typed, value):
    found = load(f"key: {typed}\n")["key"]
    assert (found, type(found) is bool) == (value, type(value) is bool)


def test_text_keys_stay_as_typed(load):
    content = load("repetitions: 0,1\nname-space: no\n", ["repetitions", "name_space"])
    assert content == {"repetitions": "0,1", "name-space": "no"}
    assert load("labels: {1: no, 2: }\n", ["labels"]) == {"labels": {"1": "no", "2": None}}


def test_a_comment_may_be_in_any_code_page(load):
    assert load("# левая рука\nkey: 1 # рука\n".encode("cp1251")) == {"key": 1}


def test_sections_can_be_shared(load):
    assert load("a: &usual {x: 1, y: 2}\nb: {<<: *usual, y: 3}\n")["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: 1\nb: 2\na: 3\n", "line 3: 'a' is on line 1 too"),
        ("a: 1\nb:2\nc: 3\n", "line 2.*space after the colon"),
        ("a:1\nb: 2\n", "line 1.*space after the colon"),
        ("a:\n  b: 1\n c: 2\n", "line 3.*Line it up"),
        ("a: 'open\nb: 2\n", "line 1.*quotation mark"),
        ("a: 1\nb: 2,048\n", "line 2.*2048 or 2.048"),
        ("a: [0,5, 1,5]\n", "line 1.*decimal marks"),
        ('a: "C:\\new\\take"\n', "line 1.*single quotes"),
        ('a: "C:\\Users\\me"\n', "line 1.*single quotes"),
        ("a:\n  b:\n\tc: 1\n", "line 3.*tab"),
        ("a: 1\n---\nb: 2\n", "line 3.*second document"),
        ("a: !!python/name:os.getcwd x\n", "line 1.*tags"),
        ("a: 1\nb: \x07\n", "line 2.*control character"),
        ("a: 1\nb: покой\n".encode("cp1251"), "line 2.*UTF-8"),
        ("a: &me [*me]\n", "within itself"),
        ("- a\n", "line 1.*key: value"),
        ("# nothing\n", "empty"),
        ("{\\rtf1 a: 1}", "plain text"),
    ],
)
def test_a_mistake_is_refused_by_its_line(load, content, message):
    with pytest.raises(UserError, match=f"setup.yaml.*{message}"):
        load(content)


def test_a_mistyped_key_gets_its_line_and_a_suggestion(load):
    section = load(TEXT)["parameters"]["controller"]
    with pytest.raises(
        UserError, match=r"here, line 6: unknown key 'speed'. Did you mean 'speeds'"
    ):
        check_keys(section, ["speeds", "box"], "here")


@given(st.text("ab1 \t\n:,-[]{}\"'#&*!|>%?“\\", max_size=25))
def test_any_text_gives_a_mapping_or_a_refusal(load, text):
    try:
        outcome = load(text)
    except UserError as error:
        outcome = str(error)
    assert isinstance(outcome, dict) or "setup.yaml" in outcome
