"""The search for any shop and any objective."""
