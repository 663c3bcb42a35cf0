"""Most reliable routes, where a group is paid for once however many of its links are used.

`graph.RiskGraph.of(model)` prices the events, and `router.Router(graph, target).find(source)`
finds a route. All is plain Python: the searches are short, and nobody waits for a compiler.
"""
