"""The fixed link's receiving end."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, instance
from kushare._base.earth import AZIMUTH, ELEVATION, LATITUDE, LONGITUDE
from kushare._base.results import Result
from kushare._base.units import SPEED_OF_LIGHT_M_S, to_db
from kushare.antenna import Pattern
from kushare.errors import InputError
from kushare.ngso._elevation_table import checked_table

_LOSS = Spec("dB", 0.0, 100.0, hint="a loss is positive")
_SPECS = {
    "latitude_deg": LATITUDE,
    "longitude_deg": LONGITUDE,
    "frequency_ghz": Spec("GHz", 1.0, 70.0),
    "elevation_deg": ELEVATION,
    "height_m": Spec("m", -500.0, 10_000.0),
    "feeder_loss_db": _LOSS,
    "polarization_loss_db": _LOSS,
}
_NOISE_SPECS = {
    "noise_figure_db": Spec("dB", 0.0, 50.0),
    "noise_dbw": Spec("dBW", -170.0, -115.0, hint="in dBW within 1 MHz, as in -140"),
}
_THERMAL_NOISE_DBW = float(to_db(1.380649e-23 * 290.0 * 1e6))  # k T0 B in 1 MHz


@dataclass(frozen=True, eq=False, kw_only=True)
class Receiver(Result):
    """A fixed-service receiver, pointing along one azimuth or tried along many.

    Parameters
    ----------
    latitude_deg, longitude_deg, height_m
        Its place on a spherical Earth; east is positive.
    antenna
        A pattern from ``kushare.antenna``. F.1245 is the one meant for many moving sources.
    frequency_ghz
        The frequency, which gives the antenna's effective area.
    azimuth_deg, elevation_deg
        Its pointing, clockwise from north and above the horizontal. A list of azimuths shares one
        pass over the orbits.
    noise_figure_db, noise_dbw
        Its noise, by one of these: a figure over k T0 B at 290 K, or the power in 1 MHz.
    feeder_loss_db, polarization_loss_db
        Losses that the interference suffers and the noise does not.
    atmospheric_elevation_deg, atmospheric_loss_db
        Optionally, the loss through the atmosphere from 0° to 90° of elevation.
    """

    latitude_deg: Numbers
    longitude_deg: Numbers
    antenna: Pattern
    frequency_ghz: Numbers
    azimuth_deg: Numbers
    elevation_deg: Numbers = 0.0
    height_m: Numbers = 0.0
    noise_figure_db: Numbers | None = None
    noise_dbw: Numbers | None = None
    feeder_loss_db: Numbers = 0.0
    polarization_loss_db: Numbers = 0.0
    atmospheric_elevation_deg: Numbers | None = None
    atmospheric_loss_db: Numbers | None = None

    _title: ClassVar[str] = "Receiver"

    def __post_init__(self) -> None:
        fields = vars(self)
        instance("antenna", self.antenna, Pattern)
        noise = {name: spec for name, spec in _NOISE_SPECS.items() if fields[name] is not None}
        if len(noise) != 1:
            raise InputError("give the noise by exactly one of noise_figure_db and noise_dbw")
        for name, spec in {**_SPECS, **noise}.items():
            fields[name] = spec.scalar(name, fields[name])
        fields["azimuth_deg"] = AZIMUTH.frozen("azimuth_deg", self.azimuth_deg)
        if np.ndim(self.azimuth_deg) > 1 or not np.size(self.azimuth_deg):
            raise InputError(
                f"azimuth_deg has shape {np.shape(self.azimuth_deg)}; it must be a number or a "
                "list of them"
            )
        angles, losses = "atmospheric_elevation_deg", "atmospheric_loss_db"
        if fields[angles] is not None or fields[losses] is not None:
            table = checked_table(angles, fields[angles], losses, fields[losses], _LOSS)
            fields[angles], fields[losses] = table

    def _response_table(self) -> tuple[FloatArray, FloatArray]:
        """Return, against elevation, the I/N that 1 W/m² in 1 MHz gives into 0 dBi."""
        wavelength_m = SPEED_OF_LIGHT_M_S / (self.frequency_ghz * 1e9)
        figure = self.noise_figure_db
        noise_dbw = self.noise_dbw if figure is None else _THERMAL_NOISE_DBW + figure
        losses_db = self.feeder_loss_db + self.polarization_loss_db
        level = to_db(wavelength_m**2 / (4 * math.pi)) - losses_db - noise_dbw
        if self.atmospheric_loss_db is None:
            return np.array([0.0, 90.0]), np.full(2, level)
        return np.asarray(self.atmospheric_elevation_deg), level - self.atmospheric_loss_db

    def _east_north_up(self) -> list[list[float]]:
        latitude, longitude = math.radians(self.latitude_deg), math.radians(self.longitude_deg)
        x, y, rise, level = (
            math.cos(longitude),
            math.sin(longitude),
            math.sin(latitude),
            math.cos(latitude),
        )
        return [[-y, x, 0.0], [-rise * x, -rise * y, level], [level * x, level * y, rise]]

    def _pointings(self) -> list[list[float]]:
        elevation = math.radians(self.elevation_deg)
        level, rise = math.cos(elevation), math.sin(elevation)
        azimuths = np.radians(np.atleast_1d(self.azimuth_deg)).tolist()
        return [[level * math.sin(angle), level * math.cos(angle), rise] for angle in azimuths]
