import networkx as nx


def is_kuratowski(edges):
    """Whether the edges are a subdivided K5 or K3,3, and nothing more."""
    graph = nx.MultiGraph(list(edges))
    for node in [node for node, degree in graph.degree if degree == 2]:
        graph.add_edge(*graph[node])
        graph.remove_node(node)
    shapes = nx.complete_graph(5), nx.complete_bipartite_graph(3, 3)
    return any(nx.is_isomorphic(graph, nx.MultiGraph(shape)) for shape in shapes)
