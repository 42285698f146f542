"""Is this a schedule? It knows only the model, so it and the engine can each test the other."""
