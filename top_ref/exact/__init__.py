"""Ground truth: the exact solver, upper bounds and integer models.

The exact solver reads from the top down in this order:

    solver              the heuristic and the proof take turns; ``incumbent`` keeps the best plan
    branch_and_price    the tree of ``node``s
    column_generation   the bound of one node, from ``master`` and the two kinds of pricing
    pricing             exact pricing, by sweeps of ``labelling`` under ``completion`` bounds
    heuristic_pricing   quick labelling, and ``local_search``
    enumeration         the routes that a better plan could use, for ``packing`` to choose from

``graph`` holds their data, and ``steps`` explains why they are generators. The cheap bound begins
in ``bounds``, and the integer models in ``integer_model``, ``milp`` and ``model_files``.
"""
