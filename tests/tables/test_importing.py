import csv
import gzip
import io
import json

import pandas as pd
import pytest

from qudec.tables.importers.importing import import_points

ROWS = [(size, p, 1000, size + round(1000 * p)) for size in (8, 16) for p in (0.08, 0.09, 0.1)]
CLEAN = "L,p,shots,failures\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def read(text, **options):
    return import_points(text if isinstance(text, bytes) else text.encode(), **options)


def with_column(title, value):
    lines = CLEAN.splitlines()
    body = [f"{line},{value(*row)}\n" for line, row in zip(lines[1:], ROWS, strict=True)]
    return f"{lines[0]},{title}\n" + "".join(body)


def sinter_text(metadata, decoder="pymatching", discards=0):
    stream = io.StringIO()
    stream.write("  shots,  errors, discards, seconds,decoder,strong_id,json_metadata\n")
    for size, p, shots, failures in ROWS:
        cells = [f"{shots + discards:8}", failures, discards, 0.5, decoder, f"{size}{p}"]
        csv.writer(stream).writerow([*cells, json.dumps(metadata(size, p))])
    return stream.getvalue()


def counts(points):
    return list(points[["L", "p", "shots", "failures"]].itertuples(index=False, name=None))


SAVED_FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "big-endian UTF-16": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "grouped, decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
    "grouped": CLEAN.replace("1000", '"1,000"'),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "# " + CLEAN.replace(",", "   "),
    "header": CLEAN.replace("L,p,shots,failures", " l , P ,Shots, FAILURES "),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "empty column": CLEAN.replace("\n", ",\n"),
    "title": 'Run 3: "shots and failures, by size\n\n' + CLEAN,
    "fenced": f"```csv\n{CLEAN}```\n",
    "remarks": with_column("Remarks", lambda size, *_: "checked" * (size == 8)),
    "exponents": CLEAN.replace("1000", "1e3").replace("0.1,", "1E-1,"),
    "fractions": CLEAN.replace("1000", "1000.0"),
    "percent": CLEAN.replace("0.08", "8%").replace("0.09", "9.0 %"),
    "percent in the header": CLEAN.replace(",p,", ",p (%),")
    .replace("0.0", "")
    .replace("0.1", "10"),
    "rate column": with_column("Failure rate", lambda size, p, shots, failures: failures / shots),
    "qubits column": with_column("qubits", lambda size, *_: 2 * size**2),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "code page": f"Größe\n{CLEAN}".encode("cp1252"),
    "units": CLEAN.replace("failures\n", "failures\nsites,-,count,count\n"),
    "percent as a unit": CLEAN.replace("failures\n", "failures\n,%,,\n")
    .replace("0.0", "")
    .replace("0.1", "10"),
    "totals": CLEAN + "Total,,6000,612\n",
    "every column summed": CLEAN + "72,0.54,6000,612\n",
    "unnamed totals": CLEAN + ",,6000,612\n",
    "other columns below": "".join(CLEAN.splitlines(True)[:3])
    + "p;L;failures;shots\n"
    + "".join(f"{p};{size};{failures};{shots}\n" for size, p, shots, failures in ROWS[2:]),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_table_as_people_save_it_reads_as_the_clean_one(form):
    assert counts(read(CLEAN)) == ROWS
    pd.testing.assert_frame_equal(read(SAVED_FORMS[form]), read(CLEAN))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("8,0.2,100,101", "101 failures are more than the 100 shots"),
        ("8,8.4,100,1", "percent, write 0.084"),
        ("8,nan,100,1", "must be a number"),
        ("8,0.2,1.000,1", "may group digits"),
        ("8,0.2,100.5,1", "whole number"),
        ("8,0.2,100,-1", "whole number"),
        ("8,0.2,1e400,1", "whole number"),
        ("8,0.2,100", "failures is empty"),
        ("8,0,2,100,1", "5 cells under 4"),
        ("0,0.2,100,1", "at least 1"),
    ],
)
def test_a_bad_row_is_named_by_its_line(row, message):
    with pytest.raises(ValueError, match=f"line 10: .*{message}"):
        read(f"Title\n{CLEAN}\n{row}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("L,p,shots,failures\n", "no rows"),
        (CLEAN.replace("L,", "d,"), "line 1: .*--size-key"),
        (with_column("P", lambda *_: 1), "two columns are named 'p'"),
        # The bytes are in the test's id, on which parallel workers must agree.
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "damaged or cut short"),
        (CLEAN + ",,1000,20\n", "line 8: p is empty"),
        (CLEAN.replace("failures\n", "failures\n,x 10^-3,,\n"), "line 2: p has the unit"),
        (b"PK\x03\x04", "Save the table as CSV"),
        (with_column("options,format", lambda *_: "{},99"), "Upgrade"),
        (sinter_text(lambda size, p: {"L": size, "p": p}), "line 2: .*no key 'd'.*--size-key"),
        ("shots,errors,json_metadata\n#DIV/0!,1,{}\n", "line 2: shots is '#DIV/0!'"),
        (sinter_text(lambda size, p: None), "line 2: .*not a JSON object"),
    ],
)
def test_an_unreadable_table_is_refused_with_the_fix(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_rows_of_one_point_are_summed_across_joined_files():
    points = read(CLEAN + CLEAN.replace("0.1,", "0.10000000000000002,"))
    assert counts(points) == [(size, p, 2 * shots, 2 * failed) for size, p, shots, failed in ROWS]


@pytest.mark.parametrize("title", ["decoder", "study", "d", "bias"])
def test_rows_with_different_labels_are_never_pooled(title):
    points = read(with_column(title, lambda *_: 2) + with_column(title, lambda *_: 3))
    assert counts(points) == ROWS * 2


def test_two_encodings_of_one_accent_are_one_name():
    text = "".join(with_column("decoder", lambda *_, e=e: e) for e in ("\xe9", "e\u0301"))
    assert read(text)["shots"].tolist() == [2000] * len(ROWS)


def test_sinter_rows_are_kept_apart_by_decoder_and_metadata():
    def run(basis, decoder):
        return sinter_text(lambda size, p: {"d": size, "r": size, "p": p, "b": basis}, decoder)

    points = read(run("X", "one") + run("Z", "one") + run("X", "two"))
    assert points.groupby(["decoder", "options"]).size().to_dict() == {
        ("one", '{"b":"X"}'): 6,
        ("one", '{"b":"Z"}'): 6,
        ("two", '{"b":"X"}'): 6,
    }
    assert points["d"].isna().all()


def test_sinter_keys_can_be_chosen_and_discards_are_not_shots():
    text = sinter_text(lambda size, p: {"width": size, "noise": p}, discards=50)
    assert counts(read(text, size_key="width", p_key="noise")) == ROWS


def test_a_label_that_changes_with_every_row_must_be_ignored_by_name():
    names = iter("abcdefghijkl")
    text = with_column("job", lambda *_: next(names)) + with_column("job", lambda *_: next(names))
    with pytest.raises(ValueError, match="--ignore 'job'"):
        read(text)
    with pytest.raises(ValueError, match="cannot ignore jab"):
        read(text, ignore=["jab"])
    pd.testing.assert_frame_equal(read(text, ignore=["job"]), read(CLEAN + CLEAN))


def test_a_first_row_with_grouped_digits_is_no_row_of_units():
    text = "shots,errors,json_metadata\n" + '40 000,8 864,"{""d"":4,""p"":0.1}"\n' * 2
    assert counts(read(text)) == [(4, 0.1, 80_000, 17_728)]


def test_sinter_files_of_two_ages_join_in_either_order():
    old = sinter_text(lambda size, p: {"d": size, "p": p})
    new = old.replace("json_metadata", "json_metadata,custom_counts").replace("\r\n", ",\n")
    for text in (old + new, new + old, old + new.split("\n", 1)[1]):
        assert read(text)["shots"].tolist() == [2000] * len(ROWS)


def test_shards_of_both_formats_join_and_keep_their_models_apart():
    shared = "L,p,seed,shard,first_shot,shots,failures,options,code,checksum,format"
    text = f"{shared}\n8,0.1,1,0,0,200,5,{{}},0bec111f48ae,a,1\n"
    text += f"{shared},code_name,noise,noise_options\n"
    for rounds in (3, 4):
        text += f'8,0.1,1,0,0,200,5,{{}},1,b,2,rotated,circuit,"{{""rounds"":{rounds}}}"\n'
    assert read(text)[["code", "noise_options"]].values.tolist() == [
        ["toric", "{}"],
        ["rotated", '{"rounds":3}'],
        ["rotated", '{"rounds":4}'],
    ]


def test_shards_add_up_unless_their_shots_overlap():
    header = "L,p,seed,shard,first_shot,shots,failures,checksum\n"
    apart = "8,0.1,1,0,0,200,5,a\n8,0.1,1,0,200,300,6,b\n8,0.1,1,1,0,10,1,c\n8,0.1,2,0,0,10,1,d\n"
    assert read(header + apart)[["shots", "failures"]].values.tolist() == [[520, 13]]
    with pytest.raises(ValueError, match="line 6: this shard repeats shots of the one on line 3"):
        read(header + apart + "8,0.1,1,0,200,100,2,e\n")


def test_a_shard_that_runs_into_the_next_overlaps_it():
    text = "L,p,seed,shard,first_shot,shots,failures,checksum\n"
    text += "8,0.1,1,0,0,1e9,5,a\n8,0.1,1,1,0,10,1,b\n"
    with pytest.raises(ValueError, match="line 3: this shard repeats shots"):
        read(text)


def test_ignoring_a_label_does_not_count_a_shard_twice():
    text = "L,p,seed,shard,first_shot,shots,failures,checksum,code\n"
    text += "8,0.1,1,0,0,200,5,a,old\n8,0.1,1,0,0,200,5,b,new\n"
    assert read(text)["shots"].tolist() == [200, 200]
    with pytest.raises(ValueError, match="line 3: this shard repeats shots of the one on line 2"):
        read(text, ignore=["code"])
