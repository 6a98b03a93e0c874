"""``kushare coordinate``: which stations need coordination with a service area."""

from dataclasses import replace
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from kushare.cli._antenna_option import AntennaOption, antenna_files, named_antennas
from kushare.cli._deliverables import Deliverables, PlotOption, ReportOption, write_table
from kushare.cli._output import (
    CheckFlag,
    JsonFlag,
    StrictFlag,
    ThreadsOption,
    exit_on_failure,
    option,
    progress_bar,
    show,
)
from kushare.cli._parameters import Argument, Context, Option
from kushare.cli._table_options import (
    DecimalOption,
    EncodingOption,
    MapOption,
    SeparatorOption,
    SheetOption,
    SkipBadRowsFlag,
    mapped_columns,
)
from kushare.errors import InputError

if TYPE_CHECKING:
    from kushare.ap30 import ZoneMap

_AREA_FORMATS = (
    "GeoJSON, KML, KMZ, shapefile, GeoPackage, TopoJSON, GXT, or a table of edge points."
)
_WHERE = "Take only the features with this attribute; may be repeated."


def coordinate(
    context: Context,
    stations: Annotated[
        Path,
        Argument(
            metavar="STATIONS", help="Table with latitude_deg, longitude_deg, eirp_dbw and more."
        ),
    ],
    area: Annotated[Path, Argument(metavar="AREA", help=_AREA_FORMATS)],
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
        float | None,
        option("Receiving dish; by default 35.5, or 33.5 (adopted: 33.3) in Region 2.", "DBI"),
    ] = None,
    area_where: Annotated[list[str] | None, option(_WHERE, "NAME=VALUE")] = None,
    area_layer: Annotated[
        str | None, option("The layer of AREA, or its KML folder.", "NAME")
    ] = None,
    area_gain_db: Annotated[float | None, option("The contour of a GXT file.", "DB")] = None,
    zones: Annotated[
        str | None,
        option("Polygons or a GeoTIFF; or for every path, A2 or A2:60,A1:40,B (in km).", "MAP"),
    ] = None,
    zone_codes: Annotated[
        str | None, option("A map's numbers; a raster's are 0=none,1=sea,3=A1,4=A2.", "CODES")
    ] = None,
    zones_elsewhere: Annotated[
        str | None, option("Where the map has no data: a zone, sea or coastline.", "ZONE")
    ] = None,
    zones_where: Annotated[list[str] | None, option(_WHERE, "NAME=VALUE")] = None,
    zones_layer: Annotated[str | None, option("The layer of the map of zones.", "NAME")] = None,
    zones_attribute: Annotated[
        str | None, option("The attribute that holds a polygon's zone; by default zone.", "NAME")
    ] = None,
    antenna: AntennaOption = None,
    test_points: Annotated[
        bool, Option("--test-points", help="Examine the points of AREA without joining them.")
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
    column_map: MapOption = None,
    skip_bad_rows: SkipBadRowsFlag = False,
    threads: ThreadsOption = None,
    as_json: JsonFlag = False,
    plot: PlotOption = None,
    report: ReportOption = None,
    check: CheckFlag = False,
    strict: StrictFlag = False,
) -> None:
    """Tell which stations need coordination (Appendix 30, Annex 3).

    With --check, the exit status is 1 if any does. --sheet, --encoding, --separator, --decimal,
    --map and --skip-bad-rows apply to STATIONS.
    """
    from kushare import ap30, io
    from kushare._base.advice import without_options

    zones_file = zones if zones is not None and not _is_profile(zones) else None
    maps = [path for name in (area, zones_file) if name is not None for path in io.map_files(name)]
    inputs = [stations, *maps, *antenna_files(antenna).values()]
    files = Deliverables(context, plot, report, inputs=inputs, outputs=[contour], tables=[output])
    if contour_station is not None and contour is None:
        raise InputError("--contour-station needs --contour FILE")
    of_a_map = (zone_codes, zones_elsewhere, zones_where, zones_layer, zones_attribute)
    if zones_file is None and any(value is not None for value in of_a_map):
        raise InputError("--zone-codes and the options --zones-... need a file in --zones")
    source = context.get_parameter_source("polarization")
    assignment = ap30.Assignment(
        region=region,
        frequency_ghz=frequency_ghz,
        modulation=modulation,
        orbital_longitude_deg=orbital_longitude_deg,
        bandwidth_mhz=bandwidth_mhz,
        dish_diameter_m=dish_diameter_m,
        dish_gain_dbi=dish_gain_dbi,
    )
    if source is None or source.name != "DEFAULT":  # a default is remarked on where it earns 3 dB
        assignment = replace(assignment, polarization=polarization)
    table = io.read_table(
        stations,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        skip_bad_rows=skip_bad_rows,
    )
    if contour is not None and contour_station is None and len(table) > 1:
        raise InputError("--contour needs --contour-station NAME, to say which type of station")
    with without_options():
        service_area = io.read_service_area(
            area, joined=not test_points, where=area_where, layer=area_layer, gain_db=area_gain_db
        )
        zone_map = _profile(zones) if zones is not None and zones_file is None else None
        if zones_file is not None:
            zone_map = io.read_zones(
                zones_file,
                codes=_codes(zone_codes),
                elsewhere=zones_elsewhere,
                where=zones_where,
                layer=zones_layer,
                attribute=zones_attribute or "zone",
            )
    with progress_bar("stations") as progress:
        result = ap30.coordinate(
            table,
            service_area,
            assignment,
            zones=zone_map,
            antennas=named_antennas(antenna, shape_only=True),
            elevation_deg=elevation_deg,
            spacing_km=spacing_km,
            coast_distance_km=coast_distance_km,
            columns=mapped_columns(column_map),
            skip_bad_rows=skip_bad_rows,
            threads=threads,
            progress=progress,
        )
    explained = None if explain is None else result[explain]
    outline = None
    if contour is not None:
        key = 0 if contour_station is None else contour_station
        with progress_bar("contour") as progress:
            outline = ap30.contour_of(result, key, contour_resolution_km, threads, progress)
    with files.written(
        result,
        (lambda: outline.save(contour)) if contour and outline else None,
        (lambda: write_table(output, _finite(result.to_columns()))) if output else None,
        contour=outline,
    ):
        show(result, as_json=as_json)
        if explained is not None and not as_json:  # the JSON holds every station's terms anyway
            print()
            show(explained, as_json=False)
    passed = not result.coordination_required
    exit_on_failure(check=check, passed=passed, strict=strict, conclusive=result.conclusive)


def _finite(columns: dict[str, list[object]]) -> dict[str, list[object]]:
    # A spreadsheet would take -inf for a formula; the reason tells why the cell is empty.
    return {
        name: [None if c in (-inf, inf) else c for c in cells] for name, cells in columns.items()
    }


def _is_profile(zones: str) -> bool:
    from kushare.ap30 import ZONES

    first = zones.partition(",")[0].partition(":")[0]
    return first.strip().upper() in ZONES and not Path(zones).exists()


def _profile(zones: str) -> "ZoneMap":
    from kushare.ap30 import FARTHEST_KM, ZoneMap

    parts = [part.strip().upper().partition(":") for part in zones.split(",")]
    lengths = [*(length for *_, length in parts[:-1]), parts[-1][2] or FARTHEST_KM]
    try:
        segments = [(part[0], float(km)) for part, km in zip(parts, lengths, strict=True)]
    except ValueError:
        raise InputError(f"--zones is {zones!r}; write segments as A2:60,A1:40,B") from None
    return ZoneMap.from_segments(segments)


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
