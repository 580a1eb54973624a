"""Our own files, written atomically."""
