from batchprop._search.worker import Worker


def leave_the_tree_alone(patch):
    """On small shops local search has the optimum at once, which would hide a tree that loses it."""
    for search in ("local_search", "search_on_orders", "pressing", "search_in_horizons"):
        patch.setattr(Worker, search, lambda *arguments: iter(()))
