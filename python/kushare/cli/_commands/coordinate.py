"""``kushare coordinate``: which stations need coordination with a service area."""

from dataclasses import replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption, write_table
from kushare.cli._output import CheckFlag, JsonFlag, exit_on_failure, option, progress_bar, show
from kushare.cli._table_options import DecimalOption, EncodingOption, SeparatorOption, SheetOption
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare.antenna import Pattern
    from kushare.ap30 import Coordination


def coordinate(
    context: typer.Context,
    stations: Annotated[
        Path,
        typer.Argument(
            metavar="STATIONS", help="Table with latitude_deg, longitude_deg, eirp_dbw and more."
        ),
    ],
    area: Annotated[
        Path, typer.Argument(metavar="AREA", help="GeoJSON polygons, or a table of edge points.")
    ],
    region: Annotated[int, option("ITU Region of the service area.", "1|2|3")],
    frequency_ghz: Annotated[float, option("Carrier of the assignment.", "GHZ")],
    orbital_longitude_deg: Annotated[
        float | None, option("Broadcasting satellite's longitude; east is positive.", "DEG")
    ] = None,
    elevation_deg: Annotated[
        float | None, option("One elevation of the satellite for the whole edge.", "DEG")
    ] = None,
    modulation: Annotated[str, option("Of the assignment.", "digital|analog")] = "digital",
    polarization: Annotated[str, option("Of the assignment.", "circular|linear")] = "circular",
    bandwidth_mhz: Annotated[
        float | None, option("Of the assignment; by default 27, or 24 in Region 2.", "MHZ")
    ] = None,
    dish_diameter_m: Annotated[
        float | None, option("Receiving dish; by default 0.6, or 0.45 in Region 2.", "M")
    ] = None,
    dish_gain_dbi: Annotated[
        float | None, option("Receiving dish; by default 35.5, or 33.5 in Region 2.", "DBI")
    ] = None,
    zones: Annotated[
        str | None,
        option("GeoJSON or GeoTIFF; or for every path, A2 or A2:60,A1:40,B (in km).", "MAP"),
    ] = None,
    zone_codes: Annotated[
        str | None, option("Values of a raster; by default 0=none,1=sea,3=A1,4=A2.", "CODES")
    ] = None,
    zones_elsewhere: Annotated[
        str | None, option("Where the map has no data: a zone, sea or coastline.", "ZONE")
    ] = None,
    antenna: Annotated[
        list[str] | None,
        option("Pattern as a table of off_axis_deg and gain_dbi; may be repeated.", "NAME=FILE"),
    ] = None,
    test_points: Annotated[
        bool, typer.Option("--test-points", help="Examine the points of AREA without joining them.")
    ] = False,
    spacing_km: Annotated[float, option("Between samples of the edge.", "KM")] = 1.0,
    coast_distance_km: Annotated[float | None, option("One dc for every path.", "KM")] = None,
    explain: Annotated[
        str | None, option("Also print every term for this station.", "NAME")
    ] = None,
    output: Annotated[Path | None, option("Write a row a station, as CSV.", "FILE")] = None,
    contour: Annotated[
        Path | None, option("Write the coordination contour as GeoJSON.", "FILE")
    ] = None,
    contour_station: Annotated[
        str | None, option("The station whose type, at any azimuth, the contour is for.", "NAME")
    ] = None,
    contour_resolution_km: Annotated[float, option("Step of the contour's grid.", "KM")] = 20.0,
    sheet: SheetOption = None,
    encoding: EncodingOption = None,
    separator: SeparatorOption = None,
    decimal: DecimalOption = None,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
    check: CheckFlag = False,
) -> None:
    """Tell which stations need coordination (Appendix 30, Annex 3).

    With --check, the exit status is 1 if any does. --sheet, --encoding, --separator and --decimal
    apply to STATIONS.
    """
    from kushare import ap30, io

    patterns = [Path(text.partition("=")[2]) for text in antenna or []]
    optional_inputs = [path for path in (Path(zones or ""), *patterns) if path.is_file()]
    inputs = [stations, area, *optional_inputs]
    files = Deliverables(context, plot, report, inputs=inputs, outputs=[contour], tables=[output])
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
    outline: Any = None
    if contour is not None:
        outline = _contour(result, contour_station, contour_resolution_km)
    with files.written(
        result,
        (lambda: outline.save(contour)) if contour else None,
        (lambda: write_table(output, _finite(result.to_columns()))) if output else None,
        contour=outline,
    ):
        show(result, as_json=as_json)
        if explained is not None and not as_json:  # the JSON holds every station's terms anyway
            print()
            show(explained, as_json=False)
    exit_on_failure(check=check, passed=not result.coordination_required)


def _finite(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    # A spreadsheet would take -inf for a formula; the reason tells why the cell is empty.
    return {
        name: [None if c in (-inf, inf) else c for c in cells] for name, cells in columns.items()
    }


def _zone_map(zones: str | None, codes: str | None, elsewhere: str | None) -> Any:
    from kushare import ap30, io
    from kushare._maps.runs import FARTHEST_KM, ZONES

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
    angles = table.numbers("off_axis_deg", antenna.TABLE_ANGLE)
    gains = table.numbers("gain_dbi", antenna.GAIN)
    try:
        return name, antenna.Tabulated(angles, gains)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _contour(result: "Coordination", name: str | None, resolution_km: float) -> Any:
    from kushare.ap30 import contour_of

    station = replace(result[0 if name is None else name]._station, azimuth_deg=None)
    with progress_bar("contour") as progress:
        return contour_of(result._study, station, resolution_km, progress, [])
