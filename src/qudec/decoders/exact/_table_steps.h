/* One step on every line of the table. Included once for each arithmetic, with NAME, NUMBER,
   INVERSE, PLUS and TIMES set. Nothing is subtracted, so small entries keep their precision. */

#define ALL(value) ((shots_t){0} + (value))
#define FOR_EACH_LINE                                                 \
    for (const int32_t *base = bases; base < last_base; base++)       \
        for (const int32_t *at = offsets; at < last_offset; at += length)
#define ENTRY(j) (entries + *base)[at[j]]
#define GATHERED(j) (gathered + *base)[at[j]]

/* Each position's weight under the closing fault, over the table's total so far. */
INLINE void NAME(weigh)(shots_t *weights, const Table *table, int length) {
    for (int shot = 0; shot < SHOTS; shot++) {
        const double total = table->total[shot];
        const double scale = total == NUMBER(0.0) ? NUMBER(1.0) : INVERSE(total);
        const double faulty = TIMES(NUMBER(table->weights[FAULTY][shot]), scale);
        for (int j = 0; j < length; j++) weights[j][shot] = faulty;
        weights[table->matching[shot]][shot] = TIMES(NUMBER(table->weights[CLEAN][shot]), scale);
    }
}

INLINE void NAME(step)(Table *table, const Step *step, const int length) {
    enum { IN_REGISTERS = 7 };
    const int32_t *bases = table->bases, *last_base = bases + table->num_bases;
    const int32_t *offsets = table->offsets, *last_offset = offsets + table->num_offsets;
    shots_t *const entries = table->entries, *const gathered = table->gathered;
    const shots_t zero = ALL(NUMBER(0.0));
    shots_t own = zero, others = zero;
    for (int shot = 0; shot < SHOTS; shot++) {
        own[shot] = NUMBER(table->weights[OWN][shot]);
        others[shot] = NUMBER(table->weights[OTHERS][shot]);
    }
    const int is_short = __builtin_constant_p(length) && length <= IN_REGISTERS;
    shots_t short_line[IN_REGISTERS], total = zero;
    shots_t *const line = is_short ? short_line : table->line + length;
    shots_t *const weights = table->line;

    switch (step->kind) {
    case OPEN: /* A new slot starts with no charge. */
        FOR_EACH_LINE for (int j = 1; j < length; j++) ENTRY(j) = zero;
        return;
    case MIX: /* A relay weighs the entries; then a fault moves charge along the line. */
        NAME(weigh)(weights, table, length);
        FOR_EACH_LINE {
            shots_t sum = line[0] = TIMES(weights[0], ENTRY(0));
            UNROLLED for (int j = 1; j < length; j++) {
                line[j] = TIMES(weights[j], ENTRY(j));
                sum = PLUS(sum, line[j]);
            }
            total = PLUS(total, sum);
            sum = TIMES(others, sum);
            UNROLLED for (int j = 0; j < length; j++) ENTRY(j) = PLUS(TIMES(own, line[j]), sum);
        }
        break;
    case FOLD: /* A detector's last fault supplies whatever it lacks, and its slot is freed. */
        NAME(weigh)(weights, table, length);
        FOR_EACH_LINE {
            shots_t sum = TIMES(weights[0], ENTRY(0));
            UNROLLED for (int j = 1; j < length; j++) sum = PLUS(sum, TIMES(weights[j], ENTRY(j)));
            ENTRY(0) = sum;
            total = PLUS(total, sum);
        }
        break;
    case FIRST_GATHER:
    case GATHER: /* Sums the entries that differ from each by a non-zero element of the span. */
        FOR_EACH_LINE {
            shots_t before = zero, after = zero;
            UNROLLED for (int j = 0; j < length; j++) {
                const shots_t so_far = step->kind == GATHER ? GATHERED(j) : zero;
                line[j] = PLUS(so_far, ENTRY(j));
                GATHERED(j) = PLUS(so_far, before);
                before = PLUS(before, line[j]);
            }
            UNROLLED for (int j = length - 1; j > 0; j--) {
                after = PLUS(after, line[j]);
                GATHERED(j - 1) = PLUS(GATHERED(j - 1), after);
            }
        }
        return;
    case FIRST_SCATTER:
    case SCATTER: /* Sums the entries that each of a fault's elements leads from, by its chance. */
        FOR_EACH_LINE {
            const shots_t so_far = step->kind == SCATTER ? GATHERED(1) : zero;
            GATHERED(1) = PLUS(so_far, TIMES(own, ENTRY(0)));
        }
        return;
    case BLEND:
        FOR_EACH_LINE ENTRY(0) = PLUS(TIMES(own, ENTRY(0)), TIMES(others, GATHERED(0)));
        return;
    }
    memcpy(table->total, &total, sizeof total);
}

#undef ALL
#undef FOR_EACH_LINE
#undef ENTRY
#undef GATHERED
#undef NAME
#undef NUMBER
#undef INVERSE
#undef PLUS
#undef TIMES
