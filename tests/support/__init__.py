"""What the tests share: instances, the exhaustive oracle and the slow reference."""
