"""Small invented files of clusters, for the tests of their readers and for fuzzing."""

import json

TREE = """SwitchName=top Switches=l[1-2],mid
SwitchName=l1 Nodes=n[1-3]
switchname = l2 nodes="n4,n5" LinkSpeed=200   # comment
SwitchName=mid Switches=l3
SwitchName=l3 Nodes=n6,\\  # more
n7
"""
BLOCKS = "BlockName=A Nodes=n[1-2]\nBlockName=B\nBlockSizes=2,4\nBlockName=C Nodes=n[3-5]\n"
YAML = """- topology: tr
  tree:
    switches:
      - {switch: no, children: "010"}
      - {switch: 010, nodes: "n[1-3]"}
- cluster_default: true
  topology: bl
  block:
    blocks:
      - block: a
        nodes: &some 007,no
- {topology: fl, flat: true}
- topology: ri
  ring:
    rings: [{ring: p, nodes: "p[3,1-2]"}, {ring: q, nodes: *some}]
"""
TORUS = """- topology: to
  torus3d:
    toruses:
      - name: pod
        dims: {x: 6, y: 2, z: 2}
        nodes: t[00-23]
        placements:
          - dims: {x: 2, y: 2, z: 1}
          - dims: {x: 4, y: 1, z: 1}
          - {dims: {x: 2, y: 2, z: 2}, anchor_seed: {x: 1, y: 0, z: 0}}
          - {dims: {x: 3, y: 2, z: 2}, anchor_spacing: {x: 1, y: 1, z: 1}}
"""
REGIONS = """- topology: to
  torus3d:
    toruses:
      - name: pod
        dims: {x: 4, y: 1, z: 1}
        regions:
          - {anchor: {x: 3, y: 0, z: 0}, dims: {x: 1, y: 1, z: 1}, nodes: d}
          - {anchor: {x: 0, y: 0, z: 0}, dims: {x: 2, y: 1, z: 1}, nodes: "a,b"}
        placements: [{dims: {x: 2, y: 1, z: 1}, anchor_spacing: {x: 1}}]
"""
KIND = """kind: Cluster
apiVersion: kind.x-k8s.io/v1alpha4
nodes:
- role: control-plane
- {role: worker, labels: {rack: 01}}
- {role: worker, labels: {rack: 1}}
"""
RACKS = (
    "node,rack,block,state\nn[1,2],r1,b1,up\nn3,r1,b2,up\nn4,r2,b2,down\nn5,r2,b1,up\nn6,,b1,up\n"
)
INVENTORIES = [
    "Name,Status,Site,Rack,Vendor,Loop\nn1,up,a,r1,x,l1\nn2,up,a,r1,y,l2\nn3,up,b,r1,x,l1\n",
    "node,loop,wing\nn1,l1,e\nn2,l1,e\nn3,l2,e\nn4,l1,w\nn5,l1,w\n",
    "NAME   STATUS   ROLES   RACK\nn1     Ready    a,b\nn2     Ready    a       r1\n",
    "NAME   STATUS   LABELS\nn1     Ready    zone=a,cell=1\nn2     Ready    zone=a,cell=1\n",
]
DOMAINS = "node,domain,q\nn[1-2],psu,0.1\nn2,fan,\nn3,psu,10%\n"


def _node(name, ready, labels, **spec):
    conditions = [{"type": "DiskPressure", "status": "False"}, {"type": "Ready", "status": ready}]
    metadata = {"name": name, "labels": {f"a.io/topology-{k}": x for k, x in labels.items()}}
    return {"metadata": metadata, "spec": spec, "status": {"conditions": conditions}}


NODES = json.dumps(
    {
        "apiVersion": "v1",
        "kind": "List",
        "items": [
            _node("n1", "True", {"block": "b1", "rack": "r1"}),
            _node("n2", "Unknown", {"block": "b2", "rack": "r1"}),
            _node("n3", "True", {"block": "b2", "rack": "r1"}, unschedulable=True),
            _node("n4", "True", {}),
        ],
    }
)
_STATES = {"n1": ["IDLE", "POWERED_DOWN"], "n2": ["IDLE", "DRAIN"], "n3": ["DOWN"], "n4": ["MIXED"]}
# In each, n2 and n3 are down
LISTINGS = [
    NODES,
    json.dumps({"nodes": [{"name": x, "state": state} for x, state in _STATES.items()]}),
    json.dumps(
        {
            "nodes": [
                {"name": x, "state": s[0].lower(), "state_flags": s[1:]} for x, s in _STATES.items()
            ]
        }
    ),
    json.dumps(
        {"sinfo": [{"nodes": {"nodes": [x]}, "node": {"state": s}} for x, s in _STATES.items()]}
    ),
    "PARTITION AVAIL TIMELIMIT NODES STATE NODELIST\ngpu* up infinite 2 idle~ n[1,4]\n"
    "gpu* up infinite 3 mix* n[2-3],login\nnew up 1:00 0 n/a\n",
    "Mon Dec 21 01:00:00 2026\nPARTITION AVAIL NODES STATE RESERVATION NODELIST\n"
    "a up 2 draining n[2-3]\na up 1 reserved test n1\n",
    "NODELIST NODES PARTITION STATE REASON\nn1 1 a plnd none\nn2 1 a drng it's \"hot\n"
    "n2 1 b drng x\nn3 1 a idle$ none\n",
    "REASON USER TIMESTAMP NODELIST\n# 2 [fans, n1 root 2026-01-01T00:00:00 n[2-3]\n",
    "REASON USER TIMESTAMP STATE NODELIST\nNot responding slurm(9) Unknown down* n2,n3\n",
    "Kill task failed root 2026-01-01T00:00:00 n[2-3]\n",
    "n1 allocated+\nn2 drained\nn3 inval\nn4 mixed-\nlogin idle\n",
    "AVAIL|STATE|REASON |NODELIST |STATE \nup|fail|a|b |n[2-3] |fail |\nup|idle|none |n1 |idle\n",
]
SPANS = "node,start,end,reason\nn[1-2],1,2.5,fan\nn1,2,,fan\nn3,,4,\nn3,4,4,test\n"
DATES = "host;Start time;End time\nn1;2026-01-01T01:00+01:00;2026-01-01 06:30:00Z\n"
_EVENTS = [
    ("Cluster", "NodeName", "TimeStart", "TimeEnd", "State", "Reason"),
    ("c", "", "2026-01-01T00:00:00", "Unknown", "", "Cluster Registered TRES"),
    ("c", "n1", "2026-01-01T01:00:00", "2026-01-01T03:00:00", "DOWN*", 'a "fan | #2'),
    ("c", "n2", "2026-01-01T02:00:00", "2026-01-02T00:00:00", "IDLE~", "Powered down"),
    ("c", "n1", "2026-01-01T03:00:00", "Unknown", "DRAIN", ""),
]
BARRED = "".join("|".join(row) + "\n" for row in _EVENTS)
ALIGNED = "".join(
    " ".join(cell.rjust(23) for cell in row) + " \n"
    for row in [_EVENTS[0], ["-" * 23] * 6, *_EVENTS[1:]]
)
TRACE = json.dumps(
    [
        {
            "node_id": x,
            "event_time": t,
            "event_type": f"fault_{side}",
            "fault_type": {"Class": kind},
        }
        for x, t, side, kind in [
            ("a", 0, "end", "fan"),
            ("a", 1, "start", "gpu"),
            ("a", 2, "start", "fan"),
            ("a", 3, "end", "fan"),
            ("b", 4, "end", "fan"),
            ("b", 4, "start", "fan"),
            ("a", 5.5, "end", "gpu"),
            ("b", 6, "start", "gpu"),
        ]
    ]
)
