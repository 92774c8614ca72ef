"""What the workflow expects the trellis to take, without building it."""

from qudec.models.setting import Setting

SCRATCH_BYTES = 30 << 20  # of one thread


def trellis_bytes(setting: Setting) -> int:
    """Its tables list each outcome of a fault with a table, and a few families for any other."""
    outcomes = setting.dimension**2 // 4 if setting.has_tables else 0
    return SCRATCH_BYTES + setting.model_bytes * (2 + outcomes)
