/* out[k] = Σ a[j]·b[k + sign·j mod d], for any d ≥ 4. Included once for each instruction set, with
   NAME, TARGET and REGISTER_LANES set: sums stay in registers only if they are no wider. */

TARGET static void NAME(lanes_t *out_lanes, const lanes_t *a_lanes, const lanes_t *b_lanes,
                        int sign, int d) {
    typedef float part_t __attribute__((vector_size(4 * REGISTER_LANES), may_alias));
    enum { PARTS = LANES / REGISTER_LANES, GROUP = 4, STEPS = 6 };
    for (int part = 0; part < PARTS; part++) {
        const part_t *a = (const part_t *)a_lanes + part, *b = (const part_t *)b_lanes + part;
        part_t *out = (part_t *)out_lanes + part;
        /* With sign −1, b and out are both taken backwards. b is repeated to save the mod. */
        part_t twice[2 * MAX_DENSE_DIMENSION];
        for (int k = 0; k < d; k++) twice[k] = twice[k + d] = b[(sign > 0 ? k : d - 1 - k) * PARTS];
        /* Loads are the bottleneck, and a block of sums and steps shares them. */
        for (int first = 0; first < d; first += GROUP) {
            int j = 1, k = first + GROUP > d ? d - GROUP : first; /* the last group may overlap */
            const part_t *window = twice + k;
            part_t sums[GROUP];
            for (int i = 0; i < GROUP; i++) sums[i] = a[0] * window[i];
            for (; j + STEPS <= d; j += STEPS) {
                const part_t *from_a = a + j * PARTS, *from_b = window + j;
                UNROLLED for (int step = 0; step < STEPS; step++)
                    for (int i = 0; i < GROUP; i++)
                        sums[i] += from_a[step * PARTS] * from_b[step + i];
            }
            for (; j < d; j++)
                for (int i = 0; i < GROUP; i++) sums[i] += a[j * PARTS] * window[j + i];
            for (int i = 0; i < GROUP; i++)
                out[(sign > 0 ? k + i : d - 1 - k - i) * PARTS] = sums[i];
        }
    }
}

#undef NAME
#undef TARGET
#undef REGISTER_LANES
