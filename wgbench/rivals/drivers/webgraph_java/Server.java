import it.unimi.dsi.webgraph.BVGraph;
import it.unimi.dsi.webgraph.LazyIntIterator;
import it.unimi.dsi.webgraph.NodeIterator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.SplittableRandom;

/** The requests, and the loops that are timed. */
final class Server implements Runnable {
    // The thread's own time leaves out the moments when another program had the core.
    private static final ThreadMXBean CLOCK = ManagementFactory.getThreadMXBean();
    private static final long STRETCH_NS = 250_000_000;
    private static final int MOST_STRETCHES = 24, WARM_UP_NODES = 64;

    private final BVGraph[] graphs; // the graph, and perhaps its transpose
    private final long bits, buildNs;
    private NodeIterator lists;
    private int nextNode = -1;
    private long edges, sum;

    private final byte[] input = new byte[1 << 16];
    private int position, filled;

    Server(BVGraph[] graphs, long bits, long buildNs) {
        this.graphs = graphs;
        this.bits = bits;
        this.buildNs = buildNs;
    }

    @Override
    public void run() {
        if (graphs[0].numNodes() > 0) warmUp();
        String reverse = graphs.length == 2 ? ",predecessors" : "";
        System.out.println("ready bits=" + bits + " build_ns=" + buildNs + " queries=successors" + reverse + ",scan");

        int[] nodes = {};
        for (String verb; !(verb = word()).isEmpty();) {
            String query = word();
            BVGraph graph = graphs[query.equals("predecessors") ? 1 : 0];
            if (verb.equals("list")) {
                int node = number();
                StringBuilder answer = new StringBuilder().append(graph.outdegree(node));
                LazyIntIterator list = graph.successors(node);
                for (int target; (target = list.nextInt()) != -1;) answer.append(' ').append(target);
                System.out.println(answer);
            } else if (query.equals("scan")) {
                System.out.println(scan(number(), number()) + " " + edges + " " + sum);
            } else {
                int count = number();
                if (count > nodes.length) nodes = new int[2 * count];
                for (int i = 0; i < count; i++) nodes[i] = number();
                System.out.println(random(graph, nodes, count) + " " + edges + " " + sum);
            }
        }
    }

    /** Until the compiler's threads have been nearly idle for two stretches in a row. */
    private void warmUp() {
        SplittableRandom choice = new SplittableRandom(0);
        for (int stretch = 0, quiet = 0; stretch < MOST_STRETCHES && quiet < 2; stretch++) {
            long before = timeOfOtherThreads();
            exercise(choice);
            quiet = timeOfOtherThreads() - before < STRETCH_NS / 8 ? quiet + 1 : 0;
        }
    }

    private static long timeOfOtherThreads() {
        Duration all = ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
        return all.toNanos() - CLOCK.getCurrentThreadCpuTime();
    }

    /** Many short calls have the compiler finish whole methods, and not only their running loops. */
    private void exercise(SplittableRandom choice) {
        int size = graphs[0].numNodes();
        int[] nodes = new int[WARM_UP_NODES];
        for (long spent = 0; spent < STRETCH_NS;) {
            for (int i = 0; i < nodes.length; i++) nodes[i] = choice.nextInt(size);
            for (BVGraph graph : graphs) spent += random(graph, nodes, nodes.length);
            int first = Math.max(nextNode, 0) % size;
            spent += scan(first, Math.min(WARM_UP_NODES, size - first));
        }
    }

    private long random(BVGraph graph, int[] nodes, int count) {
        long start = CLOCK.getCurrentThreadCpuTime(), edges = 0, sum = 0;
        for (int i = 0; i < count; i++) {
            LazyIntIterator list = graph.successors(nodes[i]);
            for (int target; (target = list.nextInt()) != -1; edges++) sum += target;
        }
        this.edges = edges;
        this.sum = sum;
        return CLOCK.getCurrentThreadCpuTime() - start;
    }

    private long scan(int first, int count) {
        if (first != nextNode) lists = graphs[0].nodeIterator(first);
        nextNode = first + count;
        long start = CLOCK.getCurrentThreadCpuTime(), edges = 0, sum = 0;
        for (int i = 0; i < count; i++) {
            lists.nextInt();
            int[] list = lists.successorArray();
            int length = lists.outdegree();
            edges += length;
            for (int j = 0; j < length; j++) sum += list[j];
        }
        this.edges = edges;
        this.sum = sum;
        return CLOCK.getCurrentThreadCpuTime() - start;
    }

    /** Empty at the end of the input. */
    private String word() {
        StringBuilder word = new StringBuilder();
        for (int next; (next = nextByte()) > ' ';) word.append((char) next);
        return word.toString();
    }

    /** A request may hold a million numbers, so no string is made for them. */
    private int number() {
        int number = 0;
        for (int next; (next = nextByte()) > ' ';) number = 10 * number + next - '0';
        return number;
    }

    private int nextByte() {
        try {
            if (position >= filled) {
                filled = System.in.read(input);
                position = 0;
            }
            return filled < 0 ? -1 : input[position++];
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
