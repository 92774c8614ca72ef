"""What a decoder declares that it takes. The registry, the config and the docs all read this."""

from dataclasses import dataclass

from qudec.models.setting import Setting
from qudec.support.checks import is_prime


@dataclass(frozen=True)
class Takes:
    """The models that a decoder takes. The default is any model of uniform faults, at any d.

    Args:
        torus_only: It takes only the toric code with independent noise.
        graphlike: It takes only models that decompose into edges and triangles.
        prime_dimension: It takes only a prime d.
        qubits_only: It takes only d = 2.
        corrects_torus: On the torus it returns the error itself, and not only its class.
        tables: It also takes faults with a table of chances.
        heralds: It also takes faults that a detector announces.
    """

    torus_only: bool = False
    graphlike: bool = False
    prime_dimension: bool = False
    qubits_only: bool = False
    corrects_torus: bool = False
    tables: bool = False
    heralds: bool = False

    @property
    def in_words(self) -> str:
        """The declaration as a phrase.

        >>> Takes(graphlike=True, qubits_only=True).in_words
        'a graphlike model, at d = 2'
        """
        models = "a graphlike model" if self.graphlike else "any model"
        models = "the torus with independent noise" if self.torus_only else models
        models += ", at d = 2" * self.qubits_only + ", at a prime d" * self.prime_dimension
        extras = " and ".join(["tables"] * self.tables + ["heralds"] * self.heralds)
        return f"{models}, also with {extras}" if extras else models

    def view(self, name: str, setting: Setting) -> Setting:
        """The `setting`, or for a decoder `name` that cannot take it, stim's model of it."""
        if setting.given_model is None or not (
            setting.has_heralds > self.heralds or setting.has_tables > self.tables
        ):
            return setting
        model = setting.given_model.as_stim_sees_it(name)
        return setting if model is setting.given_model else Setting.of(model)

    def require(self, name: str, setting: Setting) -> None:
        """Refuse a setting that the decoder `name` is not made for, without building its model."""
        if self.torus_only and not setting.is_toric_code_capacity:
            raise ValueError(
                f"{name} takes only the toric code with independent noise, not "
                f"{setting.description}. Use belief-cluster for a surface code, or relay for "
                "any other; a decoder of your own must define predict_batch."
            )
        d = setting.dimension
        if self.qubits_only and d != 2:
            raise ValueError(
                f"{name} takes only dimension 2; got {d}. Use belief-cluster for qudits."
            )
        if self.prime_dimension and not is_prime(d):
            raise ValueError(
                f"{name} divides mod d, so it takes only a prime dimension; got {d}. Use "
                "belief-cluster if the model is graphlike, or exact if it is small."
            )
        if setting.given_model and setting.given_model.stims_model:
            return  # `view` has a model for it
        if setting.has_tables and not self.tables:
            raise _not_declared(name, "tables", "tables of chances", setting)
        if setting.has_heralds and not self.heralds:
            raise _not_declared(name, "heralds", "heralds", setting)


def _not_declared(name: str, field: str, words: str, setting: Setting) -> ValueError:
    return ValueError(
        f"{name} does not take {words}, which {setting.description} has. Use auto, belief-cluster, "
        f"relay or exact. A class of your own declares `takes = qudec.Takes({field}=True)`."
    )
