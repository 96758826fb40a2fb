#define _GNU_SOURCE
#include "wiring.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = 8 };
static const char *const RULES[] = {"input", "switch", "last", "mean", "sum", "fraction", "weighted", "any"};

/* Not atoi: since glibc 2.38 that is a function which older systems lack, as are strtol and sscanf. */
static int whole(const char *text) {
    double number = atof(text);
    return number > INT_MIN && number < INT_MAX ? (int)number : INT_MAX;
}

static char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    char *text = NULL;
    size_t capacity = 0;
    if (getdelim(&text, &capacity, '\0', file) < 0) {
        free(text);
        text = NULL;
    }
    fclose(file);
    return text;
}

static bool add_variable(Wiring *wiring, char **field, int count) {
    Rule rule = INPUT;
    while (strcmp(field[0], RULES[rule]) != 0)
        if (rule++ == ANY) return false;
    Variable variable = {.rule = rule, .name = field[1], .terms = wiring->terms + wiring->term_count};
    if (is_output(&variable) && count == 4) {
        variable.sub_steps = strcmp(field[2], "system") == 0;
        variable.scale = atof(field[3]);
    } else if (!is_output(&variable) && count == 5) {
        variable.value = variable.start = atof(field[2]);
        variable.min = atof(field[3]);
        variable.max = atof(field[4]);
    } else {
        return false;
    }
    wiring->variables[wiring->variable_count++] = variable;
    return true;
}

static bool add_line(Wiring *wiring, char **field, int count) {
    if (strcmp(field[0], "model") == 0 && count == 5) {
        wiring->guid = field[1];
        wiring->library = field[2];
        wiring->zone_step_s = atof(field[3]);
        wiring->zone_steps = whole(field[4]);
        return wiring->zone_step_s > 0;
    }
    if (strcmp(field[0], "term") == 0 && count == 4 && wiring->variable_count > 0) {
        wiring->terms[wiring->term_count++] =
            (Term){.key = field[1], .name = field[2], .weight_name = *field[3] ? field[3] : NULL};
        wiring->variables[wiring->variable_count - 1].term_count++;
        return true;
    }
    if (strcmp(field[0], "actuator") == 0 && count == 8) {
        Actuator actuator = {whole(field[1]), whole(field[2]), atof(field[3]), atof(field[4]),
                             field[5],        field[6],        field[7],       -1};
        wiring->actuators[wiring->actuator_count++] = actuator;
        return actuator.input < wiring->variable_count && actuator.enabled_by < wiring->variable_count;
    }
    return count >= 2 && add_variable(wiring, field, count);
}

/* The number of the first bad line, or 0. */
static int parse(Wiring *wiring) {
    char *rest = wiring->text;
    for (int number = 1; rest && *rest; number++) {
        char *line = strsep(&rest, "\n"), *field[MAX_FIELDS] = {line};
        int count = 0;
        while (line && count < MAX_FIELDS) field[count++] = strsep(&line, "\t");
        if (!add_line(wiring, field, count)) return number;
    }
    return wiring->guid ? 0 : 1;
}

bool wiring_read(Wiring *wiring, const char *path, Problem *problem) {
    *wiring = (Wiring){.text = read_text(path)};
    if (!wiring->text) return fail(problem, "%s cannot be read: %s.", path, strerror(errno));
    size_t lines = 1;
    for (const char *c = wiring->text; *c; c++) lines += *c == '\n';
    wiring->variables = calloc(lines, sizeof(Variable));
    wiring->terms = calloc(lines, sizeof(Term));
    wiring->actuators = calloc(lines, sizeof(Actuator));
    /* The master may run in a locale with a decimal comma. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!wiring->variables || !wiring->terms || !wiring->actuators || !plain)
        return fail(problem, "Out of memory.");
    locale_t before = uselocale(plain);
    int bad_line = parse(wiring);
    uselocale(before);
    freelocale(plain);
    return !bad_line || fail(problem, "%s: line %d is damaged. Export the FMU again.", path, bad_line);
}

void wiring_free(Wiring *wiring) {
    free(wiring->text);
    free(wiring->variables);
    free(wiring->terms);
    free(wiring->actuators);
}
