"""Forecasts of many regions that borrow from each other. See docs/many-regions.md."""

from tsgc.forecasting.regions.together import forecast_regions

__all__ = ["SHARES", "forecast_regions"]

SHARES = {
    "regions": "a regression over all regions and past weeks, on growth, level and earlier seasons",
    "parts": "the sum of the regions' forecasts, path by path",
}
"""For a report's reader: what these names among a forecast's weights stand for."""
