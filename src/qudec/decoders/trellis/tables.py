"""A model's families as the flat arrays that the kernels read, which all threads share."""

import math

import numpy as np

from qudec.decoders.trellis import tuning
from qudec.decoders.trellis.families import Families
from qudec.models.fault_tables import MAX_TABLE_DIMENSION
from qudec.models.faults import LEAST_CHANCE, Faults
from qudec.support.algebra.ragged import Integers, owners, starts_of

UNITS_PER_BIT = 1 << 14  # of a cost, which is −log₂ of odds
LEAST_ODDS, MOST_ODDS = 1e-20, 1e6  # in the beliefs; costs have the true ones


class TrellisTables:
    """Under weak noise the beliefs and the widths see all odds raised to one `power`."""

    def __init__(self, model: Faults) -> None:
        """Raises TooLargeError."""
        checks = model.num_detectors - len(model.herald_detectors)
        is_small = checks <= tuning.MOST_SMALL_DETECTORS and model.dimension <= MAX_TABLE_DIMENSION
        self.one_fault_factor = tuning.ONE_FAULT_FACTOR if is_small else 1
        families = Families.of(model, 0 if is_small else tuning.MOST_POOLED_CHANCE)
        self.takes_every_shot = is_small or families.hides_logical_error
        self.families, d, varying = families, families.dimension, families.varying
        is_usual = np.ones(len(families.odds), np.bool_)
        is_usual[varying.places] = varying.is_given
        likeliest = families.by_detector(families.odds * is_usual).max(initial=0)
        self.power = tuning.MOST_WEIGHT / max(-math.log(likeliest or 1), tuning.MOST_WEIGHT)
        self.odds = np.clip(families.odds**self.power, LEAST_ODDS, MOST_ODDS)
        bits = -self.power * np.log2(np.maximum(families.odds, LEAST_CHANCE))
        self.costs = np.rint(UNITS_PER_BIT * bits)
        self.impossible_cost = (
            int(self.costs.max(initial=0)) + tuning.IMPOSSIBLE_BITS * UNITS_PER_BIT
        )
        # The odds that the unheralded faults put some one charge on a detector.
        by_charge = families.by_detector(self.odds * is_usual) / (d - 1)
        self.backgrounds = np.clip(by_charge, 1e-12, 1)
        self.odds[varying.places] = 0  # until a shot sets them
        self.is_herald = np.isin(np.arange(model.num_detectors), model.herald_detectors)

        self.most_outcomes = int(
            np.clip(tuning.OUTCOMES_PER_DETECTOR * families.num_detectors, *tuning.OUTCOME_RANGE)
        )

        # A set of detectors is known by the sum of its members' keys.
        count = families.num_detectors + families.num_observables
        self.keys = np.random.PCG64(0).random_raw(count) | np.uint64(1)
        by_part = np.zeros(len(families.shape_of), dtype=np.uint64)
        is_detector = families.targets < families.num_detectors
        parts = owners(families.target_starts)[is_detector]
        np.add.at(by_part, parts, self.keys[families.targets[is_detector]])
        supports = by_part[families.parts].sum(axis=1, dtype=np.uint64)
        self.by_support = np.argsort(supports, kind="stable")
        self.supports = supports[self.by_support]

    @property
    def shapes(self) -> tuple[Integers, Integers]:
        """A row for each `PartShape` of _search.pxd, and the values that the rows point into."""
        shapes, rows, values, place = self.families.shapes, [], [], 0
        starts = starts_of(self.families.shape_of, len(shapes))
        for number, shape in enumerate(shapes):
            sizes = shape.width, shape.num_detectors, len(shape.effects), len(shape.charts)
            rows.append((*sizes, place, starts[number], starts[number + 1]))
            values += [shape.effects.ravel(), shape.charts.ravel()]
            place += shape.effects.size + shape.charts.size
        return np.array(rows), np.concatenate(values)
