import pytest

import subrel


def test_specs_by_name_and_in_any_order():
    assert subrel.network("nk-star:k=4, n=7").name == subrel.network("NK-Star：7，4").name


@pytest.mark.parametrize("sizes", ["7", "7,4,1", "n=7,n=4", "k=4,7", "7,x=4", "7,-4"])
def test_sizes_that_do_not_give_each_parameter_once_are_refused(sizes):
    with pytest.raises(subrel.InputError, match="in the form nk-star:N,K"):
        subrel.network(f"nk-star:{sizes}")
