"""The Bonneville Power Administration's 20 towers that the paper studied."""

from streamwind.network import Station

TOWERS = (
    Station("AUG", 45.736, -121.681, "Augspurger", "east"),
    Station("BID", 45.581, -122.207, "Biddle Butte", "west"),
    Station("BUT", 45.950, -118.683, "Butler Grade", "east"),
    Station("CNK", 45.833, -119.534, "Chinook", "east"),
    Station("FOR", 45.524, -123.089, "Forest Grove", "west"),
    Station("GDH", 45.783, -120.550, "Goodnoe Hills", "east"),
    Station("HEB", 45.213, -123.755, "Mt. Hebo", "west"),
    Station("HOO", 45.688, -121.524, "Hood River", "east"),
    Station("HOR", 45.934, -119.634, "Horse Heaven", "east"),
    Station("KEN", 46.100, -119.117, "Kennewick", "east"),
    Station("MAR", 44.504, -123.552, "Mary's Peak", "west"),
    Station("MEG", 46.266, -123.877, "Megler", "west"),
    Station("NAS", 46.422, -123.797, "Naselle Ridge", "west"),
    Station("ROO", 45.765, -120.240, "Roosevelt", "east"),
    Station("SHA", 45.025, -120.835, "Shaniko", "east"),
    Station("SML", 45.634, -121.267, "Seven Mile", "east"),
    Station("SUN", 46.486, -119.993, "Sunnyside", "east"),
    Station("TIL", 45.458, -123.829, "Tillamook", "west"),
    Station("TRO", 45.558, -122.402, "Troutdale", "west"),
    Station("WAS", 45.500, -120.767, "Wasco", "east"),
)

FARM = tuple(
    Station(
        f"T{n}", 45.77, -120.31 + 0.006 * n, side="east", farm="Simulated Ridge", rated_power=3000
    )
    for n in range(1, 5)
)
"""Four made-up turbines among the towers."""

DEMO_STATIONS = TOWERS + FARM
