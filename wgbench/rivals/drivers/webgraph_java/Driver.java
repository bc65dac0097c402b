import it.unimi.dsi.webgraph.BVGraph;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * wgbench's driver for Java WebGraph. docs/external.md has the protocol.
 *
 * <pre>Driver [window=7] [max_ref=3] [min_interval=4] [both_ways=false] GRAPH.graph</pre>
 *
 * With write=BASENAME it saves the graph and exits. It also takes zeta_k, and flags such as
 * RESIDUALS_GAMMA, with commas between them. With hold=COUNT the last argument is a folder of saved
 * graphs, whose memory is measured.
 */
public final class Driver {
    private static final int MOST_BUILDS = 40; // a small graph needs many to warm the compiler up
    private static final int LONGEST_CHAIN = 1 << 20;
    private static final long ENOUGH_NS = 2_000_000_000L, WARMED_NS = 10_000_000_000L;

    private final Map<String, String> settings = new HashMap<>(Map.of(
        "window", "7", "max_ref", "3", "min_interval", "4", "both_ways", "false",
        "zeta_k", "3", "flags", "", "write", "", "hold", "0"));
    private BVGraph[] graphs;
    private long bits, buildNs = Long.MAX_VALUE;

    public static void main(String[] arguments) throws Exception {
        Driver driver = new Driver();
        for (int i = 0; i < arguments.length - 1; i++) {
            String[] setting = arguments[i].split("=", 2);
            if (driver.settings.replace(setting[0], setting[1]) == null)
                throw new IllegalArgumentException("unknown setting " + arguments[i]);
        }
        String basename = arguments[arguments.length - 1].replaceFirst("\\.graph$", "");
        if (!driver.settings.get("write").isEmpty()) {
            driver.store(Lists.read(basename), driver.settings.get("write"));
            return;
        }
        if (driver.number("hold") > 0) {
            driver.start(new Memory(basename, driver.number("hold")));
            return;
        }
        driver.build(basename);
        System.gc(); // the plain arrays are no longer needed
        driver.start(new Server(driver.graphs, driver.bits, driver.buildNs));
    }

    /** A query recurses once for each reference of its chain. Untouched stack costs nothing. */
    private void start(Runnable queries) {
        long stack = (8 << 20) + 1024L * Math.min(maxRef(), LONGEST_CHAIN);
        new Thread(null, queries, "queries", stack).start();
    }

    /** The time is by the wall clock, since store() works on a thread of its own. */
    private void build(String basename) throws Exception {
        Lists forward = Lists.read(basename);
        boolean bothWays = Boolean.parseBoolean(settings.get("both_ways"));
        Lists[] directions = bothWays ? new Lists[] {forward, forward.transposed()} : new Lists[] {forward};
        graphs = new BVGraph[directions.length];
        // Beside the input, where wgbench clears up even if this program is killed.
        Path folder = Files.createTempDirectory(Path.of(basename).toAbsolutePath().getParent(), "java");
        long spent = 0;
        // The first build is slowed by the compiler, so it stands alone only if it is long.
        for (int run = 0; run < MOST_BUILDS && spent < (run < 2 ? WARMED_NS : ENOUGH_NS); run++) {
            long start = System.nanoTime();
            for (int i = 0; i < directions.length; i++) {
                String built = folder.resolve("direction" + i).toString();
                store(directions[i], built);
                graphs[i] = BVGraph.load(built);
            }
            long time = System.nanoTime() - start;
            spent += time;
            buildNs = Math.min(buildNs, time);
        }
        for (BVGraph graph : graphs) bits += bits(graph);
        for (File file : folder.toFile().listFiles()) file.delete();
        Files.delete(folder);
    }

    private void store(Lists lists, String basename) throws Exception {
        int flags = 0, threads = 1;
        for (String flag : settings.get("flags").split(","))
            if (!flag.isEmpty()) flags |= BVGraph.class.getField(flag).getInt(null);
        BVGraph.store(lists, basename, number("window"), maxRef(), number("min_interval"),
            number("zeta_k"), flags, threads);
    }

    /** The stream and its Elias-Fano offsets, which BVGraph keeps to itself. */
    private static long bits(BVGraph graph) throws IOException, ReflectiveOperationException {
        Field field = BVGraph.class.getDeclaredField("offsets");
        field.setAccessible(true);
        Object offsets = field.get(graph);
        long stream = 8 * Files.size(Path.of(graph.basename() + ".graph"));
        return stream + (long) offsets.getClass().getMethod("numBits").invoke(offsets);
    }

    private int maxRef() {
        return number("max_ref") < 0 ? Integer.MAX_VALUE : number("max_ref");
    }

    private int number(String name) {
        return Integer.parseInt(settings.get(name));
    }
}
