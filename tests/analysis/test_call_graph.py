import random

import networkx as nx
import pytest

from byheart.callgraph.graph import CallGraph


@pytest.mark.parametrize("seed", range(10))
def test_facts_reach_every_caller_through_cycles(seed):
    chance, graph = random.Random(seed), CallGraph()
    names = [f"f{index}" for index in range(60)]
    for name in names:
        graph.add_function(name, chance.sample(names, chance.randint(0, 2)))
    reached = {name: {name} for name in names}

    def update(name):
        before = len(reached[name])
        reached[name].update(*(reached[callee] for callee in graph.callees(name)))
        return len(reached[name]) > before

    graph.solve_bottom_up(update)
    assert reached == {name: {name} | nx.descendants(graph.calls, name) for name in names}


def test_a_long_chain_is_updated_once_and_callees_first():
    graph, order = CallGraph(), []
    for index in range(5000):
        graph.add_function(str(index), [str(index + 1)])
    graph.solve_bottom_up(lambda name: order.append(int(name)) or True)
    assert order == list(range(5000, -1, -1))


def test_a_large_choice_is_listed_by_name_but_is_no_link_in_a_route():
    graph, targets = CallGraph(), list("abcde")
    graph.add_function("few", [graph.add_choice("any x", targets[:2])])
    graph.add_function("many", [graph.add_choice("any y", targets)])
    assert (graph.callees("few"), graph.callees("many")) == (("a", "b"), ("any y",))
    assert graph.large_choices() == {"any y": tuple(targets)}
    assert list(graph.routes_to(["e"])) == [("many", "e")]
