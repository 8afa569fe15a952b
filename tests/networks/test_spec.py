import subrel


def test_specs_by_name_and_in_any_order():
    assert subrel.network("nk-star:k=4, n=7").name == subrel.network("NK-Star：7，4").name
