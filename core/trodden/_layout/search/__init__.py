"""The one search that finds every layout. docs/layout-method.md walks through it.

Read the modules in this order:

    prices      what everything costs, in one table
    workspace   what stays fixed during a search: paving, doors, trips and `ground`
    graph       a network of straight legs, which `laying` adds lines to
    board       the workspace, packed for compiled code
    cost/       the terms of a graph's cost, which `cost/terms` adds up
    target      a detour or a budget, turned into a price for walking
    moves/      changes to a graph: `editor` has the steps, and `trials` the moves made of them
    starts      the graphs that a search begins with
    growth      a start is built up until it is near to the target
    annealing   one run of moves at random
    fitting     the best of a run is brought to just meet the target
    rounds      the whole search: several runs side by side, of which the best is kept
    replanning  the same search from a design that is there
"""
