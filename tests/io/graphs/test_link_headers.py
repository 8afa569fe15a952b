"""Headers that mark the two sides of a link."""

import pytest

from subrel.io.graphs.link_headers import end_columns


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("w,TargetNodeId,SourceNodeId", (2, 1)),
        ("src_port,src_gene,dst_port,dst_gene", (1, 3)),
        ("node1,node2,source,target", (2, 3)),
        ("node1,node2", (0, 1)),
        ("host,peer_host", (0, 1)),
        ("switch,host", (1, 0)),
        ("src,node2", (0, 1)),
        ("src_port,dst_port", None),
        ("host1,host2,host3", None),
        ("node,start,end", None),
        ("a,b", None),
    ],
)
def test_end_columns(header, columns):
    assert end_columns(header.split(",")) == columns
