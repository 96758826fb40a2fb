/* Branch and bound, one step of the plan at a time.
 *
 * A node is the start of a plan, with a lower bound on all its completions. Nodes that cannot
 * beat the best plan are pruned. Where more are left than the work allows, those with the highest
 * bounds are dropped, and the lowest dropped bound limits what the search can have missed.
 */

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "relax.h"

#define FIRST_WIDTH 32 /* a narrow pass finds the plan that the wide one prunes against */

typedef struct {
    double bound;
    uint8_t bits[MAX_STEPS / 8], on, held;
} Node;

typedef struct {
    const Problem *p;
    Relaxation r;
    Node *nodes, *children;
    double *scratch, best;
    long capacity;
} Search;

/* The product of a row with a node's heating, looked up a byte at a time. */
typedef double Table[MAX_STEPS / 8][256];

static void tabulate(const double *row, int steps, Table table) {
    for (int s = 0; s < steps; s++) {
        double *sums = table[s / 8];
        const int bit = 1 << s % 8;
        sums[0] = 0;
        for (int rest = 0; rest < bit; rest++) sums[bit + rest] = sums[rest] + row[s];
    }
}

static inline double product(Table table, const Node *node, int steps) {
    double sum = 0;
    for (int byte = 0; 8 * byte < steps; byte++) sum += table[byte][node->bits[byte]];
    return sum;
}

static long branch(Search *s, int t, long count) {
    const Problem *p = s->p;
    const double *factor = s->r.factor + t * p->n, *gain = p->gain + t * p->n;
    const double limit = s->best + TIE + 1e-12 * fabs(s->best);
    const int banded = has_band(p, t);
    Table residuals, temperatures;
    tabulate(factor, t, residuals);
    if (banded) tabulate(gain, t, temperatures);
    long made = 0;
    for (const Node *node = s->nodes; node < s->nodes + count; node++) {
        const double residual = product(residuals, node, t) - s->r.offset[t];
        const double temperature = banded ? p->free[t] + product(temperatures, node, t) : 0;
        for (int b = 0; b < 2; b++) {
            Node *child = s->children + made;
            *child = *node;
            const double own = residual + b * factor[t];
            double bound = node->bound + s->r.penalty[t][b] + own * own;
            if (banded) bound += band_term(p, &s->r, t, temperature + b * gain[t]);
            child->bound = bound;
            child->bits[t / 8] |= b << t % 8;
            child->on = b;
            child->held = b == node->on ? node->held + 1 : 1;
            made += (bound <= limit) & may_choose(p, node->on, node->held, b);
        }
    }
    return made;
}

/* The value of rank k, counted from 0. It reorders `v`. */
static double select_rank(double *v, long count, long k) {
    while (count > 1) {
        const double pivot = v[count / 2];
        long below = 0, equal = 0;
        for (long i = 0; i < count; i++) { /* no branch here: it would be guessed wrong */
            const double value = v[i];
            v[i] = v[below], v[below] = value;
            below += value < pivot, equal += value == pivot;
        }
        if (k < below) {
            count = below;
            continue;
        }
        if (k < below + equal || !equal) return pivot;
        long above = 0;
        for (long i = below; i < count; i++) {
            const double value = v[i];
            v[above] = value, above += value > pivot;
        }
        k -= below + equal, count = above;
    }
    return v[0];
}

/* Keeps the `width` lowest children in their order. Returns the lowest bound dropped. */
static double narrow(Search *s, long count, long width) {
    for (long i = 0; i < count; i++) s->scratch[i] = s->children[i].bound;
    const double cut = select_rank(s->scratch, count, width);
    long ties = width, kept = 0;
    for (long i = 0; i < count; i++) ties -= s->children[i].bound < cut;
    for (long i = 0; i < count; i++) {
        const Node node = s->children[i];
        const int tied = (node.bound == cut) & (ties > 0);
        s->children[kept] = node;
        ties -= tied, kept += (node.bound < cut) | tied;
    }
    return cut;
}

/* One pass from the root, on at most `budget` nodes. Returns the lowest bound dropped. */
static double pass(Search *s, long budget, Solution *solution) {
    const Problem *p = s->p;
    double dropped = INFINITY;
    long count = 1;
    s->nodes[0] = (Node){s->r.root, {0}, p->on, p->held < 100 ? p->held : 100};
    for (int t = 0; t < p->n && count; t++) {
        budget -= count, solution->nodes += count;
        count = branch(s, t, count);
        const int left = p->n - 1 - t;
        const long width = left ? fmax(1, fmin(s->capacity, budget / left)) : count;
        if (count > width) dropped = fmin(dropped, narrow(s, count, width)), count = width;
        Node *swap = s->nodes;
        s->nodes = s->children, s->children = swap;
    }
    const Node *best = NULL;
    for (const Node *node = s->nodes; node < s->nodes + count; node++)
        if (!best || node->bound < best->bound - TIE) best = node;
    if (best) {
        s->best = best->bound;
        for (int t = 0; t < p->n; t++) solution->heating[t] = best->bits[t / 8] >> t % 8 & 1;
    }
    return dropped;
}

int search(const Problem *p, long max_nodes, Solution *solution) {
    Search s;
    s.p = p, s.best = INFINITY;
    s.capacity = fmin(4 * max_nodes / p->n + 1, ldexp(1, p->n));
    const long room = 2 * s.capacity + 1;
    Node *memory = malloc(room * (2 * sizeof(Node) + sizeof(double)));
    if (!memory) return 0;
    s.nodes = memory, s.children = memory + room, s.scratch = (double *)(memory + 2 * room);
    relax(p, &s.r);
    double dropped = pass(&s, fmin(FIRST_WIDTH * p->n, max_nodes), solution);
    const long rest = max_nodes - solution->nodes;
    if (dropped <= s.best && rest >= p->n) dropped = fmax(dropped, pass(&s, rest, solution));
    solution->bound = dropped >= s.best - TIE ? INFINITY : dropped;
    free(memory);
    return 1;
}
