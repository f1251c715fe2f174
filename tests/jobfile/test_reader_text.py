"""Job files as editors save them and as people mistype them."""

from dataclasses import replace

import pytest

from hpc_mpi.errors import InputError
from hpc_mpi.loading import load_job, make_job

TEXT = """# Hélium
[atom]
name = "He"
[light]
photons = 2
energy = ["800 Å", "0.07 µm"]
[light.second]
energy = "1.55 eV"
photons = -1
[solver]
reuse = false
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "job.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_job(path)

    return load


@pytest.fixture(scope="module")
def expected():
    second = {"energy": "1.55 eV", "photons": -1}
    light = {"photons": 2, "energy": ["800 A", "0.07 um"], "second": second}
    return make_job(atom="He", light=light, solver={"reuse": False})


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_encodings(load, expected, encoding, mark):
    assert load((mark + TEXT).encode(encoding)) == replace(expected, text=TEXT)


def test_windows_code_page(load, expected):
    assert load(TEXT.encode("cp1252")) == replace(expected, text=TEXT)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", " \t\n  "),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace("=", "\u200b="),
        TEXT.replace('"He"', "“ He ”").replace('"1.55 eV"', "‘1.55eV’").replace("-1", "−1"),
        TEXT.replace("[light]", "[Light]").replace("false", "False"),
        TEXT.replace("1.55 eV", "１.５５ ｅＶ"),
        TEXT.replace("µ", "u").upper(),
    ],
)
def test_ways_of_typing(load, expected, text):
    assert load(text) == replace(expected, text=text)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("energy = 15 eV", 'write energy = "15 eV"'),
        ("name = He", 'write name = "He"'),
        ("energy = [15 eV, 16 eV]", "put text in quotes"),
        ('name = "He', "close the quotes"),
        ("theta = 0,7", "decimal point"),
        ("theta = .7", "write theta = 0.7"),
        ("theta =", "give a value"),
        ("theta: 0.7", "key = value"),
        ("l max = 3", "write l_max"),
        ('energy = { start = "13 eV",', "on one line"),
        ("window = [30, 50", "close it with ]"),
        ("reuse = true", "given twice"),
        ("[atom]", "given twice"),
        ("```", "Markdown fence"),
    ],
)
def test_syntax_errors_give_the_line_and_the_cure(load, line, cure):
    with pytest.raises(InputError) as error:
        load(f"{TEXT}{line}\n")
    assert f"job.toml, line 12: {line}: " in str(error.value)
    assert cure in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "atom.name is missing"),
        (TEXT.replace("[solver]", "[solvers]"), r"did you mean \[solver\]"),
        (TEXT.replace("light.second", "second"), r"write \[light.second\]"),
        (TEXT.replace("[atom]", ""), r"belongs under \[atom\]"),
        (TEXT + "[Atom]\nm = 0", "given twice"),
        (b"\x89HDF\r\n\x1a\n\0\0\0", "HDF5 file"),
        (bytes(range(256)), "binary"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="nested"),
    ],
)
def test_bad_files(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_paths_that_are_not_jobs(tmp_path):
    with (tmp_path / "helium.toml").open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    for name, message in [("helium.toml", "64 MB"), ("helum.toml", "mean .*helium.toml"), ("", "directory")]:
        with pytest.raises(InputError, match=message):
            load_job(tmp_path / name)
