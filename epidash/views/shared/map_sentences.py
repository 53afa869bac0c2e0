"""The sentences that say how a user's graph, map, places and trips were read."""

from epidash.errors import listing
from epidash.i18n import tr
from epidash.views.phrasing import Phrases, Plural


def _rows_of_no_place(file: str, count: int, places: tuple[str, ...]) -> str:
    shown = listing(places, len(places))
    if count > len(places):
        shown = tr("{items} and {count:,} more", items=shown, count=count - len(places))
    return tr("Left out of {file} as not among the places: {places}.", file=file, places=shown)


PHRASES: Phrases = {
    "graph_read": "{vertices:,} vertices and {edges:,} edges.",
    "edge_heading": "Read as a heading, not an edge: {where}.",
    "edge_footer": "Read as a footnote, not an edge: {where}.",
    "size_line": "Read as the numbers of vertices and edges, not an edge: {where}.",
    "read_as_comments": "Read as comments, for starting with #: {where}.",
    "edges_with_one_end": "Left out for naming only one vertex: {where}.",
    "hashed_names": Plural(
        "One line starts with # and was read as an edge, like the others that name such a vertex.",
        "{count:,} lines start with # and were read as edges, not comments.",
    ),
    "sheet_of_edges": "The edges are from the sheet {sheet:quoted}.",
    "adjacency_list_read": "Each line was read as a vertex and then its neighbours.",
    "matrix_read": "It was read as an adjacency matrix of {rows:,} rows and {columns:,} columns.",
    "matrix_labels_differ": (
        "Some rows have another label than their column: {labels:list}. The matrix is symmetric, "
        "so each such row and its column are one vertex."
    ),
    "two_modes": (
        "The graph has two kinds of vertex, each with its own labels: {first:,} of the first kind "
        "and {second:,} of the second."
    ),
    "spellings_merged": "Spellings that differ in case or accents are one vertex: {names:list}.",
    "unlikely_vertices": "Column {column:quoted} holds dates or fractions, unlike most vertices.",
    "read_as_in_format_1": (
        "{file} can be read in more than one way, and was read as it was when this scenario was "
        "saved. Set {field:quoted} to settle it."
    ),
    "edges_merged": (
        "Every edge is listed from both ends, so each of the {pairs:,} pairs of lines counts as "
        "one edge. To count every line, set “both_directions” to “keep”."
    ),
    "some_edges_merged": "{pairs:,} edges are listed from both ends, and each counts once.",
    "some_edges_both_ways": (
        "{pairs:,} edges are listed from both ends, though others are not, so each line counts as "
        "an edge. To count those once, set “both_directions” to “merge”."
    ),
    "offer_both_directions": "An edge given from both ends:",
    "offer_first_line": "If that line is an edge after all:",
    "edge_columns": (
        "Only columns {first} and {second} were used: every line counts as one edge, whatever "
        "its weight."
    ),
    "edges_both_ways": (
        "Every edge is listed in both directions, and each line counts as an edge of its own. "
        "If the pairs mean one edge, set “both_directions” to “merge”, which doubles the "
        "thresholds."
    ),
    "directions_ignored": (
        "Directions were ignored. An edge and one that runs back along it count as one."
    ),
    "weights_ignored": "Weights were ignored: every edge transmits alike.",
    "self_loops": "Self-loops left out, since a vertex cannot infect itself: {loops:,}.",
    "lone_vertices": "Vertices left out for having no edge to another: {vertices:,}.",
    "region_read": (
        "{places:,} places and {people:,.0f} people, from the columns {names:quoted} and "
        "{populations:quoted}."
    ),
    "place_read": "{name}: {people:,.0f} at {longitude:.2f}°, {latitude:.2f}°",
    "coordinates_converted": "Coordinates were converted from {system}.",
    "centres_of_shapes": Plural(
        "One shape is no point, and stands at its centre.",
        "{count:,} shapes are no points, and stand at their centres.",
    ),
    "folders_joined": "The folders of {file} are read as one layer: {folders:list}.",
    "figures_multiplied": "The figures under {column:quoted} were multiplied by {unit:,}.",
    "people_not_whole": (
        "The populations under {column:quoted} are small and have decimals. If they are in "
        "thousands or millions, set “population_unit”."
    ),
    "ages_added": "Each population is the sum of {count} ages, {first:quoted} to {last:quoted}.",
    "populations_joined": "The populations are from {file}, matched by {column:quoted}.",
    "matched_by_column": "The places in {file} were found by the column {column:quoted}.",
    "rows_of_no_place": _rows_of_no_place,
    "rows_added": "Each place's rows in {file} were added up.",
    "places_repeated": Plural(
        "One place is in {file} more than once, and counts once.",
        "{count:,} places are in {file} more than once, and each counts once.",
    ),
    "totals_among_places": (
        "Left out as totals of other places, which would count people twice: {places:list/12}."
    ),
    "may_be_totals": (
        "The population of {places:list} is exactly the sum of other places'. It is kept as a "
        "place. If it is a total, delete its row."
    ),
    "incomplete_places": "Left out for having no population or no position: {places:list/12}.",
    "offer_keep_totals": "If those are places after all:",
    "offer_matrix_rows": "If it is the other way round:",
    "offer_population_unit": "The populations are in:",
    "own_betas": "{places:,} places have a β of their own in {file}.",
    "nearest_destinations": (
        "The region is too large for trips between all its places, so each place's travellers go "
        "to the {places} nearest. Set “destinations” to change that."
    ),
    "constant_trips_read": "{trips:,.0f} trips a day on {routes:,.0f} routes, the same each day.",
    "trips_by_day_read": (
        "{trips:,.0f} trips a day on {routes:,.0f} routes, on days {start} to {end}. The "
        "first is the run's day 0."
    ),
    "trips_by_date_read": (
        "{trips:,.0f} trips a day on {routes:,.0f} routes, from {start} to {end}."
    ),
    "trips_within_places": "Left out as trips within one place: {entries:,} entries.",
    "trips_repeated": "{entries:,} entries repeat an earlier pair and day, and were added to it.",
    "blank_trips": "{cells:,} cells of {file} have no number, and count as no trips.",
    "matrix_by_origin": "It is a matrix, with origins as rows and destinations as columns.",
    "matrix_by_destination": "It is a matrix, with destinations as rows and origins as columns.",
    "matrix_rows_unnamed": "The rows have no names, so they are taken in the order of the columns.",
    "margins_left_out": "Left out of the trips as totals: {columns:list}.",
    "trips_may_not_be_daily": (
        "The trips under {column:quoted} are read as those of one day. If they are a week's, a "
        "month's or a year's, scale them down with “flow_scale”."
    ),
    "labels_merged": (
        "{file} has several labels that were read as one place, for {places:list}. Check that they "
        "mean the same place."
    ),
    "trips_of_strangers": "Left out as not in the region: the trips of {places:list/12}.",
    "places_emptied": "On some day more people leave than live in {places:list}.",
    "places_without_trips": "No trip starts or ends in {places:list/12}.",
    "days_without_trips": "{days:,} days have no rows. Each keeps the trips of the day before it.",
}
