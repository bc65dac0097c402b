"""An external program that misbehaves on request."""

# It claims 10 ns for each node and 30 for each edge that it is asked for.
DRIVER = """
import os, subprocess, sys, time

fault, *notes, path = sys.argv[1:]
lines = open(path).read().split("\\n")
forward = [list(map(int, line.split())) for line in lines[1 : int(lines[0]) + 1]]
backward = [[] for _ in forward]
for source, targets in enumerate(forward):
    for target in targets:
        backward[target].append(source)
if fault in ("never ready", "leaves a child"):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    open(notes[0], "w").write(f"{os.getpid()} {helper.pid}")
    sys.exit(helper.wait() if fault == "never ready" else 3)
while fault == "endless":
    sys.stdout.write("x" * 1000)
if fault == "chatter":
    print("no such option", file=sys.stderr, flush=True)
    print("loading")
bits = 0 if fault == "no size" else 4000
queries = "successors,predecessors," + ("sorting" if fault == "unknown query" else "scan")
print(f"ready  bits={bits} build_ns=250000000 queries={queries}\\r", flush=True)
for line in sys.stdin:
    verb, query, *numbers = line.split()
    lists, numbers = backward if query == "predecessors" else forward, list(map(int, numbers))
    if verb == "list":
        found = lists[numbers[0]]
        if fault == "wrong hub" and query == "predecessors" and len(found) > 1000:
            found = found[:-1]
        print(len(found), *found, flush=True)
    else:
        if fault == "crash":
            sys.exit("the index is broken")
        assert sys.platform != "linux" or len(os.sched_getaffinity(0)) == 1
        if fault == "hang":
            time.sleep(600)
        nodes = range(numbers[0], sum(numbers)) if query == "scan" else numbers[1:]
        edges, total = (sum(each(lists[node]) for node in nodes) for each in (len, sum))
        ns = 10**12 if fault == "clock" else 10 * len(nodes) + 30 * edges
        ns = 0 if fault == "no clock" else ns
        print(ns, edges, *[total + (fault == "wrong sum")] * (fault != "short"), flush=True)
"""
