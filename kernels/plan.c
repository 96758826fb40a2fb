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

static int all_finite(const double *values, int count) {
    int finite = 1;
    for (int i = 0; i < count; i++) finite &= fabs(values[i]) < 1e50;
    return finite;
}

/* Solves the problem of plan.h. `bound` gets a proven lower bound. `max_nodes` 0 enumerates. */
int gotl_plan(int n, const double *free, const double *weight, const double *low,
              const double *high, const double *cost, const double *gain, const double *cross,
              int min_on, int min_off, int on, int held, int max_nodes, double *heating,
              double *temperatures, double *objective, double *bound) {
    if (n < 1 || n > (max_nodes ? MAX_STEPS : MAX_ENUMERATED)) return TOO_LARGE;
    if (!(all_finite(free, n) && all_finite(weight, n) && all_finite(low, n) &&
          all_finite(high, n) && all_finite(cost, n) && all_finite(gain, n * n) &&
          all_finite(cross, n * n)))
        return NOT_FINITE;
    const Problem p = {n, free, weight, low, high, cost, gain, cross, {min_off, min_on}, on, held};
    int quick = n <= QUICK_TO_ENUMERATE && min_on <= 1 && min_off <= 1;
    for (int t = 0; t < n; t++) {
        quick &= !has_band(&p, t);
        heating[t] = on; /* always allowed */
    }
    Solution s = {heating, INFINITY, 0};
    if (!max_nodes || quick)
        enumerate(&p, &s);
    else if (!search(&p, max_nodes, &s))
        return TOO_LARGE;
    *objective = evaluate(&p, heating, temperatures);
    *bound = fmin(s.bound, *objective);
    return SOLVED;
}
