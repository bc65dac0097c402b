/* The smallest external program for wgbench: uncompressed lists. See docs/external.md.
 *
 *     arrays [both_ways=true] GRAPH
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    int64_t *starts;
    int32_t *targets;
} Lists;

static int32_t nodes;

static void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(1);
}

static void *resized(void *array, size_t bytes) {
    array = realloc(array, bytes + 1);
    if (!array) fail("out of memory");
    return array;
}

/* The thread's own time leaves out the moments when another program had the core. */
static int64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

/* A request may hold a million numbers, and fscanf would take far longer than the queries. */
static int32_t next_number(FILE *file) {
    int32_t number = 0, next = getc_unlocked(file);
    while (next == ' ') next = getc_unlocked(file);
    if (!isdigit(next)) fail("expected a number");
    for (; isdigit(next); next = getc_unlocked(file)) number = 10 * number + (next - '0');
    ungetc(next, file);
    return number;
}

/* The file has the number of nodes, and then a line of successors for each. */
static Lists read_graph(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot open the graph");
    nodes = next_number(file);
    int64_t *starts = resized(NULL, (nodes + 1) * sizeof *starts);
    int32_t *targets = NULL;
    int64_t edges = 0, room = 0;
    for (int32_t line = 0; line <= nodes; line++) {
        for (int next; (next = getc(file)) != '\n' && next != EOF;) {
            if (next < '0') continue;
            if (edges == room) targets = resized(targets, (room = 2 * room + 1) * sizeof *targets);
            ungetc(next, file);
            targets[edges++] = next_number(file);
        }
        starts[line] = edges;
    }
    fclose(file);
    return (Lists){starts, targets};
}

static Lists transposed(Lists lists) {
    int64_t edges = lists.starts[nodes], *starts = calloc(nodes + 1, sizeof *starts);
    int32_t *targets = resized(NULL, edges * sizeof *targets);
    if (!starts) fail("out of memory");
    for (int64_t i = 0; i < edges; i++) starts[lists.targets[i]]++;
    for (int32_t node = 0; node < nodes; node++) starts[node + 1] += starts[node];
    /* Each list is filled from its end, which leaves `starts` at its beginning. */
    for (int32_t node = nodes - 1; node >= 0; node--)
        for (int64_t i = lists.starts[node]; i < lists.starts[node + 1]; i++)
            targets[--starts[lists.targets[i]]] = node;
    return (Lists){starts, targets};
}

/* A query writes its list to `out`, as wgbench's own methods must. */
static int64_t get_list(Lists lists, int32_t node, int32_t *out) {
    int64_t start = lists.starts[node], count = lists.starts[node + 1] - start;
    for (int64_t i = 0; i < count; i++) out[i] = lists.targets[start + i];
    return count;
}

int main(int argc, char **argv) {
    int both_ways = argc == 3 && strcmp(argv[1], "both_ways=true") == 0;
    if (argc != 2 + both_ways) fail("usage: arrays [both_ways=true] GRAPH");
    Lists forward = read_graph(argv[argc - 1]), reverse = both_ways ? transposed(forward) : forward;
    int32_t *out = resized(NULL, nodes * sizeof *out), *asked = NULL;
    int64_t bits = 64 * (nodes + INT64_C(1)) + 32 * forward.starts[nodes];
    printf("ready bits=%" PRId64 " queries=successors%s,scan\n", (1 + both_ways) * bits,
           both_ways ? ",predecessors" : "");

    char verb[16], query[16];
    while (fflush(stdout), scanf("%15s %15s", verb, query) == 2) {
        Lists lists = strcmp(query, "predecessors") == 0 ? reverse : forward;
        if (strcmp(verb, "list") == 0) {
            int64_t count = get_list(lists, next_number(stdin), out);
            printf("%" PRId64, count);
            for (int64_t i = 0; i < count; i++) printf(" %" PRId32, out[i]);
            printf("\n");
        } else {
            int is_scan = strcmp(query, "scan") == 0;
            int32_t first = is_scan ? next_number(stdin) : 0, count = next_number(stdin);
            asked = resized(asked, count * sizeof *asked);
            for (int32_t i = 0; i < count; i++) asked[i] = is_scan ? first + i : next_number(stdin);

            uint64_t edges = 0, sum = 0;
            int64_t start = now();
            for (int32_t i = 0; i < count; i++) {
                int64_t length = get_list(lists, asked[i], out);
                edges += length;
                for (int64_t j = 0; j < length; j++) sum += out[j];
            }
            printf("%" PRId64 " %" PRIu64 " %" PRIu64 "\n", now() - start, edges, sum);
        }
    }
    return 0;
}
