import it.unimi.dsi.webgraph.BVGraph;
import it.unimi.dsi.webgraph.ImmutableGraph;
import it.unimi.dsi.webgraph.NodeIterator;
import java.io.IOException;
import java.util.Arrays;

/** A graph in plain arrays, which the compressor reads without decoding or copying. */
final class Lists extends ImmutableGraph {
    private final int[][] lists;

    private Lists(int[][] lists) {
        this.lists = lists;
    }

    static Lists read(String basename) throws IOException {
        ImmutableGraph graph = BVGraph.loadOffline(basename);
        int[][] lists = new int[graph.numNodes()][];
        NodeIterator nodes = graph.nodeIterator();
        for (int node = 0; node < lists.length; node++) {
            nodes.nextInt();
            lists[node] = Arrays.copyOf(nodes.successorArray(), nodes.outdegree());
        }
        return new Lists(lists);
    }

    Lists transposed() {
        int[] degrees = new int[lists.length];
        for (int[] list : lists) for (int target : list) degrees[target]++;
        int[][] reversed = new int[lists.length][];
        Arrays.setAll(reversed, node -> new int[degrees[node]]);
        for (int node = lists.length - 1; node >= 0; node--)
            for (int target : lists[node]) reversed[target][--degrees[target]] = node;
        return new Lists(reversed);
    }

    @Override public int numNodes() { return lists.length; }
    @Override public int outdegree(int node) { return lists[node].length; }
    @Override public int[] successorArray(int node) { return lists[node]; }
    @Override public boolean randomAccess() { return true; }
    @Override public Lists copy() { return this; }
}
