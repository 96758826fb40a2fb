/* Rolls linear models forward on their own outputs. */

#include <stddef.h>

/* Four running sums, so that the additions do not wait for each other. */
static double dot(const double *a, const double *b, int n) {
    double sum[4] = {0, 0, 0, 0};
    int i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++) sum[lane] += a[i + lane] * b[i + lane];
    for (; i < n; i++) sum[0] += a[i] * b[i];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* Each model has `lags * columns` coefficients and an intercept. `out` is [model][window][step].
 * Window w starts at row `w * horizon`. Only its first `lags` temperatures are read. */
void gotl_rollout(const double *coefficients, int models, const double *rows, int lags,
                  int columns, int horizon, int windows, double *out) {
    const int width = lags * columns;
    double window[(lags + horizon) * columns];
    for (int w = 0; w < windows; w++) {
        const double *first = rows + (size_t)w * horizon * columns;
        for (int i = 0; i < (lags + horizon - 1) * columns; i++) window[i] = first[i];
        /* The inputs' share comes from `window` with the unknown temperatures at zero. */
        for (int t = lags; t < lags + horizon; t++) window[t * columns] = 0;
        for (int m = 0; m < models; m++) {
            const double *theta = coefficients + (size_t)m * (width + 1);
            double *y = out + ((size_t)m * windows + w) * horizon;
            for (int t = 0; t < horizon; t++) {
                double value = theta[width] + dot(theta, window + t * columns, width);
                for (int back = t < lags ? t : lags; back >= 1; back--)
                    value += theta[width - back * columns] * y[t - back];
                y[t] = value;
            }
        }
    }
}

/* For each weight in `grid`, the discounted squared error of that blend's own rollout. */
void gotl_blend_losses(const double *target, const double *source, const double *grid, int weights,
                       const double *rows, int lags, int columns, int horizon,
                       double discount, double *losses) {
    const int size = lags * columns + 1;
    double theta[size], y[horizon];
    for (int w = 0; w < weights; w++) {
        for (int i = 0; i < size; i++) theta[i] = (1 - grid[w]) * target[i] + grid[w] * source[i];
        gotl_rollout(theta, 1, rows, lags, columns, horizon, 1, y);
        losses[w] = 0;
        for (int t = 0; t < horizon; t++) {
            const double error = y[t] - rows[(lags + t) * columns];
            losses[w] = discount * losses[w] + error * error;
        }
    }
}
