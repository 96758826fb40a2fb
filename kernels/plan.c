/* The entry point of the solvers, and what they share. */

#include "plan.h"

#include <math.h>

enum { SOLVED, NOT_FINITE, TOO_LARGE };

/* Up to here, scoring every plan of a pure quadratic is quicker than bounding. */
#define QUICK_TO_ENUMERATE 14

void quadratic_part(const Problem *p, Quadratic *q) {
    const int n = p->n;
    q->constant = 0;
    for (int i = 0; i < n; i++) {
        q->linear[i] = p->cost[i];
        for (int j = 0; j < i; j++) q->square[i * n + j] = p->cross[i * n + j] / 2;
        q->square[i * n + i] = 0;
    }
    for (int t = 0; t < n; t++) {
        if (p->weight[t] == 0 || has_band(p, t)) continue;
        const double *gain = p->gain + t * n, miss = p->free[t] - p->low[t];
        q->constant += p->weight[t] * miss * miss;
        for (int i = 0; i <= t; i++) {
            const double weighted = p->weight[t] * gain[i];
            q->linear[i] += 2 * weighted * miss;
            for (int j = 0; j <= i; j++) q->square[i * n + j] += weighted * gain[j];
        }
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++) q->square[j * n + i] = q->square[i * n + j];
}

static double evaluate(const Problem *p, const double *b, double *temperatures) {
    double total = 0;
    for (int t = 0; t < p->n; t++) {
        double temperature = p->free[t], cost = p->cost[t];
        for (int s = 0; s <= t; s++) temperature += p->gain[t * p->n + s] * b[s];
        for (int s = 0; s < t; s++) cost += p->cross[t * p->n + s] * b[s];
        const double miss = excess(p, t, temperature);
        total += p->weight[t] * miss * miss + cost * b[t];
        temperatures[t] = temperature;
    }
    return total;
}

/* `data` is free, weight, low, high, cost, gain, cross. `out` gets the flows, the temperatures,
 * the objective, a proven lower bound and the number of nodes. `max_nodes` 0 enumerates. */
int gotl_plan(const double *data, int n, int min_on, int min_off, int on, int held, int max_nodes,
              double *out) {
    if (n < 1 || n > (max_nodes ? MAX_STEPS : MAX_ENUMERATED)) return TOO_LARGE;
    int finite = 1;
    for (int i = 0; i < n * (5 + 2 * n); i++) finite &= fabs(data[i]) < 1e50;
    if (!finite) return NOT_FINITE;
    const Problem p = {n,           data,         data + n,           data + 2 * n,
                       data + 3 * n, data + 4 * n, data + 5 * n,       data + 5 * n + n * n,
                       {min_off, min_on}, on != 0, held};
    int quick = n <= QUICK_TO_ENUMERATE && min_on <= 1 && min_off <= 1;
    for (int t = 0; t < n; t++) {
        quick &= !has_band(&p, t);
        out[t] = p.on; /* always allowed */
    }
    Solution s = {out, INFINITY, 0};
    if (!max_nodes || quick)
        enumerate(&p, &s);
    else if (!search(&p, max_nodes, &s))
        return TOO_LARGE;
    out[2 * n] = evaluate(&p, out, out + n);
    out[2 * n + 1] = fmin(s.bound, out[2 * n]);
    out[2 * n + 2] = s.nodes;
    return SOLVED;
}
