"""What schedulers print of the nodes w1 to w6. In each, w2 and w5 are down."""

KUBECTL = """\
NAME   STATUS                        ROLES                  AGE   VERSION
boss   NotReady                      control-plane,master   9d    v1.30.0
w1     Ready                         etcd,worker            9d    v1.30.0
w2     NotReady,SchedulingDisabled   etcd,worker            9d    v1.30.0
w5     Ready,SchedulingDisabled      <none>                 2h    v1.30.0
"""
KUBECTL_WIDE = """\
NAME   STATUS     AGE   EXTERNAL-IP   OS-IMAGE           LABELS
w1     Ready      9d    <none>        Ubuntu 24.04 LTS   a=b,mig=disabled
w2     Unknown    9d                  Talos (v1.8        a=b
w5     NotReady   9d    <none>        Ubuntu 24.04 LTS   a=c
"""
SCONTROL = """\
NodeName=w1 Arch=x86_64
   CPUAlloc=0 CPUTot=4
   OS=Linux 6.1 #1 SMP
   State=IDLE+CLOUD+NOT_RESPONDING+POWERING_UP Weight=1

NodeName=w2 Arch=x86_64
   CPUAlloc=0 CPUTot=4
   State=DOWN+NOT_RESPONDING Weight=1
   Reason=set State=IDLE after the swap [root@2026-02-02T10:00:00]
          and test it

NodeName=w5 CPUTot=4 State=MIXED+DRAIN Partitions=a,b Reason=fan State=IDLE
"""
FLUX = """\
     STATE NNODES NCORES NODELIST
      free      4     16 w[1,3-4,6]
 allocated      0      0
      down      2      8 w[2,5]
"""
BHOSTS = """\
HOST_NAME STATUS      JL/U MAX NJOBS RUN
w1        closed_Full    -   1     1   1
w2        closed_Adm     -   1     0   0
w3        ok             -   1     0   0
w5        unavail        -   1     0   0
"""
PBSNODES = """\
w1
     state = job-exclusive
     pcpus = 4

w2
     state = down,job-exclusive
     comment = fan, again

w5
     state = offline
"""
