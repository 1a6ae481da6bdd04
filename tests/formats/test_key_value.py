from jaxa_stac.formats.key_value import parse_statements


def test_statements_split_at_the_first_equals_sign_and_may_be_blank():
    parsed = parse_statements("DOI=;\r\nDays=NoGauge=1,2;\n\nA = x ; B=y;\n")
    assert {key: (each.line, each.value) for key, each in parsed.entries.items()} == {
        "DOI": (1, ""),
        "Days": (2, "NoGauge=1,2"),
        "A": (4, "x"),
        "B": (4, "y"),
    }
    assert (parsed.malformed, parsed.repeated) == ((), ())


def test_an_unterminated_statement_is_malformed_yet_read():
    parsed = parse_statements("A=1\nnonsense\nA=2;")
    assert (parsed.get("A"), parsed.malformed) == ("1", ((1, "A=1"), (2, "nonsense")))
    assert [each.line for each in parsed.repeated] == [3]
