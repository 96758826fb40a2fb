/* A block of samples for recursive least squares, in information form. */

#include <math.h>

/* Solves `a x = b` in place by Cholesky's method, from the lower triangle. 0 if not positive. */
static int solve(double *a, double *b, int n) {
    for (int i = 0; i < n; i++) {
        double *row = a + i * n;
        for (int j = 0; j <= i; j++) {
            double rest = row[j];
            for (int k = 0; k < j; k++) rest -= row[k] * a[j * n + k];
            if (j == i && !(rest > 0)) return 0;
            row[j] = j < i ? rest / a[j * n + j] : sqrt(rest);
        }
        for (int k = 0; k < i; k++) b[i] -= row[k] * b[k];
        b[i] /= row[i];
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int k = i + 1; k < n; k++) b[i] -= a[k * n + i] * b[k];
        b[i] /= a[i * n + i];
    }
    return 1;
}

/* Updates `theta` and `information` in place. `factor` is n² zeros to work in.
 * Returns 0 if the samples were so large that the information's floor is lost in rounding. */
int gotl_recursive(double *theta, double *information, int n, const double *x, const double *y,
                   int samples, double forgetting, double floor, double *factor) {
    double step[n];
    for (int i = 0; i < n; i++) step[i] = 0;
    double weight = 1;
    for (int s = samples - 1; s >= 0; s--, weight *= forgetting) {
        const double *line = x + s * n;
        double error = y[s];
        for (int i = 0; i < n; i++) error -= line[i] * theta[i];
        for (int i = 0; i < n; i++) {
            const double weighted = weight * line[i];
            step[i] += weighted * error;
            for (int j = 0; j <= i; j++) factor[i * n + j] += weighted * line[j];
        }
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            factor[i * n + j] += weight * information[i * n + j] + (i == j) * (1 - weight) * floor;
            information[i * n + j] = information[j * n + i] = factor[i * n + j];
        }
    if (!solve(factor, step, n)) return 0;
    double size = 0;
    for (int i = 0; i < n; i++) theta[i] += step[i], size += theta[i] * theta[i];
    return size < 1e30;
}
