/* The planning problem, as `gotl.control.planning.problem` states it. Over b in {0,1}^n, minimise
 *
 *     sum_t weight[t] * distance(T[t], [low[t], high[t]])^2 + cost.b + b.cross.b
 *
 * where T = free + gain.b. `gain` is lower triangular, and `cross` strictly so.
 */
#ifndef GOTL_PLAN_H
#define GOTL_PLAN_H

#define MAX_STEPS 96
#define MAX_ENUMERATED 24
/* The tie rule: in the order that has "off" before "on" from the first step, a later plan wins
 * only if it is better by more than this. */
#define TIE 1e-9

typedef struct {
    int n;
    const double *free, *weight, *low, *high, *cost, *gain, *cross;
    int least[2]; /* the shortest run off, and on */
    int on, held; /* the state before the plan, and how many steps it has lasted */
} Problem;

/* constant + linear.b + b.square.b; `square` is symmetric with n columns. */
typedef struct {
    double constant, linear[MAX_STEPS], square[MAX_STEPS * MAX_STEPS];
} Quadratic;

typedef struct {
    double *heating, bound, nodes;
} Solution;

static inline int has_band(const Problem *p, int t) {
    return p->weight[t] > 0 && p->low[t] < p->high[t];
}

/* How far a temperature lies above (+) or below (-) the band of step t. */
static inline double excess(const Problem *p, int t, double temperature) {
    if (temperature > p->high[t]) return temperature - p->high[t];
    return temperature < p->low[t] ? temperature - p->low[t] : 0;
}

static inline int may_choose(const Problem *p, int on, int held, int next) {
    return next == on || held >= p->least[on];
}

/* The objective, without the comfort of the steps that have a band. */
void quadratic_part(const Problem *p, Quadratic *q);
void enumerate(const Problem *p, Solution *s);
/* Returns 0 when memory runs out. */
int search(const Problem *p, long max_nodes, Solution *s);

#endif
