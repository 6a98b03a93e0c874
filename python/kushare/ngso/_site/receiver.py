"""The fixed link's receiving end."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from kushare._base.checks import FloatArray, Floats, Numbers, Spec, flag, instance, warn
from kushare._base.earth import AZIMUTH, ELEVATION, LATITUDE, LONGITUDE
from kushare._base.results import Result
from kushare._base.units import SPEED_OF_LIGHT_M_S, to_db
from kushare.antenna import Pattern
from kushare.errors import InputError
from kushare.ngso._emissions.elevation_table import Table, checked_table
from kushare.ngso._orbits.kepler import EARTH_RADIUS_KM
from kushare.ngso._site.atmosphere import GAS_BAND_GHZ

LOSS = Spec("dB", 0.0, 100.0, hint="a loss is positive")
# The unit and range of each setting that is one number.
RECEIVER_SPECS = {
    "latitude_deg": LATITUDE,
    "longitude_deg": LONGITUDE,
    "frequency_ghz": Spec("GHz", 1.0, 70.0),
    "elevation_deg": ELEVATION,
    "height_m": Spec("m", -500.0, 10_000.0),
    "noise_figure_db": Spec("dB", 0.0, 50.0),
    "noise_dbw": Spec("dBW", -170.0, -115.0, hint="in dBW within 1 MHz, as in -140"),
    "feeder_loss_db": LOSS,
    "polarization_loss_db": LOSS,
    "horizon_deg": Spec("deg", -10.0, 60.0, hint="it is an elevation, negative under the level"),
}
_OPTIONAL = ("noise_figure_db", "noise_dbw", "horizon_deg")
THERMAL_NOISE_DBW = float(to_db(1.380649e-23 * 290.0 * 1e6))  # k T0 B in 1 MHz
PLAUSIBLE_NOISE_FIGURES_DB = (-3.0, 12.0)


@dataclass(frozen=True, eq=False, init=False)
class Receiver(Result):
    """A fixed-service receiver, pointing along one azimuth or tried along many.

    Parameters
    ----------
    latitude_deg, longitude_deg, height_m
        Its place on a spherical Earth. East is positive, and the height is above the sea.
    antenna
        A pattern from ``kushare.antenna``. F.1245 is the one meant for many moving sources.
    frequency_ghz
        The frequency, which gives the antenna's effective area.
    azimuth_deg, elevation_deg
        Its pointing, clockwise from north and above the horizontal. A list of azimuths shares one
        pass over the orbits, and ``"worst"`` searches the whole circle.
    noise_figure_db, noise_dbw
        Its noise, by one of these: a figure over k T0 B at 290 K, or the power in 1 MHz.
    feeder_loss_db, polarization_loss_db
        Losses that the interference suffers and the noise does not.
    atmospheric_elevation_deg, atmospheric_loss_db
        Your own table of the loss through the atmosphere, from 0° to 90° of elevation.
    horizon_deg
        The elevation under which it sees no satellite, at any azimuth. By default that of the
        sea, which lies under 0° for a site on a hill.
    refraction
        Lift each satellite as Rec. ITU-R P.834 says: by 0.58° at a free-space elevation of 0°.
    gaseous_loss
        Take off the least gaseous loss of Rec. ITU-R SF.1395, in place of your own table.
    """

    latitude_deg: float
    longitude_deg: float
    antenna: Pattern
    frequency_ghz: float
    azimuth_deg: Floats | Literal["worst"]
    elevation_deg: float
    height_m: float
    noise_figure_db: float | None
    noise_dbw: float | None
    feeder_loss_db: float
    polarization_loss_db: float
    atmospheric_elevation_deg: FloatArray | None
    atmospheric_loss_db: FloatArray | None
    horizon_deg: float | None
    refraction: bool
    gaseous_loss: bool

    _title: ClassVar[str] = "Receiver"

    def __init__(
        self,
        *,
        latitude_deg: Numbers,
        longitude_deg: Numbers,
        antenna: Pattern,
        frequency_ghz: Numbers,
        azimuth_deg: Numbers | Literal["worst"],
        elevation_deg: Numbers = 0.0,
        height_m: Numbers = 0.0,
        noise_figure_db: Numbers | None = None,
        noise_dbw: Numbers | None = None,
        feeder_loss_db: Numbers = 0.0,
        polarization_loss_db: Numbers = 0.0,
        atmospheric_elevation_deg: Numbers | None = None,
        atmospheric_loss_db: Numbers | None = None,
        horizon_deg: Numbers | None = None,
        refraction: bool = False,
        gaseous_loss: bool = False,
    ) -> None:
        given, fields = dict(locals()), vars(self)
        fields["antenna"] = instance("antenna", antenna, Pattern)
        if (noise_figure_db is None) == (noise_dbw is None):
            raise InputError("give the noise by exactly one of noise_figure_db and noise_dbw")
        for name, spec in RECEIVER_SPECS.items():
            left_out = given[name] is None and name in _OPTIONAL
            fields[name] = None if left_out else spec.scalar(name, given[name])
        fields["azimuth_deg"] = _checked_azimuths(azimuth_deg)
        angles, losses = "atmospheric_elevation_deg", "atmospheric_loss_db"
        fields[angles] = fields[losses] = None
        if given[angles] is not None or given[losses] is not None:
            table = checked_table(angles, given[angles], losses, given[losses], LOSS)
            fields[angles], fields[losses] = table
        fields["refraction"] = flag("refraction", refraction)
        fields["gaseous_loss"] = flag("gaseous_loss", gaseous_loss)
        if self.gaseous_loss:
            self._check_gaseous_loss()
        for slip in noise_slips(self):
            warn(slip)

    def _check_gaseous_loss(self) -> None:
        if self.atmospheric_loss_db is not None:
            raise InputError("give gaseous_loss or atmospheric_loss_db: both would count it twice")
        low, high = GAS_BAND_GHZ
        if not low <= self.frequency_ghz <= high:
            raise InputError(
                f"gaseous_loss is for {low:g}-{high:g} GHz, not {self.frequency_ghz:g} GHz; give "
                "atmospheric_elevation_deg and atmospheric_loss_db"
            )


def _checked_azimuths(given: Numbers) -> Floats | Literal["worst"]:
    if isinstance(given, str):
        if given != "worst":
            raise InputError(f"azimuth_deg is {given!r}; it must be numbers, or 'worst'")
        return "worst"
    azimuths = AZIMUTH.frozen("azimuth_deg", given)
    if np.ndim(azimuths) > 1 or not np.size(azimuths):
        raise InputError(
            f"azimuth_deg has shape {np.shape(azimuths)}; it must be a number or a list of them"
        )
    return azimuths


def noise_figure_of(receiver: Receiver) -> float:
    """Return the noise in dB over k T0 B, however it was given."""
    if receiver.noise_dbw is not None:
        return receiver.noise_dbw - THERMAL_NOISE_DBW
    return receiver.noise_figure_db or 0.0


def noise_slips(receiver: Receiver) -> list[str]:
    """Say so if no fixed link has such a noise."""
    figure, (lowest, highest) = noise_figure_of(receiver), PLAUSIBLE_NOISE_FIGURES_DB
    if lowest <= figure <= highest:
        return []
    if receiver.noise_dbw is None:
        return [
            f"noise_figure_db is {figure:g}, where fixed links have 3 to 8 dB. It is the "
            "receiver's own figure in decibels, with no margin or bandwidth added."
        ]
    likely = "the whole channel" if figure > highest else "4 or 40 kHz"
    return [
        f"noise_dbw is {receiver.noise_dbw:g}, a noise figure of {figure:.1f} dB, where fixed "
        f"links have 3 to 8 dB. Is it the noise in {likely}? It must be the noise in 1 MHz."
    ]


def response_table(receiver: Receiver) -> Table:
    """Return, against elevation, the I/N that 1 W/m² in 1 MHz gives into 0 dBi."""
    wavelength_m = SPEED_OF_LIGHT_M_S / (receiver.frequency_ghz * 1e9)
    losses_db = receiver.feeder_loss_db + receiver.polarization_loss_db
    noise_dbw = THERMAL_NOISE_DBW + noise_figure_of(receiver)
    level = 10 * math.log10(wavelength_m**2 / (4 * math.pi)) - losses_db - noise_dbw
    if receiver.atmospheric_elevation_deg is None or receiver.atmospheric_loss_db is None:
        return [0.0, 90.0], [level, level]
    return receiver.atmospheric_elevation_deg.tolist(), (
        level - receiver.atmospheric_loss_db
    ).tolist()


def site_radius_km(receiver: Receiver) -> float:
    return EARTH_RADIUS_KM + receiver.height_m / 1000.0


def horizon_of(receiver: Receiver) -> float:
    """Return the lowest elevation at which a satellite is seen."""
    if receiver.horizon_deg is not None:
        return receiver.horizon_deg
    return 0.0 - math.degrees(math.acos(min(EARTH_RADIUS_KM / site_radius_km(receiver), 1.0)))


def east_north_up(receiver: Receiver) -> list[list[float]]:
    """Return the site's axes in those of the Earth."""
    latitude, longitude = math.radians(receiver.latitude_deg), math.radians(receiver.longitude_deg)
    x, y = math.cos(longitude), math.sin(longitude)
    rise, level = math.sin(latitude), math.cos(latitude)
    return [[-y, x, 0.0], [-rise * x, -rise * y, level], [level * x, level * y, rise]]


def pointings(receiver: Receiver, azimuths_deg: Floats) -> list[list[float]]:
    """Return east, north and up along the antenna's axis, for each azimuth."""
    elevation = math.radians(receiver.elevation_deg)
    level, rise = math.cos(elevation), math.sin(elevation)
    listed = (
        azimuths_deg.ravel().tolist() if isinstance(azimuths_deg, np.ndarray) else [azimuths_deg]
    )
    azimuths = map(math.radians, listed)
    return [[level * math.sin(angle), level * math.cos(angle), rise] for angle in azimuths]
