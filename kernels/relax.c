/* A convex relaxation of the planning problem.
 *
 * Adding shift * (b^2 - b) changes no plan's cost, and a large enough shift makes the objective
 * convex. Expanding it around any point x then gives a bound, which is tightest at the optimum
 * over [0,1]^n. So x need not be exact for the bound to hold.
 */

#include "relax.h"

#include <math.h>

#define BISECTIONS 10
#define SWEEPS 60

/* The lower triangular F with F'F = square + shift * I. Returns 0 if there is none. */
static int factorise(const double *square, int n, double shift, double *f) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) f[i * n + j] = square[i * n + j];
        f[i * n + i] += shift;
    }
    for (int k = n - 1; k >= 0; k--) {
        double *row = f + k * n;
        if (!(row[k] > 0)) return 0;
        const double scale = 1 / sqrt(row[k]);
        for (int j = 0; j <= k; j++) row[j] *= scale;
        for (int i = 0; i < k; i++) {
            const double lead = row[i];
            for (int j = 0; j <= i; j++) f[i * n + j] -= lead * row[j];
        }
    }
    return 1;
}

/* Nearly the least shift that makes the quadratic convex. Leaves its factor in `f`. */
static double convexify(const Problem *p, const Quadratic *q, double *f) {
    const int n = p->n;
    double low = -INFINITY, high = 0, largest = 0;
    for (int i = 0; i < n; i++) {
        double reach = 0; /* only `cross` can bend the objective down */
        for (int j = 0; j < n; j++)
            if (j != i) reach += fabs(j < i ? p->cross[i * n + j] : p->cross[j * n + i]) / 2;
        high = fmax(high, reach);
        low = fmax(low, -q->square[i * n + i]);
        largest = fmax(largest, q->square[i * n + i]);
    }
    low = fmax(low, -high);
    const double margin = 1e-9 + 1e-10 * (largest + high);
    high += margin;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        *(factorise(q->square, n, middle - margin, f) ? &high : &low) = middle;
    }
    for (double more = margin; !factorise(q->square, n, high, f); more *= 2) high += more;
    return high;
}

static double band_slope(const Problem *p, const Relaxation *r, int i) {
    double slope = 0;
    for (int t = i; t < p->n; t++)
        if (has_band(p, t))
            slope += 2 * p->weight[t] * p->gain[t * p->n + i] * excess(p, t, r->temperature[t]);
    return slope;
}

/* Coordinate descent. `slope` ends as the gradient of the quadratic part at x. */
static void minimise(const Problem *p, const Quadratic *q, Relaxation *r, double *x,
                     double *slope) {
    const int n = p->n;
    double curvature[MAX_STEPS];
    int banded = 0;
    for (int i = 0; i < n; i++) {
        x[i] = 0, slope[i] = q->linear[i], r->temperature[i] = p->free[i];
        curvature[i] = 2 * q->square[i * n + i];
        banded |= has_band(p, i);
        for (int t = i; t < n; t++)
            if (has_band(p, t)) curvature[i] += 2 * p->weight[t] * pow(p->gain[t * n + i], 2);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        double moved = 0;
        for (int i = 0; i < n; i++) {
            const double gradient = slope[i] + (banded ? band_slope(p, r, i) : 0);
            const double step = fmin(1, fmax(0, x[i] - gradient / curvature[i])) - x[i];
            if (step == 0) continue;
            x[i] += step, moved += fabs(step);
            for (int j = 0; j < n; j++) slope[j] += 2 * step * q->square[i * n + j];
            if (banded)
                for (int t = i; t < n; t++) r->temperature[t] += step * p->gain[t * n + i];
        }
        if (moved < 1e-3) break;
    }
}

void relax(const Problem *p, Relaxation *r) {
    const int n = p->n;
    Quadratic q;
    double x[MAX_STEPS], slope[MAX_STEPS];
    quadratic_part(p, &q);
    const double shift = convexify(p, &q, r->factor);
    for (int i = 0; i < n; i++) q.square[i * n + i] += shift, q.linear[i] -= shift;
    minimise(p, &q, r, x, slope);
    r->root = q.constant;
    for (int t = 0; t < n; t++) {
        r->root += x[t] * (q.linear[t] + slope[t]) / 2;
        if (has_band(p, t)) r->root += p->weight[t] * pow(excess(p, t, r->temperature[t]), 2);
        const double gradient = slope[t] + band_slope(p, r, t);
        const double off = -gradient * x[t], on = gradient + off, least = fmin(off, on);
        r->root += least;
        r->penalty[t][0] = off - least, r->penalty[t][1] = on - least;
        r->offset[t] = 0;
        for (int s = 0; s <= t; s++) r->offset[t] += r->factor[t * n + s] * x[s];
    }
}
