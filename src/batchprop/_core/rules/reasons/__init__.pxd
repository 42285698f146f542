"""What each frequent rule needs for its conclusion. They read a scene, and know nothing of how it came about."""
