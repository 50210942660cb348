"""The exact solver: branch and price. It reads from the top down in this order.

solver              the heuristic and the proof take turns; ``incumbent`` keeps the best plan
tree                the search over ``node``s, which ``record`` writes down for a certificate
column_generation   the bound of one node, from ``master`` and the two kinds of pricing
heuristic_pricing   a coarse labelling, and a sweep that it guides
pricing             exact pricing, by sweeps of ``labelling``, each bounded by the one before
enumeration         the routes that a better plan could use, for ``packing`` to choose from

``graph`` and ``ng_sets`` hold their data, and ``steps`` explains why they are generators.
"""
