import pytest


def table(cells, delimiter="\t", column="weight"):
    rows = [["source", "target", "time", column]]
    rows += [["a", "b", str(time), cell] for time, cell in enumerate(cells)]
    return "\n".join(delimiter.join(row) for row in rows)


@pytest.mark.parametrize(
    ("cells", "delimiter", "options", "expected"),
    [
        (["1.234", "1e3", "+2"], ",", {}, [1.234, 1000, 2]),
        (["1,234", "2"], ";", {}, [1.234, 2]),
        (["1.234", "0.5"], ";", {}, [1.234, 0.5]),
        (["1.234", "2,5"], ";", {}, [1234, 2.5]),
        (["1,234", "2.5"], "\t", {}, [1234, 2.5]),
        (["1 234,5", "\N{MINUS SIGN}2"], "\t", {}, [1234.5, -2]),
        (["1,234"], "\t", {"decimal": "."}, [1234]),
        (["1.234"], "\t", {"decimal": ","}, [1234]),
    ],
)
def test_numbers(read, cells, delimiter, options, expected):
    assert [matrix[0, 1] for matrix in read(table(cells, delimiter), **options)] == expected


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", "\t"), ("1.234", ";")])
def test_an_ambiguous_mark_is_refused(read, cell, delimiter):
    with pytest.raises(ValueError, match=r"line 3: .*decimal="):
        read(table(["2", cell], delimiter))


def test_signs(read):
    network = read(table(["+", "-", "Negative", "+1", "-3"], column="sign"))
    assert [matrix[0, 1] for matrix in network] == [1, -1, -1, 1, -1]
    with pytest.raises(ValueError, match="line 3: column 'sign' holds 'foe'"):
        read(table(["+", "foe"], column="sign"))


def test_signs_with_weights(read):
    header = "source,target,time,weight,sign\n"
    assert [m[0, 1] for m in read(header + "a,b,1,2,-\na,b,2,-3,-\n")] == [-2, -3]
    with pytest.raises(ValueError, match=r"line 2: .*contradicts"):
        read(header + "a,b,1,-2,+\n")


def test_signs_coded_as_0_and_1_get_a_note(read):
    with pytest.warns(UserWarning, match="line 3: the sign 0 was read as no edge"):
        read(table(["1", "0"], column="sign"))
