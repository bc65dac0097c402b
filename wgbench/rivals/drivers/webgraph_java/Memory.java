import it.unimi.dsi.webgraph.BVGraph;
import it.unimi.dsi.webgraph.LazyIntIterator;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.nio.file.Path;

/** Holds saved graphs and nothing else, so that the program's memory is theirs and Java's own. */
final class Memory implements Runnable {
    private final BVGraph[] graphs;

    /** The graphs are named 0, 1 and so on. */
    Memory(String folder, int count) throws IOException {
        graphs = new BVGraph[count];
        for (int i = 0; i < count; i++) graphs[i] = BVGraph.load(Path.of(folder, "" + i).toString());
    }

    /** Prints the bytes of the heap that are in use and the edges found, and waits to be measured. */
    @Override
    public void run() {
        long edges = 0, heap = 0;
        for (BVGraph graph : graphs)
            for (int node = 0; node < graph.numNodes(); node++)
                for (LazyIntIterator list = graph.successors(node); list.nextInt() != -1;) edges++;
        // The serial collector leaves some garbage in place, except in every fourth full collection.
        for (int i = 0; i < 4; i++) System.gc();
        for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans())
            if (pool.getType() == MemoryType.HEAP) heap += pool.getCollectionUsage().getUsed();
        System.out.println(heap + " " + edges);
        try {
            System.in.read();
        } catch (IOException ended) {
            // Nobody is waiting any more.
        }
        java.lang.ref.Reference.reachabilityFence(graphs);
    }
}
