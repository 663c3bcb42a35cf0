import pytest
from networks import random_network
from route_oracle import all_routes, reliability

import graphrel as gr


@pytest.mark.parametrize("method", ["exact", "exhaustive"])
def test_equals_an_enumeration_of_all_routes(method):
    for seed in range(150):
        net = random_network(seed, sites=7, links=13, groups=5, failing_sites=3)
        max_hops = [None, None, 2, 3][seed % 4]
        values = [reliability(net, route) for route in all_routes(net, "s0", "s1", max_hops)]
        if not any(values):
            with pytest.raises(gr.NoSolutionError):
                gr.lightpath(net, "s0", "s1", method, max_hops)
            continue
        result = gr.lightpath(net, "s0", "s1", method, max_hops)
        assert result.exact
        assert result.value == pytest.approx(max(values), rel=1e-12)
