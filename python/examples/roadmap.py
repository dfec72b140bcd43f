"""Robots on a NetworkX roadmap with lanes, and whom each must wait for if another is late.

It needs mapf-cbs[networkx].
"""

import networkx

import mapf_cbs

site: "networkx.Graph[str]" = networkx.Graph()
site.add_edge("dock", "junction", steps=2)
site.add_edge("junction", "store", steps=3)
site.add_edge("junction", "charger")

instance = mapf_cbs.Instance.from_networkx(
    site, ["dock", "store"], ["store", "dock"], steps="steps", names=["cart", "forklift"], robust=1
)
outcome = mapf_cbs.solve(instance)
print(outcome)
for name, actions in zip(instance.names, mapf_cbs.dependencies(instance, outcome), strict=True):
    for action in actions:
        for robot, index in action.after:
            other = instance.names[robot]
            print(f"{name} enters {action.destination} only after move {index} of {other}")
