/* The smallest external program for wgbench: uncompressed lists. See docs/external.md. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int32_t nodes, *targets;
static int64_t *starts;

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

static int32_t next_number(FILE *file) {
    int32_t number;
    if (fscanf(file, "%" SCNd32, &number) != 1) fail("expected a number");
    return number;
}

/* The file has the number of nodes, and then a line of successors for each. */
static void read_graph(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot open the graph");
    nodes = next_number(file);
    starts = resized(NULL, (nodes + 1) * sizeof *starts);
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
}

/* A query writes its list to `out`, as wgbench's own methods must. */
static int64_t successors(int32_t node, int32_t *out) {
    int64_t count = starts[node + 1] - starts[node];
    for (int64_t i = 0; i < count; i++) out[i] = targets[starts[node] + i];
    return count;
}

int main(int argc, char **argv) {
    if (argc != 2) fail("usage: arrays GRAPH");
    read_graph(argv[1]);
    int32_t *out = resized(NULL, nodes * sizeof *out), *asked = NULL;
    printf("ready bits=%" PRId64 " queries=successors,scan\n",
           64 * (nodes + INT64_C(1)) + 32 * starts[nodes]);

    char verb[16], query[16];
    while (fflush(stdout), scanf("%15s %15s", verb, query) == 2) {
        if (strcmp(verb, "list") == 0) {
            int64_t count = successors(next_number(stdin), out);
            printf("%" PRId64, count);
            for (int64_t i = 0; i < count; i++) printf(" %" PRId32, out[i]);
            printf("\n");
        } else if (strcmp(verb, "warm") == 0) {
            for (int64_t i = 0; i < nodes; i += 8) (void)((volatile int64_t *)starts)[i];
            for (int64_t i = 0; i < starts[nodes]; i += 16) (void)((volatile int32_t *)targets)[i];
            printf("ok\n");
        } else {
            int is_scan = strcmp(query, "scan") == 0;
            int32_t first = is_scan ? next_number(stdin) : 0, count = next_number(stdin);
            asked = resized(asked, count * sizeof *asked);
            for (int32_t i = 0; i < count; i++) asked[i] = is_scan ? first + i : next_number(stdin);

            uint64_t edges = 0, sum = 0;
            int64_t start = now();
            for (int32_t i = 0; i < count; i++) {
                int64_t length = successors(asked[i], out);
                edges += length;
                for (int64_t j = 0; j < length; j++) sum += out[j];
            }
            printf("%" PRId64 " %" PRIu64 " %" PRIu64 "\n", now() - start, edges, sum);
        }
    }
    return 0;
}
