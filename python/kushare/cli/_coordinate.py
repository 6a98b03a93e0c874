"""``kushare coordinate``: which stations need coordination with a service area."""

from dataclasses import replace
from io import StringIO
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kushare._files import write_csv, write_text
from kushare.cli._output import CheckFlag, JsonFlag, exit_on_failure, progress_bar, show
from kushare.cli._table_options import DecimalOption, EncodingOption, SeparatorOption, SheetOption
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare.antenna import Pattern
    from kushare.ap30 import Coordination


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def coordinate(
    stations: Annotated[
        Path,
        typer.Argument(
            metavar="STATIONS", help="Table with latitude_deg, longitude_deg, eirp_dbw and more."
        ),
    ],
    area: Annotated[
        Path, typer.Argument(metavar="AREA", help="GeoJSON polygons, or a table of edge points.")
    ],
    region: Annotated[int, _option("1|2|3", "ITU Region of the service area.")],
    frequency_ghz: Annotated[float, _option("GHZ", "Carrier of the assignment.")],
    orbital_longitude_deg: Annotated[
        float | None, _option("DEG", "Broadcasting satellite's longitude; east is positive.")
    ] = None,
    elevation_deg: Annotated[
        float | None, _option("DEG", "One elevation of the satellite for the whole edge.")
    ] = None,
    modulation: Annotated[str, _option("digital|analog", "Of the assignment.")] = "digital",
    polarization: Annotated[str, _option("circular|linear", "Of the assignment.")] = "circular",
    bandwidth_mhz: Annotated[
        float | None, _option("MHZ", "Of the assignment; by default 27, or 24 in Region 2.")
    ] = None,
    dish_diameter_m: Annotated[
        float | None, _option("M", "Receiving dish; by default 0.6, or 0.45 in Region 2.")
    ] = None,
    dish_gain_dbi: Annotated[
        float | None, _option("DBI", "Receiving dish; by default 35.5, or 33.5 in Region 2.")
    ] = None,
    zones: Annotated[
        str | None,
        _option("MAP", "GeoJSON or GeoTIFF; or for every path, A2 or A2:60,A1:40,B (in km)."),
    ] = None,
    zone_codes: Annotated[
        str | None, _option("CODES", "Values of a raster; by default 0=none,1=sea,3=A1,4=A2.")
    ] = None,
    zones_elsewhere: Annotated[
        str | None, _option("ZONE", "Where the map has no data: a zone, sea or coastline.")
    ] = None,
    antenna: Annotated[
        list[str] | None,
        _option("NAME=FILE", "Pattern as a table of off_axis_deg and gain_dbi; may be repeated."),
    ] = None,
    test_points: Annotated[
        bool, typer.Option("--test-points", help="Examine the points of AREA without joining them.")
    ] = False,
    spacing_km: Annotated[float, _option("KM", "Between samples of the edge.")] = 1.0,
    coast_distance_km: Annotated[float | None, _option("KM", "One dc for every path.")] = None,
    explain: Annotated[
        str | None, _option("NAME", "Also print every term for this station.")
    ] = None,
    csv: Annotated[Path | None, _option("FILE", "Write one row a station as CSV.")] = None,
    contour: Annotated[
        Path | None, _option("FILE", "Write the coordination contour as GeoJSON.")
    ] = None,
    contour_station: Annotated[
        str | None, _option("NAME", "The station whose type, at any azimuth, the contour is for.")
    ] = None,
    contour_resolution_km: Annotated[float, _option("KM", "Step of the contour's grid.")] = 20.0,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    as_json: JsonFlag = False,
    check: CheckFlag = False,
) -> None:
    """Tell which stations need coordination with a service area (Appendix 30, Annex 3).

    With --check, the exit status is 1 if any does. --sheet, --encoding, --separator and --decimal
    apply to STATIONS.
    """
    from kushare import ap30, io

    _refuse_overwriting([stations, area, Path(zones or "")], [csv, contour])
    if contour_station is not None and contour is None:
        raise InputError("--contour-station needs --contour FILE")
    assignment = ap30.Assignment(
        region=region,
        frequency_ghz=frequency_ghz,
        modulation=modulation,
        polarization=polarization,
        orbital_longitude_deg=orbital_longitude_deg,
        bandwidth_mhz=bandwidth_mhz,
        dish_diameter_m=dish_diameter_m,
        dish_gain_dbi=dish_gain_dbi,
    )
    table = io.read_table(
        stations, sheet=sheet, encoding=encoding, separator=separator, decimal=decimal
    )
    if contour is not None and contour_station is None and len(table) > 1:
        raise InputError("--contour needs --contour-station NAME, to say which type of station")
    with progress_bar("stations") as progress:
        result = ap30.coordinate(
            table,
            io.read_service_area(area, joined=not test_points),
            assignment,
            zones=_zone_map(zones, zone_codes, zones_elsewhere),
            antennas=dict(map(_named_pattern, antenna or [])),
            elevation_deg=elevation_deg,
            spacing_km=spacing_km,
            coast_distance_km=coast_distance_km,
            progress=progress,
        )
    explained = None if explain is None else result[explain]
    if contour is not None:
        _contour(result, contour_station, contour_resolution_km).save(contour)
    if csv is not None:
        _write_rows(csv, result.to_columns())
    show(result, as_json=as_json)
    if explained is not None and not as_json:  # the JSON holds every station's terms anyway
        print()
        show(explained, as_json=False)
    exit_on_failure(check=check, passed=not result.coordination_required)


def _write_rows(path: Path, columns: dict[str, list[Any]]) -> None:
    # A spreadsheet would take -inf for a formula; the reason tells why the cell is empty.
    cells = ([None if c in (-inf, inf) else c for c in column] for column in columns.values())
    text = StringIO()
    write_csv(text, list(columns), zip(*cells, strict=True))
    write_text(path, text.getvalue())


def _refuse_overwriting(inputs: list[Path], outputs: list[Path | None]) -> None:
    taken = [path.resolve() for path in inputs]
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path} is already an input or an output; choose another name")
        taken.append(path.resolve())


def _zone_map(zones: str | None, codes: str | None, elsewhere: str | None) -> Any:
    from kushare import ap30, io
    from kushare.ap30._runs import FARTHEST_KM, ZONES

    parts = [part.strip().upper().partition(":") for part in (zones or "").split(",")]
    if zones is not None and (parts[0][0] not in ZONES or Path(zones).exists()):
        return io.read_zones(zones, codes=_codes(codes), elsewhere=elsewhere)
    if codes is not None or elsewhere is not None:
        raise InputError("--zone-codes and --zones-elsewhere need a file in --zones")
    if zones is None:
        return None
    lengths = [*(length for *_, length in parts[:-1]), parts[-1][2] or FARTHEST_KM]
    try:
        segments = [(part[0], float(km)) for part, km in zip(parts, lengths, strict=True)]
    except ValueError:
        raise InputError(f"--zones is {zones!r}; write segments as A2:60,A1:40,B") from None
    return ap30.ZoneMap.from_segments(segments)


def _codes(text: str | None) -> dict[int, str | None] | None:
    if text is None:
        return None
    try:
        pairs = [
            (int(value), zone.strip()) for value, zone in (p.split("=") for p in text.split(","))
        ]
    except ValueError:
        raise InputError(f"--zone-codes is {text!r}; write it as 0=none,1=sea,3=A1,4=A2") from None
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"--zone-codes is {text!r}, which gives one value twice")
    return {value: None if zone.lower() == "none" else zone for value, zone in pairs}


def _named_pattern(text: str) -> tuple[str, "Pattern"]:
    from kushare import antenna, io

    name, _, path = text.partition("=")
    if not name or not path:
        raise InputError(f"--antenna is {text!r}; write it as NAME=FILE")
    table = io.read_table(path)
    angles = table._numbers("off_axis_deg", antenna._TABLE_ANGLE)
    gains = table._numbers("gain_dbi", antenna._GAIN)
    try:
        return name, antenna.Tabulated(angles, gains)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _contour(result: "Coordination", name: str | None, resolution_km: float) -> Any:
    from kushare.ap30._contour import contour_of

    station = replace(result[0 if name is None else name]._station, azimuth_deg=None)
    with progress_bar("contour") as progress:
        return contour_of(result._study, station, resolution_km, progress, [])
