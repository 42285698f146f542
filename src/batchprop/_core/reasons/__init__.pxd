"""Works out why a fact holds, from the journal and only when asked."""
