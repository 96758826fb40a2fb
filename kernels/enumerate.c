/* Scores every plan. */

#include <math.h>

#include "plan.h"

#define TAIL 6 /* the last steps, whose 64 plans are scored from tables */

typedef struct {
    const Problem *p;
    Quadratic q;
    double tail[1 << TAIL], best;
    unsigned plan; /* the first step is the highest bit */
} Walk;

/* `slope[i]` is what switching step i on would add, given the steps before t. */
static void walk_quadratic(Walk *w, int t, unsigned plan, double value, const double *slope) {
    const int n = w->p->n;
    if (t == n - TAIL) {
        const double *s = slope + t;
        const double early[8] = {0, s[2], s[1], s[1] + s[2], s[0], s[0] + s[2], s[0] + s[1],
                                 s[0] + s[1] + s[2]};
        const double late[8] = {0, s[5], s[4], s[4] + s[5], s[3], s[3] + s[5], s[3] + s[4],
                                s[3] + s[4] + s[5]};
        double best = w->best - TIE;
        for (unsigned i = 0; i < 8; i++) {
            const double base = value + early[i];
            for (unsigned j = 0; j < 8; j++) {
                const double total = base + late[j] + w->tail[8 * i + j];
                if (__builtin_expect(total < best, 0)) {
                    w->best = total, best = total - TIE;
                    w->plan = plan << TAIL | (8 * i + j);
                }
            }
        }
        return;
    }
    walk_quadratic(w, t + 1, plan << 1, value, slope);
    double next[MAX_ENUMERATED];
    for (int i = t + 1; i < n; i++) next[i] = slope[i] + 2 * w->q.square[t * n + i];
    walk_quadratic(w, t + 1, plan << 1 | 1, value + slope[t], next);
}

static void enumerate_quadratic(Walk *w) {
    const int n = w->p->n;
    double slope[MAX_ENUMERATED];
    quadratic_part(w->p, &w->q);
    for (int i = 0; i < n; i++) slope[i] = w->q.linear[i] + w->q.square[i * n + i];
    w->tail[0] = 0; /* the products among the last steps */
    for (int bit = 0; bit < TAIL; bit++)
        for (unsigned rest = 0; rest < 1u << bit; rest++) {
            double sum = w->tail[rest];
            for (int lower = 0; lower < bit; lower++)
                sum += (rest >> lower & 1) * 2 * w->q.square[(n - 1 - bit) * n + n - 1 - lower];
            w->tail[1u << bit | rest] = sum;
        }
    walk_quadratic(w, 0, 0, w->q.constant, slope);
}

static void walk_any(Walk *w, int t, unsigned plan, double value, int on, int held) {
    const Problem *p = w->p;
    if (t == p->n) {
        if (value < w->best - TIE) w->best = value, w->plan = plan;
        return;
    }
    double temperature = p->free[t], cost = p->cost[t];
    for (int s = 0; s < t; s++) {
        const double b = plan >> (t - 1 - s) & 1;
        temperature += b * p->gain[t * p->n + s];
        cost += b * p->cross[t * p->n + s];
    }
    for (int b = 0; b < 2; b++) {
        if (!may_choose(p, on, held, b)) continue;
        const double miss = excess(p, t, temperature + b * p->gain[t * p->n + t]);
        walk_any(w, t + 1, plan << 1 | b, value + b * cost + p->weight[t] * miss * miss, b,
                 b == on ? held + 1 : 1);
    }
}

void enumerate(const Problem *p, Solution *s) {
    Walk w;
    w.p = p, w.best = INFINITY, w.plan = 0;
    int pure = p->n >= TAIL && p->least[0] <= 1 && p->least[1] <= 1;
    for (int t = 0; t < p->n; t++) pure &= !has_band(p, t);
    if (pure)
        enumerate_quadratic(&w);
    else
        walk_any(&w, 0, 0, 0, p->on, p->held);
    for (int t = 0; t < p->n; t++) s->heating[t] = w.plan >> (p->n - 1 - t) & 1;
    s->nodes = 1u << p->n;
}
