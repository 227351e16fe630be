"""The inside of a fit, for the statistician."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.models import FilterResults, Waves
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, VERMILION, themed


@themed()
def components(res: FilterResults, ax: Axes | None = None) -> Figure:
    """Plot the smoothed level, slope and seasonal with one standard deviation, and the residuals."""
    parts = res.components()
    labels = {"level": "Level, δ", "slope": "Slope, γ", "seasonal": "Seasonal, ν"}
    shown = [name for name in labels if parts[name].any()]
    figure, axes = theme.canvas(0.6 + 0.75 * (len(shown) + 1), rows=len(shown) + 1, legend_lines=0, ax=ax)
    for panel, name in zip(axes, shown, strict=False):
        mean, sd = parts[name], parts[f"{name}_sd"]
        panel.plot(mean, color=BLUE, linewidth=1.2)
        panel.fill_between(parts.index, mean - sd, mean + sd, color=BLUE, alpha=0.2, lw=0)
        panel.set_ylabel(labels[name])
    axes[-1].vlines(res.residuals.index, 0, res.residuals, color=GREY, linewidth=1.2)
    axes[-1].set_ylabel("Residual")
    for panel in axes:
        panel.locator_params(axis="y", nbins=3)
    theme.date_axis(axes[-1], parts.index)
    return figure


@themed()
def wave_signals(waves: Waves, ax: Axes | None = None) -> Figure:
    """Plot the smoothed slope against its threshold, with each wave's signal and start."""
    figure, [ax] = theme.canvas(2.3, ax=ax)
    slope, threshold = waves.slope["slope"], waves.slope["threshold"]
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.plot(slope, color=BLUE, label="Smoothed slope")
    # The first standard errors, from a handful of observations, would set the scale.
    ax.plot(
        threshold.where(threshold < 2 * threshold.median()), "--", color=GREY, label="Two standard errors"
    )
    if waves.waves:
        ax.plot(
            slope[[wave.signal for wave in waves.waves]], "^", color=VERMILION, markersize=7, label="Signal"
        )
        theme.dots(ax, slope[waves.reinit_dates], "Reinitialised")
    ax.set_ylabel("Slope of ln g, γ")
    theme.date_axis(ax, slope.index)
    theme.legend(ax)
    return figure
