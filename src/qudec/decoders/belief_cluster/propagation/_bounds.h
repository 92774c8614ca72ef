/* Bounds on messages. They keep every product within single precision, and away from denormals. */
#ifndef QUDEC_BOUNDS_H
#define QUDEC_BOUNDS_H

#define FLOOR 0x1p-40f        /* the least value in a detector's message */
#define MOST_EVIDENCE 0x1p20f /* of the detectors, for or against a piece being hit */
#define MOST_SENT 0x1p10f     /* of the odds that a fault sends to a piece */
#define LEAST_FLOOR 1e-12     /* of a sparse message: it is 1 − Σ peaks, so rounding swamps less */

#endif
