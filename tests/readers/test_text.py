import gzip
import tracemalloc

import numpy as np
import pytest

from cama.problem import limits
from cama.problem.errors import CamaError
from cama.readers.loading import load
from tests.readers.samples import CSV, IDS, VRP, explicit, is_the_sample, vrp

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("line_end", "pack"), [("\r\n", bytes), ("\n", gzip.compress)])
def test_encoding_line_ends_and_gzip_do_not_matter(read, encoding, line_end, pack):
    problem, table = (
        read(pack(text.replace("\n", line_end).encode(encoding)), capacity=10)
        for text in (VRP.replace("small", "Zürich"), CSV)
    )
    assert is_the_sample(problem) and problem.name == "Zürich"
    assert is_the_sample(table) and table.ids == IDS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Müller’s", "São João", "Ærø", "€5 shop")),
        ("cp1252", ("À", "É")),
        ("cp1251", ("Москва", "Казань", "Омск")),
        ("cp932", ("東京", "大阪", "なごや")),
    ],
)
def test_a_guessed_code_page_is_stated(read, encoding, names):
    text = "name;x;y;demand\n" + "".join(f"{name};1;2;0\n" for name in names)
    instance = read(text.encode(encoding), capacity=1)
    assert instance.ids == names and "Text was read as" in instance.notes[-1]
    assert "encoding=" in instance.notes[-1]


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "仓库"), ("shift_jis", "倉庫"), ("cp1250", "Łódź")]
)
def test_a_named_encoding_is_not_guessed(read, write, encoding, name):
    roads = write(f",{name},a\n{name},0,1\na,2,0".encode(encoding), "roads.csv")
    stops = f"name,demand\n{name},0\na,1".encode(encoding)
    instance = read(stops, capacity=1, matrix=roads, encoding=encoding)
    assert instance.ids == (name, "a") and len(instance.notes) == 1


def test_errors_about_an_encoding_name_the_option(refusal):
    assert "use encoding=" in refusal("名称,需求\n仓库,0".encode("gbk"))
    assert "'klingon' is no encoding" in refusal(CSV, encoding="klingon")
    assert "not valid ascii" in refusal(CSV, encoding="ascii")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \n", "the file is empty"),
        (b"PK\x03\x04 a workbook", "save it as CSV"),
        (CSV.replace("007", "0\0").encode(), "not a text file"),
        (CSV.encode("utf-16")[:-1], "not valid UTF-16"),
        (gzip.compress(CSV.encode(), mtime=0)[:-9], "the gzip file is damaged"),
    ],
)
def test_files_that_are_not_text(refusal, content, cause):
    assert cause in refusal(content)


def test_a_folder_is_not_a_file(tmp_path):
    with pytest.raises(CamaError, match="cannot be read"):
        load(tmp_path)


@pytest.fixture
def peak_bytes():
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


def test_a_huge_file_is_refused_unread(write, peak_bytes):
    path = write("")
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(CamaError, match="the file is over the limit of 256 MiB"):
        load(path)
    assert peak_bytes() < 2**22


def test_decompression_stops_at_the_limit(refusal, monkeypatch, peak_bytes):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "decompressed file is over the limit" in refusal(gzip.compress(b"0" * 2**20) * 200)
    assert peak_bytes() < 2**23


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VRP.replace(": 4", ": 999999999999"), "line 3: DIMENSION: 999,999,999,998 customers"),
        (VRP.replace(": 4", ": 200000"), "has 4 rows"),
        (explicit(2, "0").replace(": 2", ": 50000"), "limit of 10,000 for a full matrix"),
        (explicit(2, "0").replace(": 2", ": 10000"), "has 2 rows"),
        (CSV + "," * 20_000, "line 6: over the limit of 20,000 columns"),
    ],
    ids=range(5),
)
def test_a_huge_claim_in_a_small_file_costs_nothing(refusal, peak_bytes, text, cause):
    assert cause in refusal(text) and peak_bytes() < 2**22


@pytest.mark.parametrize("text", [CSV, VRP.replace("DIMENSION : 4", "")], ids=["csv", "vrp"])
def test_rows_beyond_the_limit_stop_the_reading(read, refusal, monkeypatch, text):
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 3)
    assert read(text, capacity=9).customers == 3
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 2)
    assert refusal(text, capacity=9).endswith(": over the limit of 2 customers")


def test_a_large_instance_has_no_matrix(read):
    instance = read(vrp(np.random.default_rng(1).integers(10**5, size=(30_001, 2)).tolist()))
    assert instance.customers == 30_000 and instance.matrix is None
    with pytest.raises(CamaError, match="for a full matrix"):
        instance.distance_matrix()


def test_an_accent_after_many_plain_rows(read):
    text = "name,x,y,demand\n" + f"{'a' * 999},1,1,0\n" * 300 + "Köln +AOk-,1,1,1"
    assert read(text, capacity=1).ids[-1] == "Köln +AOk-"
    assert read(text.replace("ö", "o"), capacity=1).ids[-1] == "Koln +AOk-"


def test_an_old_macs_file(read):
    assert read(CSV.replace("\n", "\r").encode("mac_roman"), capacity=10).ids == IDS
