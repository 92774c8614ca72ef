/* The likeliest patterns of the charge that the open targets lack, and a fault's effect on them.

   A pattern's score is its probability times the look-ahead of each open detector. A fault changes
   the look-ahead of its own detectors only, and mixes the patterns of each coset of its span. */
#ifndef QUDEC_BEAM_H
#define QUDEC_BEAM_H

#include "_graph.h"

/* Scores are ranked by their leading bits: sixteen grades to each factor of two. */
enum { GRADES = 1024, GRADE_SHIFT = 48, GUESS_MARGIN = 24 };
#define LEAST_SCORE 1e-250 /* of the best pattern, whose inverse rescales the rest */

typedef struct {
    int32_t capacity, count, words;
    uint64_t mask; /* of one charge */
    double best;   /* the highest score */
    double least_look_ahead;
    uint64_t *patterns;
    double *scores;
    /* The rest is scratch. A candidate is a coset's first pattern plus an element of the span. */
    uint64_t *cosets;
    double *coset_scores, *candidates;
    int32_t *coset_of, *element_of, *buckets;
    uint32_t *chosen;
    int bucket_bits, last_grade;
    double *look_ahead, *undo; /* by Tanner edge of this fault: 2d values and d values */
} Beam;

INLINE int charge_at(const uint64_t *pattern, const TannerEdge *tanner_edge, uint64_t mask,
                     int words) {
    return pattern[words == 1 ? 0 : tanner_edge->word] >> tanner_edge->shift & mask;
}

INLINE void toggle(uint64_t *pattern, const TannerEdge *tanner_edge, uint64_t bits, int words) {
    pattern[words == 1 ? 0 : tanner_edge->word] ^= bits << tanner_edge->shift;
}

INLINE double larger(double a, double b) { return a > b ? a : b; }

INLINE int wrapped(int charge, int d) { return charge - (charge >= d ? d : 0); }

INLINE int64_t leading_bits(double score) {
    int64_t bits;
    memcpy(&bits, &score, sizeof bits);
    return bits >> GRADE_SHIFT;
}

static double highest(const double *scores, size_t count) {
    enum { CHAINS = 4 }; /* so that no comparison waits for the one before */
    double best[CHAINS] = {0};
    size_t index = 0;
    for (; index + CHAINS <= count; index += CHAINS)
        for (int i = 0; i < CHAINS; i++) best[i] = larger(best[i], scores[index + i]);
    for (; index < count; index++) best[0] = larger(best[0], scores[index]);
    return larger(larger(best[0], best[1]), larger(best[2], best[3]));
}

static double look_ahead_at(const Beam *beam, const Graph *graph, int tanner_edge, int charge) {
    if (tanner_edge < 0 || graph->tanner_edges[tanner_edge].target >= graph->num_detectors)
        return 1;
    return graph->ahead[(size_t)tanner_edge * graph->dimension + charge] + beam->least_look_ahead;
}

/* Tabulates each Tanner edge's new look-ahead, and the inverse of its old one. A detector that
   closes must lack nothing, unless the sweep is `lenient`. */
static void tabulate(Beam *beam, const Graph *graph, const Visit *visit, int lenient) {
    const int d = graph->dimension;
    for (int column = 0; column < visit->degree; column++) {
        const int tanner_edge = visit->tanner_edges + column,
                  earlier = graph->tanner_edges[tanner_edge].earlier;
        double *look_ahead = beam->look_ahead + 2 * d * column;
        for (int x = 0; x < d; x++) {
            look_ahead[x] = look_ahead[x + d] = graph->tanner_edges[tanner_edge].closes
                                                    ? lenient || x == 0
                                                    : look_ahead_at(beam, graph, tanner_edge, x);
            beam->undo[d * column + x] = 1 / look_ahead_at(beam, graph, earlier, x);
        }
    }
}

/* The edge must carry what the closing detector lacks, so no pattern branches or merges. */
static void relay(Beam *beam, const Graph *graph, const Visit *visit) {
    const int d = graph->dimension, words = beam->words;
    const TannerEdge *tanner_edges = graph->tanner_edges + visit->tanner_edges;
    const int from = tanner_edges[0].earlier < 0, to = !from;
    const uint8_t *element = graph->elements + visit->elements;
    double factors[MAX_DENSE_DIMENSION], best = 0;
    uint64_t changes[MAX_DENSE_DIMENSION];
    for (int index = 0; index < d; index++, element += 2) {
        const int old = element[from];
        const int new = wrapped(graph->lacking[tanner_edges[to].target] + d - element[to], d);
        factors[old] = (index ? visit->faulty : visit->clean) / beam->best *
                       beam->undo[d * from + old] * beam->look_ahead[2 * d * to + new];
        changes[old] = (uint64_t)(old ^ new) << tanner_edges[to].shift;
    }
    const int shift = tanner_edges[to].shift, count = beam->count;
    const uint64_t mask = beam->mask;
    uint64_t *word = beam->patterns + tanner_edges[to].word;
    double *scores = beam->scores;
    for (int state = 0; state < count; state++, word += words) {
        const int old = *word >> shift & mask;
        const double score = scores[state] *= factors[old];
        *word ^= changes[old];
        best = larger(best, score);
    }
    beam->best = best;
}

/* The sizes that set a fault's loops. They are constants in the copies made for plain edges. */
typedef struct {
    int d, size, degree, words, is_edge;
} Shape;

/* Sorts the patterns into cosets, takes this fault's old look-ahead out of their scores, and
   returns the number of cosets. */
INLINE int group(const Beam *beam, const Graph *graph, const Visit *visit,
                 const TannerEdge *tanner_edges, Shape shape) {
    const int d = shape.d, degree = shape.degree, words = shape.words;
    const uint8_t *elements = graph->elements + visit->elements;
    const double scale = 1 / beam->best;
    int bits = 2, num_cosets = 0;
    while (bits < beam->bucket_bits && 1 << bits < 8 * beam->count) bits++;
    memset(beam->buckets, -1, sizeof(int32_t) << bits);
    for (int state = 0; state < beam->count; state++) {
        uint64_t first[words];
        for (int word = 0; word < words; word++)
            first[word] = beam->patterns[(size_t)state * words + word];
        double score = beam->scores[state] * scale;
        int charges[degree], element = 0;
        for (int column = 0; column < degree; column++) {
            const TannerEdge *tanner_edge = tanner_edges + column;
            charges[column] = charge_at(first, tanner_edge, beam->mask, words);
            toggle(first, tanner_edge, charges[column], words);
            score *= beam->undo[d * column + charges[column]];
            if (tanner_edge->earlier < 0) charges[column] = graph->lacking[tanner_edge->target];
        }
        for (int column = 0; column < degree; column++) {
            const TannerEdge *tanner_edge = tanner_edges + column;
            if (tanner_edge->divisor) {
                const int charge = charges[column];
                const int times =
                    tanner_edge->divisor == 1 ? charge : charge / tanner_edge->divisor;
                const uint8_t *multiple = elements + times * tanner_edge->place * degree;
                for (int later = column; later < degree; later++)
                    charges[later] = wrapped(charges[later] + d - multiple[later], d);
                element += times * tanner_edge->place;
            }
            toggle(first, tanner_edge, charges[column], words);
        }
        uint64_t hash = 0;
        for (int word = 0; word < words; word++)
            hash = (hash ^ hash >> 32 ^ first[word]) * 0x9E3779B97F4A7C15u;
        /* Entered as a new coset first, so that the usual search ends at once on a match. */
        uint64_t *spare = beam->cosets + (size_t)num_cosets * words;
        for (int word = 0; word < words; word++) spare[word] = first[word];
        beam->coset_scores[num_cosets] = 0;
        uint32_t bucket = hash >> (64 - bits);
        int32_t coset;
        for (;; bucket = (bucket + 1) & ((1u << bits) - 1)) {
            const uint32_t held = beam->buckets[bucket];
            coset = held < (uint32_t)num_cosets ? held : (uint32_t)num_cosets;
            uint64_t difference = 0;
            for (int word = 0; word < words; word++)
                difference |= beam->cosets[(size_t)coset * words + word] ^ first[word];
            if (!difference) break;
        }
        beam->buckets[bucket] = coset;
        num_cosets += coset == num_cosets;
        beam->coset_scores[coset] += score;
        beam->coset_of[state] = coset;
        beam->element_of[state] = element;
        beam->scores[state] = score;
    }
    return num_cosets;
}

/* Scores every pattern of every coset, and returns the best score. */
INLINE double score_candidates(const Beam *beam, const Graph *graph, const Visit *visit,
                               const TannerEdge *tanner_edges, Shape shape, int num_cosets) {
    const int d = shape.d, size = shape.size, degree = shape.degree, words = shape.words;
    const uint8_t *elements = graph->elements + visit->elements;
    const double faulty = visit->faulty, extra = visit->clean - faulty;
    for (int coset = 0; coset < num_cosets; coset++) {
        const double *look_ahead[degree];
        for (int column = 0; column < degree; column++)
            look_ahead[column] = beam->look_ahead + 2 * d * column +
                                 charge_at(beam->cosets + (size_t)coset * words,
                                           tanner_edges + column, beam->mask, words);
        double *restrict candidates = beam->candidates + (size_t)coset * size;
        const double fired = faulty * beam->coset_scores[coset];
        UNROLLED for (int index = 0; index < size; index++) {
            double score = fired;
            for (int column = 0; column < degree; column++)
                score *= look_ahead[column][elements[index * degree + column]];
            candidates[index] = score;
        }
    }
    for (int state = 0; state < beam->count; state++) {
        const int coset = beam->coset_of[state], index = beam->element_of[state];
        const uint64_t *first = beam->cosets + (size_t)coset * words;
        double score = extra * beam->scores[state];
        for (int column = 0; column < degree; column++) {
            const int charge = charge_at(first, tanner_edges + column, beam->mask, words);
            const int added = elements[index * degree + column];
            score *= beam->look_ahead[2 * d * column + charge + added];
        }
        beam->candidates[(size_t)coset * size + index] += score;
    }
    return highest(beam->candidates, (size_t)num_cosets * size);
}

INLINE uint32_t list_above(uint32_t *list, const double *scores, uint32_t total, double floor) {
    uint32_t count = 0;
    UNROLLED for (uint32_t index = 0; index < total; index++) {
        list[count] = index;
        count += scores[index] > floor;
    }
    return count;
}

INLINE int grade_of(double score, int64_t top) {
    const int64_t below = top - leading_bits(score);
    return below < GRADES ? below : GRADES - 1;
}

/* Lists the best candidates that are not 0, and returns how many. In the last grade that gets a
   place, the first come are served. */
static int choose(Beam *beam, uint32_t total, double best) {
    const double *candidates = beam->candidates;
    const int64_t top = leading_bits(best);
    const uint32_t capacity = beam->capacity;
    uint32_t *chosen = beam->chosen, count = 0;
    /* The cut moves little from one fault to the next, which rules most candidates out at once. */
    const int64_t guess = beam->last_grade + GUESS_MARGIN;
    if (guess < GRADES - 1 && guess < top) {
        const int64_t floor_bits = ((top - guess) << GRADE_SHIFT) - 1;
        double floor;
        memcpy(&floor, &floor_bits, sizeof floor);
        count = list_above(chosen, candidates, total, floor);
    }
    if (count < capacity) count = list_above(chosen, candidates, total, 0);
    if (count <= capacity) return count;

    int32_t in_grade[GRADES] = {0}, places = capacity, last = 0, kept = 0;
    for (uint32_t i = 0; i < count; i++) in_grade[grade_of(candidates[chosen[i]], top)]++;
    while (in_grade[last] < places) places -= in_grade[last++];
    for (uint32_t i = 0; i < count; i++) {
        const int grade = grade_of(candidates[chosen[i]], top);
        chosen[kept] = chosen[i];
        places -= grade == last;
        kept += (grade < last) | ((grade == last) & (places >= 0));
    }
    beam->last_grade = last;
    return kept;
}

/* Returns false if no pattern could satisfy a closing detector, which is then ignored. */
INLINE int branch(Beam *shared, const Graph *graph, const Visit *visit, Shape shape) {
    const Beam copy = *shared, *beam = &copy; /* which no store can alias */
    const int d = shape.d, degree = shape.degree, words = shape.words;
    const uint8_t *elements = graph->elements + visit->elements;
    const uint32_t size = shape.size;
    TannerEdge tanner_edges[degree];
    memcpy(tanner_edges, graph->tanner_edges + visit->tanner_edges, sizeof tanner_edges);
    if (shape.is_edge)
        tanner_edges[0].divisor = tanner_edges[0].place = 1, tanner_edges[1].divisor = 0;
    const int num_cosets = group(beam, graph, visit, tanner_edges, shape);
    double best = score_candidates(beam, graph, visit, tanner_edges, shape, num_cosets);
    const int satisfied = best > LEAST_SCORE;
    if (!satisfied) {
        tabulate(shared, graph, visit, 1);
        best = score_candidates(beam, graph, visit, tanner_edges, shape, num_cosets);
    }
    const int count = choose(shared, num_cosets * size, best);
    for (int state = 0; state < count; state++) {
        const uint32_t coset = beam->chosen[state] / size, index = beam->chosen[state] % size;
        uint64_t pattern[words];
        for (int word = 0; word < words; word++)
            pattern[word] = beam->cosets[(size_t)coset * words + word];
        for (int column = 0; column < degree; column++) {
            const int old = charge_at(pattern, tanner_edges + column, beam->mask, words);
            const int new = wrapped(old + elements[index * degree + column], d);
            toggle(pattern, tanner_edges + column, tanner_edges[column].closes ? old : old ^ new,
                   words);
        }
        for (int word = 0; word < words; word++)
            beam->patterns[(size_t)state * words + word] = pattern[word];
        beam->scores[state] = beam->candidates[beam->chosen[state]];
    }
    shared->count = count;
    shared->best = best;
    return satisfied;
}

static int take_visit(Beam *beam, const Graph *graph, const Visit *visit) {
    tabulate(beam, graph, visit, 0);
    if (visit->relays) {
        relay(beam, graph, visit);
        return 1;
    }
    const int d = graph->dimension;
    if (beam->words > 1 || visit->degree != 2 || visit->size != d ||
        graph->tanner_edges[visit->tanner_edges].divisor != 1)
        return branch(beam, graph, visit, (Shape){d, visit->size, visit->degree, beam->words, 0});
    switch (d) {
    case 2: return branch(beam, graph, visit, (Shape){2, 2, 2, 1, 1});
    case 3: return branch(beam, graph, visit, (Shape){3, 3, 2, 1, 1});
    case 5: return branch(beam, graph, visit, (Shape){5, 5, 2, 1, 1});
    case 7: return branch(beam, graph, visit, (Shape){7, 7, 2, 1, 1});
    default: return branch(beam, graph, visit, (Shape){d, d, 2, 1, 1});
    }
}

#endif
