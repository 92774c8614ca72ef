"""The figure of the qudits that each dimension needs."""
