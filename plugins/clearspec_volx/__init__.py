"""VolX: the RealVol indices."""

from pathlib import Path

from clearspec import hookimpl


@hookimpl
def clearspec_specs() -> list[Path]:
    here = Path(__file__).parent
    checkout = here.parents[1] / "specs" / "volx"
    return [here / "specs" if (here / "specs").is_dir() else checkout]


@hookimpl
def clearspec_index_methods() -> list[type]:
    from clearspec_volx import forecasts, realtime, realvol

    daily = [realvol.RealVol, realvol.Var, realvol.Vov, realvol.Vcor, realvol.Dvol]
    return [*daily, forecasts.Rough, forecasts.Hark, realtime.RealTime]
