from roadwalls.walls.calculation import figure


def test_a_factor_that_was_not_found_is_never_printed_as_infinitely_safe():
    assert [figure(each) for each in (1.234, -0.001, "inf", "-inf", "nan")] == [
        "1.23",
        "0.00",
        "∞",
        "-∞",
        "not found",
    ]
