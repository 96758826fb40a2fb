/* Rewrites the objective as a lower bound plus one term per step, each never negative and each
 * depending only on the flows up to its step. On every plan the sum equals the objective:
 *
 *     root + sum_t [ penalty[t][b[t]] + (factor[t].b - offset[t])^2 + band term of T[t] ]
 */
#ifndef GOTL_RELAX_H
#define GOTL_RELAX_H

#include "plan.h"

typedef struct {
    double root, penalty[MAX_STEPS][2];
    double factor[MAX_STEPS * MAX_STEPS], offset[MAX_STEPS];
    double temperature[MAX_STEPS]; /* at the relaxed optimum */
} Relaxation;

void relax(const Problem *p, Relaxation *r);

/* The comfort cost of step t above its tangent at the relaxed optimum. */
static inline double band_term(const Problem *p, const Relaxation *r, int t, double temperature) {
    const double at = excess(p, t, r->temperature[t]), here = excess(p, t, temperature);
    return p->weight[t] * (here * here - at * at - 2 * at * (temperature - r->temperature[t]));
}

#endif
