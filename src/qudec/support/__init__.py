"""What every layer uses: argument checks, errors, files, algebra and C helpers."""
