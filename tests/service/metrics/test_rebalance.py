from streamwind.service.kafka.topics import partition_for
from tests.service.site import Site, calm
from tests.support import line_of_stations

NAMES = ("north", "south")


def shown(service):
    text = service.metrics.exposition().decode()
    return {name for name in NAMES if f'network="{name}"' in text}


def test_a_networks_series_move_with_it_between_two_services_in_one_interpreter(broker):
    assert {partition_for(name, 2) for name in NAMES} == {0, 1}
    networks = [line_of_stations(5, name) for name in NAMES]
    with Site(broker.address, partitions=2) as site, site.serve(networks=networks) as first:
        site.send(record for name in NAMES for record in calm(range(4), network=name))
        first.reach("forecast_rounds_total", 8)

        with site.serve(networks=networks) as second:
            second.until(lambda: second.metric("rolling_crps") and len(shown(first)) == 1)
            assert shown(second) == set(NAMES) - shown(first)
            assert second.metric("observations_total") == 0
            first.until(lambda: first.metrics.exposition().count(b"lag_records{") == 1)

        first.until(lambda: shown(first) == set(NAMES))
        assert shown(second) == set()
