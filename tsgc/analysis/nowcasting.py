"""Whether a series needs a nowcast, and its history as it was known on a day."""

from tsgc.forecasting.completed import history_on

__all__ = ["history_on"]
