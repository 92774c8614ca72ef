"""From counts to thresholds: tables, fits and exports."""
