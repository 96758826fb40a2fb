/* Small jobs of every plan. EnergyPlus empties the caches in between, and NumPy's general code
 * then takes several times as long to load as these take to run. */

#include <stdint.h>

/* `limits` is each column's lowest value, and then each one's highest. NaN is never within. */
int gotl_within(const double *values, int rows, int columns, const double *limits) {
    int within = 1;
    for (int row = 0; row < rows; row++, values += columns)
        for (int i = 0; i < columns; i++)
            within &= (values[i] >= limits[i]) & (values[i] <= limits[columns + i]);
    return within;
}

/* `matrix @ values[places]`. Returns 0 if a place lies outside the `count` values. */
int gotl_product(const double *matrix, int rows, int columns, const double *values, int count,
                 const intptr_t *places, double *out) {
    for (int i = 0; i < columns; i++)
        if (places[i] < 0 || places[i] >= count) return 0;
    for (int row = 0; row < rows; row++, matrix += columns) {
        out[row] = 0;
        for (int i = 0; i < columns; i++) out[row] += matrix[i] * values[places[i]];
    }
    return 1;
}
