"""Every column is used, harmless, or named in a warning."""

from subrel.io.tables import delimited, heading
from subrel.io.tables.account import Account
from subrel.io.tables.kinds import Kind


def test_the_account_leaves_no_column_out(caplog):
    table = delimited.parse("node,vendor,empty,rack,odd\nn1,A,,r1,x\nn2,B,,r1,y,stray", "t")
    account = Account(heading.under(table, table.row(0)), [0])
    assert account.close(Kind.EQUIPMENT, "see to it") == ["not needed: 'vendor'"]
    assert caplog.messages == [
        "warning: t: no use was made of the columns 'rack' ('r1'), 'odd' ('x', 'y'), "
        "6 ('', 'stray'); see to it"
    ]
