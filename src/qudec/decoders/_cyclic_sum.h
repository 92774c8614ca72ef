/* out[k] = Σ a[j]·b[k + sign·j mod d], for any d ≥ 4. Included once for each instruction set, with
   NAME, TARGET and REGISTER_LANES set: sums stay in registers only if they are no wider. */

TARGET static void NAME(lanes_t *out_lanes, const lanes_t *a_lanes, const lanes_t *b_lanes,
                        int sign, int d) {
    typedef float part_t __attribute__((vector_size(4 * REGISTER_LANES), may_alias));
    enum { PARTS = LANES / REGISTER_LANES, GROUP = 4 };
    for (int part = 0; part < PARTS; part++) {
        const part_t *a = (const part_t *)a_lanes + part, *b = (const part_t *)b_lanes + part;
        part_t *out = (part_t *)out_lanes + part;
        part_t twice[2 * MAX_DENSE_DIMENSION];
        for (int k = 0; k < d; k++) twice[k] = twice[k + d] = b[k * PARTS];
        /* Several sums at a time hide the adder's latency. The last group may overlap. */
        for (int first = 0; first < d; first += GROUP) {
            int k = first + GROUP > d ? d - GROUP : first;
            const part_t *window = twice + k + (sign < 0 ? d : 0);
            part_t sums[GROUP];
            for (int i = 0; i < GROUP; i++) sums[i] = a[0] * window[i];
            for (int j = 1; j < d; j++) {
                window += sign;
                for (int i = 0; i < GROUP; i++) sums[i] += a[j * PARTS] * window[i];
            }
            for (int i = 0; i < GROUP; i++) out[(k + i) * PARTS] = sums[i];
        }
    }
}

#undef NAME
#undef TARGET
#undef REGISTER_LANES
