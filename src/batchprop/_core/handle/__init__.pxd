"""A resource or a shop behind one set of calls, which keep its journal."""
